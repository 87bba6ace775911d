import numpy as np
import pytest

from ecgcore import Record
from ecgcore.methods.single_lead import choose_lead, number_classes, read_resampled, to_rate
from ecgcore.simulate import simulate_record


def sine(fs, duration_s=10):
    return np.sin(2 * np.pi * 3 * np.arange(round(duration_s * fs)) / fs)


def test_lead_two_is_preferred():
    assert choose_lead(simulate_record(10, leads=("V1", "I", "II"))) == 2


def test_a_dead_lead_two_is_passed_over():
    signals = simulate_record(10).read()
    signals[0] = 0
    assert choose_lead(Record(signals, 250, ["II", "V1"])) == 1


@pytest.mark.parametrize("fs", [64, 250, 360, 1000.5])
def test_a_stretch_lies_on_the_grid_of_the_whole_record(fs):
    signal, valid = read_resampled(Record(sine(fs), fs), 0, 250, 777, 1500)
    np.testing.assert_allclose(signal, sine(250)[777:1500], atol=2e-3)
    assert valid.all()


def test_gaps_and_positions_outside_the_record_are_filled_and_marked():
    values = sine(500, 2)
    values[400:600] = np.nan
    signal, valid = read_resampled(Record(values, 500), 0, 250, -10, 510)
    assert np.isfinite(signal).all()
    assert (np.flatnonzero(~valid) - 10).tolist() == [
        *range(-10, 0),
        *range(200, 300),
        *range(500, 510),
    ]


def test_samples_move_to_the_nearest_at_the_new_rate():
    assert to_rate(np.array([0, 1, 2, 360 * 10**7]), 360, 250).tolist() == [0, 1, 1, 250 * 10**7]


def test_clusters_count_the_classes_that_occur():
    assert number_classes(np.array([5, 0, 2, 5])).tolist() == [3, 1, 2, 3]
