import numpy as np
import pytest

from ecgcore import Record
from ecgcore.methods.autoregressive.segments import cut_segments, fit_quality, predict, tile


def test_a_segment_has_100_samples_before_the_peak_and_200_from_it():
    record = Record(np.exp(-((np.arange(3600) - 1800) ** 2) / 30), 360)
    (segment,) = next(cut_segments(record, 0, np.array([1800])))
    assert (len(segment), segment.argmax()) == (300, 100)


def test_a_segment_mostly_outside_the_record_is_nan():
    record = Record(np.sin(np.arange(2500.0)), 250)
    segments = next(cut_segments(record, 0, np.array([0, 2440, 2460])))
    assert np.isnan(segments).all(axis=1).tolist() == [False, False, True]


def test_tiles_lie_end_to_end_inside_the_stretch():
    assert tile(1000, 1950, 250).tolist() == [1100, 1400, 1700]


def test_a_sine_is_predicted_by_its_own_recurrence():
    angle = 2 * np.pi / 30
    actual, predicted = predict(np.sin(angle * np.arange(300)), np.array([2 * np.cos(angle), -1]))
    np.testing.assert_allclose(predicted, actual, atol=1e-12)


def test_an_error_of_a_tenth_is_20_db():
    actual = np.sin(np.arange(300.0))
    assert fit_quality(actual, 0.9 * actual) == pytest.approx((1, 20))
