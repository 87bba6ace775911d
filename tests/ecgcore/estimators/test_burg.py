import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.regression.linear_model import burg as reference_burg
from statsmodels.tsa.stattools import pacf_burg

from ecgcore.estimators.burg import burg

COEFFICIENTS = np.array([2.244, -1.855, 0.664, -0.084])


def process(length, seed=0):
    noise = np.random.default_rng(seed).normal(size=length)
    return lfilter([1.0], [1.0, *-COEFFICIENTS], noise)


@pytest.mark.parametrize("order", [1, 2, 4, 9])
def test_agrees_with_statsmodels(order):
    signal = process(300) + 5
    coefficients, variance = reference_burg(signal, order)
    fit = burg(signal, order)
    np.testing.assert_allclose(fit.coefficients, coefficients, atol=1e-8)
    np.testing.assert_allclose(fit.noise_variance, variance, rtol=1e-8)
    np.testing.assert_allclose(fit.reflection, pacf_burg(signal, order)[0][1:], atol=1e-8)


def test_recovers_a_known_process():
    fit = burg(process(50_000), 4)
    np.testing.assert_allclose(fit.coefficients, COEFFICIENTS, atol=0.03)
    assert fit.noise_variance == pytest.approx(1, rel=0.03)


def test_a_batch_is_fitted_row_by_row():
    batch = process(1200).reshape(2, 3, 200)
    np.testing.assert_allclose(burg(batch, 4).coefficients[1, 2], burg(batch[1, 2], 4).coefficients)


@given(seed=st.integers(0, 999), order=st.integers(1, 12), length=st.integers(30, 200))
def test_the_model_is_stable(seed, order, length):
    fit = burg(process(length, seed).cumsum(), order)
    assert abs(np.roots([1, *-fit.coefficients])).max() < 1


@pytest.mark.parametrize(("scale", "offset"), [(-1, 0), (1e-9, 0), (200, 1e6)])
def test_scale_and_offset_do_not_matter(scale, offset):
    signal = process(300)
    np.testing.assert_allclose(
        burg(signal * scale + offset, 4).coefficients, burg(signal, 4).coefficients, atol=1e-8
    )


def test_a_constant_gives_zeros():
    fit = burg(np.full(50, 0.1), 3)
    assert not fit.coefficients.any()
    assert fit.noise_variance == 0


@pytest.mark.parametrize("invalid", [np.nan, np.inf])
def test_an_invalid_sample_spoils_its_row_only(invalid):
    batch = process(200).reshape(2, 100)
    batch[0, 40] = invalid
    coefficients = burg(batch, 3).coefficients
    assert np.isnan(coefficients[0]).all()
    assert np.isfinite(coefficients[1]).all()


def test_the_input_is_left_alone():
    signal = process(100)
    burg(signal, 4)
    np.testing.assert_array_equal(signal, process(100))


@pytest.mark.parametrize("order", [0, 10])
def test_an_impossible_order_is_refused(order):
    with pytest.raises(ValueError, match=f"order is {order}"):
        burg(np.arange(10), order)
