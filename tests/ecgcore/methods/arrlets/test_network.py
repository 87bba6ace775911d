import numpy as np
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from ecgcore.methods.arrlets.network import PRIORS, posteriors, shipped_network


def test_the_densities_are_mixtures_of_gaussians():
    network = shipped_network()
    features = np.random.default_rng(0).normal(scale=0.3, size=(300, 11))
    kernels = np.array(
        [multivariate_normal.logpdf(features, centre, 0.2**2) for centre in network.centres]
    )
    expected = [
        logsumexp(kernels[rows], b=network.shares[rows, None], axis=0)
        for rows in (network.classes == code for code in range(5))
    ]
    np.testing.assert_allclose(network.log_densities(features, 0.2), expected, atol=1e-9)


def test_a_window_far_from_every_kernel_has_a_tiny_but_finite_density():
    densities = shipped_network().log_densities(np.full((1, 11), 1e6), 0.13)
    assert (np.isfinite(densities) & (densities < -600)).all()


def test_equal_densities_leave_the_priors():
    np.testing.assert_allclose(posteriors(np.full((5, 1), -900.0))[:, 0], PRIORS / PRIORS.sum())
