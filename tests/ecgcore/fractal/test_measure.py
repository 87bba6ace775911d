import numpy as np
import pytest

from ecgcore import Record
from ecgcore.fractal.leads import choose_leads
from ecgcore.fractal.measure import measure_beats
from ecgcore.fractal.pattern import beat_pattern
from ecgcore.simulate import STANDARD_LEADS, Passage, simulate_record


@pytest.fixture(scope="module")
def record():
    return simulate_record(600, 360, script=[Passage(v_share=0.2, foci=(0, 1, 2))])


@pytest.fixture(scope="module")
def samples(record):
    return record.annotations.beats()[0]


def one_beat(corners_s, heights_mv, fs=500):
    time_s = np.arange(2 * fs) / fs - 1
    return Record(np.interp(time_s, corners_s, heights_mv), fs)


@pytest.mark.parametrize("fs", [128, 360, 2048])
def test_a_triangle_has_its_own_area_width_and_sign(fs):
    measures = measure_beats(one_beat([-0.05, 0, 0.05], [0, -1, 0], fs), [fs])
    assert measures.area_mv_s[0, 0] == pytest.approx(0.05, rel=0.03)
    assert measures.signed_area_mv_s[0, 0] == pytest.approx(-0.05, rel=0.03)
    assert measures.duration_s[0, 0] == pytest.approx(0.12, abs=0.025)
    assert measures.amplitude_mv[0, 0] == pytest.approx(1, abs=0.12)
    assert measures.peak_ratio[0, 0] < 0.05


def test_a_flat_top_does_not_end_the_beat():
    measures = measure_beats(one_beat([-0.08, -0.04, 0.04, 0.07], [0, 1, 1, 0]), [500])
    assert measures.duration_s[0, 0] > 0.15


def test_a_steep_baseline_raises_the_threshold():
    ramp = one_beat([-1, -0.04, 0, 0.04, 1], [-8, -0.32, 1, 0.32, 8])
    assert 0.06 < measure_beats(ramp, [500]).duration_s[0, 0] < 0.3


def test_a_beat_alone_or_out_of_order_measures_the_same(record, samples):
    every = measure_beats(record, samples)
    which = np.array([len(samples) - 1, 0, 400, 399])
    some = measure_beats(record, samples[which], leads=every.leads)
    for name, values in every.take(which).arrays().items():
        np.testing.assert_array_equal(some.arrays()[name], values)


@pytest.mark.parametrize("shift_s", [-0.03, 0.03])
def test_the_place_of_the_mark_hardly_matters(record, samples, shift_s):
    centred = measure_beats(record, samples)
    shifted = measure_beats(record, samples + round(shift_s * record.fs))
    assert np.nanquantile(abs(shifted.number - centred.number), 0.9) < 0.02


def test_raw_counts_give_the_same_numbers(record, samples):
    counts = Record(8e6 - 1000 * record.signals, record.fs, units=["", ""])
    measures = measure_beats(counts, samples)
    assert not measures.calibrated
    np.testing.assert_allclose(measures.number, measure_beats(record, samples).number, atol=1e-4)


def test_invalid_flat_and_cut_off_beats_are_nan(record, samples):
    signals = record.read(0, samples[5])
    signals[0, samples[1]] = np.nan
    signals[1, samples[2] - 100 : samples[2] + 100] = 0.5
    measures = measure_beats(Record(signals, record.fs), [*samples[:4], samples[5] - 1])
    assert np.argwhere(np.isnan(measures.number)).tolist() == [[1, 0], [2, 1], [4, 0], [4, 1]]
    assert measures.onset[1, 0] == measures.offset[1, 0] == samples[1]


@pytest.mark.parametrize("options", [{"samples": [-1]}, {"samples": [5], "leads": [2]}])
def test_beats_and_leads_outside_the_record_are_refused(record, options):
    with pytest.raises(ValueError, match="0 to"):
        measure_beats(record, **options)


def test_the_pattern_shows_the_measured_number(record, samples):
    measures = measure_beats(record, samples[:12])
    for beat in range(12):
        pattern = beat_pattern(record, measures.onset[beat, 1], measures.offset[beat, 1], 1)
        first, second = pattern.diameter_points
        rise = pattern.derivative[second] - pattern.derivative[first]
        assert np.hypot(second - first, rise) == pytest.approx(pattern.diameter)
        assert pattern.number == pytest.approx(measures.number[beat, 1], abs=1e-5)
        assert pattern.raw_number == pytest.approx(measures.raw_number[beat, 1], abs=1e-5)


def test_the_pattern_of_an_unmeasured_beat_is_nan(record):
    assert np.isnan(beat_pattern(record, 100, 100, 0).number)


def test_dead_and_noisy_leads_are_not_chosen(record):
    noise = np.random.default_rng(0).normal(size=record.sample_count)
    signals = [noise, 0 * noise, record.signals[0], np.nan * noise, record.signals[1]]
    assert choose_leads(Record(signals, record.fs)) == (2, 4)


def test_three_of_twelve_leads_look_in_different_directions():
    twelve = simulate_record(20, leads=STANDARD_LEADS)
    slopes = np.diff(twelve.read(channels=choose_leads(twelve))[:, ::5])
    assert len(slopes) == 3
    assert np.abs(np.corrcoef(slopes) - np.eye(3)).max() < 0.9
