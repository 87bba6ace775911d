import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

from ecgcore.dsp.filters import bandpass, convolve, fill_invalid, moving_average, moving_max
from ecgcore.dsp.peaks import find_peaks
from ecgcore.dsp.resample import first_resampled, resample

lengths, widths = st.integers(1, 700), st.integers(1, 90)


def noise(*shape):
    return np.random.default_rng(shape).normal(size=shape)


@given(lengths, widths)
def test_moving_average_equals_scipy(length, width):
    x = noise(2, length)
    expected = ndimage.uniform_filter1d(x, width, mode="nearest")
    np.testing.assert_allclose(moving_average(x, width), expected, atol=1e-10)


@given(lengths, widths)
def test_moving_max_equals_scipy(length, width):
    x = noise(2, length)
    expected = ndimage.maximum_filter1d(x, width, mode="nearest")
    np.testing.assert_array_equal(moving_max(x, width), expected)


@given(lengths, widths)
def test_convolve_equals_scipy(length, taps):
    x, kernel = noise(2, length), noise(taps)
    expected = ndimage.convolve1d(x, kernel, mode="nearest")
    np.testing.assert_allclose(convolve(x, kernel), expected, atol=1e-10)


@pytest.mark.parametrize(("low_hz", "high_hz", "order"), [(0.5, 40, 2), (5, 15, 1), (8, 100, 4)])
def test_bandpass_equals_scipy_away_from_the_edges(low_hz, high_hz, order):
    x = noise(20_000)
    high_pass = signal.butter(order, low_hz, "high", fs=360, output="sos")
    low_pass = signal.butter(order, high_hz, "low", fs=360, output="sos")
    expected = signal.sosfiltfilt(np.vstack([high_pass, low_pass]), x)
    filtered = bandpass(x, 360, low_hz, high_hz, order)
    np.testing.assert_allclose(filtered[3000:-3000], expected[3000:-3000], atol=2e-3)


def test_gaps_are_bridged_and_a_dead_row_is_zero():
    x = np.array([[np.nan, 1, np.nan, 3], [np.nan] * 4])
    np.testing.assert_array_equal(fill_invalid(x), [[1, 1, 2, 3], [0, 0, 0, 0]])


@given(lengths, widths, st.sampled_from([0, 0.1, 10]))
def test_find_peaks_equals_scipy(length, distance, ramp):
    x = noise(length) + ramp * np.arange(length) * (np.arange(length) % 2)
    expected, _ = signal.find_peaks(x, distance=distance, height=0)
    np.testing.assert_array_equal(find_peaks(x, distance, height=0), expected)


@pytest.mark.parametrize("fs", [128, 360, 1000])
def test_resampling_keeps_a_sine_on_the_records_grid(fs):
    first = 1234
    wave = np.sin(2 * np.pi * 10 * np.arange(first, first + 4 * fs) / fs)
    resampled = resample(wave, fs, 250, first)
    times = (first_resampled(first, fs, 250) + np.arange(len(resampled))) / 250
    np.testing.assert_allclose(resampled[50:-50], np.sin(2 * np.pi * 10 * times)[50:-50], atol=5e-3)


def test_resampling_removes_what_would_alias():
    wave = np.sin(2 * np.pi * 240 * np.arange(4000) / 1000)
    assert abs(resample(wave, 1000, 250)[50:-50]).max() < 1e-3
