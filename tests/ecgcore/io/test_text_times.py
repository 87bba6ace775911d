from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcore import MissingRateError, RecordError
from ecgcore.io.text.timing import fit_grid

EPOCH_S = 1_709_627_400
NEW_YEAR = datetime(2023, 12, 31, 23, 59, 55)


def clock(pattern, cut=3, start=NEW_YEAR):
    def stamp(t):
        moment = start + timedelta(seconds=t)
        return moment.strftime(pattern.replace("%f", f"{moment.microsecond:06}"[: 6 - cut]))

    return stamp


STAMPS = {
    "seconds": lambda t: f"{t:.6f}",
    "rounded seconds": lambda t: f"{t:.3f}",
    "hundredths": lambda t: f"{t:.2f}",
    "milliseconds": lambda t: f"{t * 1e3 + 5000:.0f}",
    "microseconds": lambda t: f"{t * 1e6 + 9e8:.0f}",
    "epoch seconds": lambda t: f"{EPOCH_S + t:.4f}",
    "whole epoch seconds": lambda t: f"{EPOCH_S + int(t + 0.4)}",
    "epoch milliseconds": lambda t: f"{(EPOCH_S + t) * 1e3:.0f}",
    "epoch nanoseconds": lambda t: f"{EPOCH_S * 10**9 + round(t * 1e9)}",
    "spreadsheet days": lambda t: f"{45356.4 + t / 86400:.10f}",
    "iso": clock("%Y-%m-%dT%H:%M:%S.%fZ", 0),
    "iso with zone": clock("%Y-%m-%d %H:%M:%S.%f+01:00"),
    "pandas": lambda t: str(NEW_YEAR + timedelta(seconds=t)),
    "timedelta": lambda t: f"0 days {timedelta(seconds=t)}",
    "german": clock("%d.%m.%Y %H:%M:%S,%f"),
    "american": clock("%m/%d/%Y %I:%M:%S.%f %p"),
    "month name": clock("%d-%b-%Y %H:%M:%S.%f"),
    "clock": clock("%H:%M:%S.%f"),
    "twelve hours": clock("%I:%M:%S:%f", start=datetime(2024, 1, 1, 12, 59, 55)),
    "whole seconds": clock("%H:%M:%S"),
    "spreadsheet clock": clock("%M:%S.%f", 5),
    "rdsamp": clock("[%H:%M:%S.%f %d/%m/%Y]"),
}


@pytest.fixture
def read_times(read_lines, beats):
    def read(stamps, heading="time", **corrections):
        values = np.resize(beats(), len(stamps))
        rows = (f"{stamp};{value}" for stamp, value in zip(stamps, values, strict=True))
        return read_lines([f"{heading};ecg", *rows], **corrections)

    return read


@pytest.mark.parametrize("fs", [130, 360])
@pytest.mark.parametrize("style", STAMPS)
def test_styles_of_time(read_times, style, fs):
    record = read_times([STAMPS[style](i / fs) for i in range(10 * fs)])
    assert (record.fs, record.sample_count, record.warnings) == (fs, 10 * fs, [])


@given(st.floats(50, 2048), st.sampled_from([np.floor, np.rint]), st.floats(0, 1))
def test_rounding_to_milliseconds_makes_no_gaps(fs, rounding, start):
    grid = fit_grid(rounding(start + np.arange(round(20 * fs)) * 1000 / fs))
    # Just below 1,000 Hz, a rounded stamp that skips a tick is the same as a lost sample.
    assert len(grid.gap_rows) == 0 or 999.7 < fs < 1000
    assert (20 * fs + grid.gap_lengths.sum()) * grid.period == pytest.approx(20_000, rel=2e-4)


@given(st.sampled_from([100, 128, 250, 360, 500, 512]), st.integers(0, 999), st.integers(1, 60))
def test_lost_rows_are_found_exactly(fs, seed, count):
    rng = np.random.default_rng(seed)
    kept = np.ones(5000, dtype=bool)
    for start in rng.integers(5, 4900, count):
        kept[start : start + rng.choice([1, 1, 2, 40])] = False
    samples = np.flatnonzero(kept)
    grid = fit_grid(np.round(samples / fs, 4))
    assert grid.period == pytest.approx(1 / fs, rel=1e-4)
    assert np.array_equal(grid.gap_lengths, (np.diff(samples) - 1)[np.diff(samples) > 1])


def arrivals(kind, times, rng):
    packets = np.arange(len(times)) // 73
    last = (
        times[np.minimum(packets * 73 + 72, len(times) - 1)] + rng.exponential(0.01, 999)[packets]
    )
    return {
        "slight jitter": times + rng.uniform(-0.0012, 0.0012, len(times)),
        "jitter beyond a sample": times + rng.normal(0, 0.004, len(times)),
        "late at random": np.maximum.accumulate(times + rng.exponential(0.003, len(times))),
        "one stamp a packet": last,
        "bursts": last + np.arange(len(times)) % 73 * 2e-5,
        "system clock ticks": times // 0.015625 * 0.015625,
        "first row of a packet": np.where(np.arange(len(times)) % 73, np.nan, times),
    }[kind]


@pytest.mark.parametrize("gap", [0, 730])
@pytest.mark.parametrize(
    "kind",
    [
        "slight jitter",
        "jitter beyond a sample",
        "late at random",
        "one stamp a packet",
        "bursts",
        "system clock ticks",
        "first row of a packet",
    ],
)
def test_jitter_is_told_from_gaps(read_times, kind, gap):
    samples = np.delete(np.arange(7300), np.s_[2920 : 2920 + gap])
    stamps = arrivals(kind, samples / 250, np.random.default_rng(1))
    record = read_times([f"{stamp:.5f}".replace("nan", "") for stamp in stamps])
    assert record.fs == pytest.approx(250, rel=0.002)
    assert np.isnan(record.signals).sum() == pytest.approx(gap, rel=0.01)


def test_a_gap_keeps_later_samples_at_their_times(read_lines, beats):
    expected = beats()
    expected[[300, *range(1000, 1500)]] = np.nan
    record = read_lines([f"{i / 250},{v}" for i, v in enumerate(expected) if np.isfinite(v)])
    np.testing.assert_array_equal(record.signals[0], expected)
    assert "501 sample" in record.warnings[0]


@pytest.mark.parametrize("modulus", [16, 256, 10**6])
def test_a_counter_shows_lost_rows(read_times, modulus):
    record = read_times(np.delete(np.arange(2000), [700, 701, 702]) % modulus, "nSeq", fs=250)
    assert np.flatnonzero(np.isnan(record.signals[0])).tolist() == [700, 701, 702]


@pytest.mark.parametrize("heading", ["time", "sample", ""])
def test_sample_numbers_are_not_milliseconds(read_times, heading):
    with pytest.raises(MissingRateError):
        read_times(range(2000), heading)
    assert read_times(range(2000), "time (ms)").fs == 1000


def test_stamps_that_a_spreadsheet_cut_ask_for_the_rate(read_times):
    with pytest.raises(MissingRateError):
        read_times(["1.70963E+18"] * 2000)


def test_a_clock_that_is_set_back_warns(read_times):
    record = read_times(np.tile(np.arange(1000) / 250, 2))
    assert (record.fs, record.sample_count) == (250, 2000)
    assert "jumps" in record.warnings[0]


@pytest.mark.parametrize("row", [0, 700, 1999])
def test_one_wrong_stamp_makes_no_gap(read_times, row):
    stamps = EPOCH_S + np.arange(2000) / 250
    stamps[row] = 0
    record = read_times(stamps)
    assert (record.fs, record.sample_count) == (250, 2000)


def test_rows_from_latest_to_earliest_are_reversed(read_lines, beats):
    rows = [f"{i / 250},{value}" for i, value in enumerate(beats())]
    assert np.array_equal(read_lines(["time,ecg", *rows[::-1]]).signals[0], beats())


def test_shuffled_rows_are_refused(read_times):
    with pytest.raises(RecordError, match="order"):
        read_times(np.random.default_rng(0).permutation(2000) / 250, fs=250)


def test_rows_of_another_sensor_are_passed_over(read_lines, beats):
    rows = [f"{i / 250},{v},\n{i / 250 + 0.002},,{i % 9}" for i, v in enumerate(beats())]
    record = read_lines(["time,ecg,acc", *rows])
    assert record.fs == 250
    assert np.array_equal(record.signals[0], beats())


def test_the_steadiest_time_column_is_used(read_lines, beats):
    late = np.random.default_rng(0).exponential(0.02, 2000)
    rows = [f"{i / 249 + late[i]},{i * 4_000_000},{v}" for i, v in enumerate(beats())]
    assert read_lines(["phone time (s),sensor time (ns),ecg", *rows]).fs == 250


def test_a_stated_rate_that_the_times_contradict_warns(read_times):
    record = read_times(np.arange(2000) / 250, "Sample rate: 500 Hz\ntime (s)")
    assert record.fs == 250
    assert "500 Hz" in record.warnings[0]


def test_a_given_rate_overrides_the_times(read_times):
    record = read_times(np.arange(2000) / 250, fs=500)
    assert (record.fs, record.sample_count) == (500, 2000)
    assert "250 Hz" in record.inferred[0]


def test_one_value_a_second_is_a_trend(read_times):
    with pytest.raises(RecordError, match="trend"):
        read_times(range(EPOCH_S, EPOCH_S + 300))


def test_empty_lines_among_other_sensors_rows_with_stuck_times(read_lines, beats):
    rows = [f"5,{value},\n5,,{i % 9}" + "\n" * (i % 20 == 0) for i, value in enumerate(beats())]
    assert np.array_equal(read_lines(["time,ecg,acc", *rows], fs=250).signals[0], beats())
