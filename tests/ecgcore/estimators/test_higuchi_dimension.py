import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import cholesky, toeplitz

from ecgcore.estimators.higuchi import curve_lengths, fit_dimension, higuchi_dimension


def length_by_definition(x, k):
    n = len(x)
    paths = [np.abs(np.diff(x[m::k])) for m in range(k)]
    return np.mean([path.sum() * (n - 1) / (len(path) * k) / k for path in paths])


def test_a_straight_line_has_dimension_one():
    assert higuchi_dimension(3.0 * np.arange(203) - 7) == pytest.approx(1, abs=1e-12)


def test_white_noise_has_dimension_two():
    noise = np.random.default_rng(0).normal(size=5000)
    assert higuchi_dimension(noise) == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.8])
def test_fractional_brownian_motion_has_dimension_two_minus_hurst(hurst):
    lag = np.arange(600.0)
    power = 2 * hurst
    covariance = (abs(lag - 1) ** power - 2 * lag**power + (lag + 1) ** power) / 2
    steps = np.random.default_rng(1).normal(size=(40, 600)) @ cholesky(toeplitz(covariance))
    assert higuchi_dimension(steps.cumsum(axis=1), 10).mean() == pytest.approx(2 - hurst, abs=0.02)


@given(st.integers(0, 100), st.integers(24, 100), st.integers(2, 12))
def test_lengths_of_any_stretch_follow_the_definition(start, size, kmax):
    x = np.random.default_rng(2).normal(size=200).cumsum()
    expected = [length_by_definition(x[start : start + size], k) for k in range(1, kmax + 1)]
    np.testing.assert_allclose(curve_lengths(x, [start], [start + size], kmax)[0], expected)


def test_a_short_stretch_is_fitted_on_the_steps_that_it_can_hold():
    x = np.random.default_rng(3).normal(size=100).cumsum()
    dimensions = fit_dimension(curve_lengths(x, [0, 50], [21, 53], 40))
    np.testing.assert_allclose(dimensions, [higuchi_dimension(x[:21], 10), np.nan])


def test_rows_of_a_batch_are_independent_of_scale_and_of_each_other():
    x = np.random.default_rng(4).normal(size=100).cumsum()
    batch = np.array([[1e12 * x, 1e-12 * x], [np.where(x > x[50], np.inf, x), 5 - x]])
    alone = higuchi_dimension(x)
    np.testing.assert_allclose(higuchi_dimension(batch), [[alone, alone], [np.nan, alone]])


def test_a_constant_has_no_dimension():
    assert np.isnan(higuchi_dimension(np.full(100, 0.1)))


@pytest.mark.parametrize(
    ("kmax", "message"), [(40, "80 samples"), (1, "2 or more"), (2.5, "whole")]
)
def test_an_unusable_kmax_is_refused(kmax, message):
    with pytest.raises(ValueError, match=message):
        higuchi_dimension(np.arange(50), kmax)
