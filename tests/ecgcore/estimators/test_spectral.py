import numpy as np
import pytest
from scipy.signal import periodogram
from scipy.stats import linregress

from ecgcore.estimators.spectral import local_dimension, spectral_dimension


def power_law_noise(beta, size, count):
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random((count, size // 2)))
    amplitudes = np.arange(1, size // 2 + 1) ** (-beta / 2)
    return np.fft.irfft(np.pad(amplitudes * phases, [(0, 0), (1, 0)]))


@pytest.mark.parametrize("dimension", [1.2, 1.5, 1.8])
def test_an_exact_power_law_gives_its_dimension(dimension):
    signal = power_law_noise(5 - 2 * dimension, 256, 3)
    np.testing.assert_allclose(spectral_dimension(signal, taper=False), dimension)


@pytest.mark.parametrize("dimension", [1.1, 1.5, 1.9])
def test_the_taper_recovers_the_dimension_from_an_excerpt(dimension):
    excerpts = power_law_noise(5 - 2 * dimension, 4096, 40)[:, :700]
    assert spectral_dimension(excerpts).mean() == pytest.approx(dimension, abs=0.03)


def test_local_dimension_is_the_slope_of_each_windows_periodogram():
    x = np.random.default_rng(1).normal(size=40).cumsum()
    expected = []
    for start in range(26):
        frequency, power = periodogram(x[start : start + 15])
        expected.append((5 + linregress(np.log(frequency[1:]), np.log(power[1:])).slope) / 2)
    np.testing.assert_allclose(local_dimension(x, 15, taper=False), expected)


def test_scale_and_offset_do_not_matter():
    x = np.random.default_rng(2).normal(size=(2, 60))
    np.testing.assert_allclose(local_dimension(1000 - 40 * x), local_dimension(x))


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_only_windows_that_are_invalid_or_constant_have_no_dimension(value):
    x = np.random.default_rng(3).normal(size=30)
    x[2], x[20:25] = value, 0.1
    assert np.flatnonzero(np.isnan(local_dimension(x, 5))).tolist() == [0, 1, 2, 20]


@pytest.mark.parametrize("window", [4, 31, 7.5])
def test_an_unusable_window_is_refused(window):
    with pytest.raises(ValueError, match="from 5 up to"):
        local_dimension(np.arange(30), window)
