import numpy as np
import pytest

from ecgcore.detection.conditioning import RATE, condition, rate_ratio


@pytest.mark.parametrize("fs", [64, 128, 250, 360, 499.7, 2048])
def test_a_tone_in_the_band_keeps_its_size_and_timing(fs):
    lead = condition(7 * np.sin(2 * np.pi * 12 * np.arange(round(4 * fs)) / fs), fs)
    rate = fs * float(rate_ratio(fs))
    expected = 7 * np.sin(2 * np.pi * 12 * np.arange(len(lead.signal)) / rate)
    assert rate == pytest.approx(RATE, rel=0.02)
    np.testing.assert_allclose((lead.scale * lead.signal - expected)[20:-20], 0, atol=0.1)


@pytest.mark.parametrize("hertz", [50, 60])
def test_hum_loses_fifty_decibels(hertz):
    lead = condition(np.sin(2 * np.pi * hertz * np.arange(2000) / 500 + 1), 500)
    assert lead.scale * lead.signal[20:-20].std() < 0.5**0.5 * 10 ** (-50 / 20)


def test_a_spike_is_removed_and_a_narrow_r_wave_is_not():
    time_s = np.arange(3000) / 500
    wave = np.exp(-0.5 * ((time_s - 2) / 0.006) ** 2)
    wave[2000] = 4
    lead = condition(wave, 500)
    assert lead.spikes.tolist() == [4 * RATE]
    assert np.ptp(lead.signal[3 * RATE :]) < 0.01 * np.ptp(lead.signal)
