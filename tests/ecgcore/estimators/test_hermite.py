import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import eval_hermite

from ecgcore.estimators.hermite import hermite_coefficients, hermite_functions


def closed_form(n, x):
    return (
        eval_hermite(n, x) * np.exp(-(x**2) / 2) / math.sqrt(2**n * math.factorial(n) * np.pi**0.5)
    )


@given(count=st.integers(1, 60), stretch=st.floats(1, 4))
def test_the_functions_are_orthonormal_within_the_stated_limits(count, stretch):
    reach = np.sqrt(2 * count) + 2
    width = stretch * reach / np.pi
    functions = hermite_functions(math.ceil(2 * reach * width), count, width)
    np.testing.assert_allclose(functions @ functions.T, np.eye(count), atol=1e-4)


def test_the_functions_match_their_closed_form():
    x = np.arange(-50, 51) / 7
    expected = [closed_form(n, x) / np.sqrt(7) for n in range(11)]
    np.testing.assert_allclose(hermite_functions(101, 11, 7), expected, atol=1e-12)


def test_the_coefficients_match_gaussian_quadrature():
    def wave(x):
        return np.sin(2 * x + 1) * np.exp(-((x - 0.4) ** 2))

    nodes, weights = np.polynomial.hermite.hermgauss(80)
    integrals = [
        np.sum(weights * np.exp(nodes**2) * wave(nodes) * closed_form(n, nodes)) for n in range(11)
    ]
    coefficients = hermite_coefficients(wave(np.arange(-40, 41) / 5), 11, 5)
    np.testing.assert_allclose(coefficients / np.sqrt(5), integrals, atol=1e-9)


def test_a_batch_of_series_is_recovered():
    coefficients = np.random.default_rng(0).normal(size=(2, 3, 11))
    windows = coefficients @ hermite_functions(100, 11, 6)
    np.testing.assert_allclose(hermite_coefficients(windows, 11, 6), coefficients, atol=1e-9)


def test_a_nan_spoils_its_window_only():
    windows = np.ones((2, 40))
    windows[0, 3] = np.nan
    assert np.isnan(hermite_coefficients(windows, 3, 4)).tolist() == [[True] * 3, [False] * 3]


@pytest.mark.parametrize(
    ("length", "count", "width", "message"),
    [(0, 3, 2, "length is 0"), (9, 0, 2, "count 0"), (9, 3, 0, "width"), (9, 3, np.nan, "width")],
)
def test_impossible_arguments_are_refused(length, count, width, message):
    with pytest.raises(ValueError, match=message):
        hermite_functions(length, count, width)
