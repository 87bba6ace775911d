import numpy as np
import pytest

from ecgcore import Record, RecordError

TWO_LEADS = np.arange(200.0).reshape(2, 100)


def test_one_dimensional_signal_is_one_lead():
    record = Record([0.0, 1.0, 2.0], 250)
    assert record.signals.shape == (1, 3)
    assert (record.leads, record.units, record.ecg_leads) == (["ECG 1"], ["mV"], [0])


def test_read_gives_the_ecg_leads_clipped_to_the_record():
    record = Record(TWO_LEADS, 250, ["ABP", "II"], ecg_leads=[1])
    assert record.read(98, 500).tolist() == [[198, 199]]
    assert record.read(-5, 1, [0, 1]).tolist() == [[0], [100]]
    assert record.read(60, 40).shape == (1, 0)


def test_read_gives_a_copy():
    signals = TWO_LEADS.copy()
    Record(signals, 250).read(dtype=np.float64)[:] = 0
    assert np.array_equal(signals, TWO_LEADS)


@pytest.mark.parametrize(
    "signals", [[1.0, np.inf], [1.0, 1e300], np.ma.array([1, 2], mask=[False, True])]
)
def test_unusable_samples_read_as_invalid(signals):
    np.testing.assert_array_equal(Record(signals, 250).read(), [[1, np.nan]])


def test_raw_counts_are_not_calibrated():
    assert not Record(TWO_LEADS, 250, units=["mV", ""]).calibrated
    assert Record(TWO_LEADS, 250, units=["mV", ""], ecg_leads=[0]).calibrated


@pytest.mark.parametrize(
    ("signals", "message"),
    [
        (TWO_LEADS.T, "transpose"),
        (np.zeros((2, 3, 4)), "shape"),
        ([], "empty"),
        (np.zeros((0, 5)), "empty"),
        ([[1, 2], [3]], "differ in length"),
        (["a", "b"], "real numbers"),
        (np.ones(4, complex), "real numbers"),
        (None, "real numbers"),
    ],
)
def test_bad_signals_are_refused(signals, message):
    with pytest.raises(RecordError, match=message):
        Record(signals, 250)


@pytest.mark.parametrize("fs", [0, -250, np.nan, np.inf, 1e9, None, "250", True, [250, 360]])
def test_bad_rates_are_refused(fs):
    with pytest.raises(RecordError, match="sampling rate"):
        Record(TWO_LEADS, fs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"leads": ["I"]}, "2 channels"),
        ({"leads": "II"}, "2 channels"),
        ({"leads": [1, 2]}, "string"),
        ({"units": ["mV"] * 3}, "units"),
        ({"ecg_leads": []}, "indices"),
        ({"ecg_leads": [2]}, "from 0 to 1"),
        ({"ecg_leads": [-1]}, "from 0 to 1"),
        ({"ecg_leads": [0, 0]}, "different"),
        ({"ecg_leads": ["I"]}, "indices"),
        ({"annotations": [1, 2]}, "Annotations"),
    ],
)
def test_bad_descriptions_are_refused(arguments, message):
    with pytest.raises(RecordError, match=message):
        Record(TWO_LEADS, 250, **arguments)
