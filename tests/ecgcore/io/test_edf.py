import edfio
import numpy as np
import pytest

from ecgcore import NoEcgError, RecordError, read_record

RAMP = np.arange(300).reshape(3, 100)


@pytest.fixture
def read_edf(tmp_path, edf_bytes):
    def read(*arguments, length=None, **keywords):
        (tmp_path / "rec.edf").write_bytes(edf_bytes(*arguments, **keywords)[:length])
        return read_record(tmp_path / "rec.edf")

    return read


@pytest.mark.parametrize(
    ("container", "signal", "reader"),
    [(edfio.Edf, edfio.EdfSignal, edfio.read_edf), (edfio.Bdf, edfio.BdfSignal, edfio.read_bdf)],
)
def test_values_equal_edfio(tmp_path, beats, container, signal, reader):
    signals = [
        signal(beats(500), 500, label="EEG Fpz-Cz", physical_dimension="uV"),
        signal(beats() * 1000, 250, label="EKG", physical_dimension="uV"),
        signal(beats(25), 25, label="SpO2", physical_dimension="%"),
    ]
    container(signals, annotations=[edfio.EdfAnnotation(1, None, "V")]).write(tmp_path / "rec")
    record = read_record(tmp_path / "rec")
    eeg, ecg, oxygen = (each.data for each in reader(tmp_path / "rec").signals)
    assert (record.fs, record.ecg_leads, record.units) == (250, [1], ["mV", "mV", "%"])
    expected = [eeg[::2] / 1000, ecg / 1000, np.repeat(oxygen, 10)]
    np.testing.assert_allclose(record.signals, expected, atol=1e-9)
    assert record.annotations.sample.tolist() == [250]


def test_a_discontinuous_file_keeps_its_gaps(read_edf):
    texts = [b"+0.5\x14\x14\0", b"+1.5\x14\x14\0", b"+4.75\x14\x14\0+5\x14N\x14\0"]
    record = read_edf([("ECG", "mV", RAMP)], texts, "EDF+D")
    expected = np.concatenate([np.arange(200), np.full(225, np.nan), np.arange(200, 300)]) / 1000
    np.testing.assert_allclose(record.signals[0], expected, atol=1e-9)
    assert record.annotations.sample.tolist() == [450]
    assert "gap" in record.warnings[0]


def test_records_out_of_order_are_refused(read_edf):
    with pytest.raises(RecordError, match="out of order"):
        read_edf([("ECG", "mV", RAMP)], [b"+0\x14\x14", b"+5\x14\x14", b"+2\x14\x14"], "EDF+D")


def test_the_patient_and_free_text_are_dropped(read_edf):
    texts = [b"+0\x14\x14\0+0\x14Jane Doe woke\x14(AFIB\x14", b"+1\x14\x14", b"+2\x14\x14"]
    record = read_edf([("ECG", "mV", RAMP)], texts, "EDF+C")
    assert record.annotations.note == ["(AFIB"]
    assert "Doe" not in repr(vars(record))


def test_an_unknown_length_is_taken_from_the_file(read_edf):
    record = read_edf([("ECG", "mV", RAMP)], record_count=-1, record_s=0.4)
    assert (record.fs, record.sample_count, record.warnings) == (250, 300, [])


def test_a_short_file_is_read_with_a_warning(read_edf):
    record = read_edf([("ECG", "mV", RAMP)], length=-1)
    assert record.sample_count == 200
    assert "cut short" in record.warnings[0]


def test_an_inverted_range_inverts_the_signal(read_edf):
    record = read_edf([("ECG", "µV", RAMP)], ranges=(32768, -32767))
    assert record.signals[0, 100] == pytest.approx(-0.1)


def test_an_empty_range_gives_raw_counts(read_edf):
    record = read_edf([("ECG", "mV", RAMP)], ranges=(0, 0))
    assert not record.calibrated
    assert "raw counts" in record.warnings[0]


def test_an_eeg_is_not_taken_for_an_ecg(read_edf):
    with pytest.raises(NoEcgError):
        read_edf([(label, "uV", RAMP) for label in ("Fp1", "C3", "Cz", "A1", "X1")])


@pytest.mark.parametrize("length", [100, 300, 520])
def test_a_file_without_a_whole_record_is_refused(read_edf, length):
    with pytest.raises(RecordError, match="EDF"):
        read_edf([("ECG", "mV", RAMP)], length=length)
