import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from ecgcore import MissingFileError, NoEcgError, Record, RecordError, read_record
from ecgcore.io import write_wfdb

FORMAT_SAMPLES = """
    03700181 041s/041s 100_3chan 3000003_0003 310derive 310derive_2 310derive_3 311derive
    311derive_2 311derive_3 311derive_4 a103l a103l-no-len binformats fixed1/v102s flacformats
    mixedsignals s0010_re s25047/s25047-2704-05-04-10-44 test01_00s test01_00s_frame
    test01_00s_skew test01_00s_skewframe
"""


def assert_equals_wfdb(stem):
    record, expected = read_record(stem), wfdb.rdrecord(str(stem), smooth_frames=False)
    assert record.leads == expected.sig_name
    assert record.fs == pytest.approx(expected.fs * max(expected.samps_per_frame))
    assert record.warnings == []
    for ours, theirs in zip(record.signals, expected.e_p_signal, strict=True):
        np.testing.assert_array_equal(ours, np.repeat(theirs, len(ours) // len(theirs)))


def read_with_header(folder, text, samples=range(200), **corrections):
    np.array(samples, dtype="<i2").tofile(folder / "rec.dat")
    (folder / "rec.hea").write_text(text, encoding="utf-8")
    return read_record(folder / "rec.hea", **corrections)


@pytest.mark.parametrize("name", FORMAT_SAMPLES.split())
def test_format_samples_equal_the_wfdb_package(optional_data, name):
    assert_equals_wfdb(optional_data("wfdb-formats") / name)


@pytest.mark.parametrize("name", ["mitdb/119", "cudb/cu02", "ludb/1", "cinc2017/A00001"])
def test_databases_equal_the_wfdb_package(data_dir, name):
    assert_equals_wfdb(data_dir / name)


@pytest.mark.parametrize("channels", [1, 2, 3])
@pytest.mark.parametrize(
    ("code", "bits"),
    [
        ("16", 16),
        ("24", 24),
        ("32", 32),
        ("80", 8),
        ("212", 12),
        ("508", 8),
        ("516", 16),
        ("524", 24),
    ],
)
def test_what_the_wfdb_package_writes_is_read(tmp_path, beats, code, bits, channels):
    rng = np.random.default_rng(bits)
    limit = 2 ** (bits - 1)
    # Smooth and alike, then noisy, then coarse, then flat: FLAC codes each in its own way.
    smooth = beats(seconds=36)[:, None] * limit / 2 + rng.integers(-1, 2, (9000, channels))
    noise = rng.integers(-limit, limit, (4001, channels))
    samples = np.vstack([smooth, noise, smooth // 8 * 8, np.full((9000, channels), -limit)])
    wfdb.wrsamp(
        "rec",
        250,
        ["mV"] * channels,
        ["I", "II", "III"][:channels],
        d_signal=samples.astype(np.int64),
        fmt=[code] * channels,
        adc_gain=[200.0] * channels,
        baseline=[3] * channels,
        write_dir=str(tmp_path),
    )
    assert_equals_wfdb(tmp_path / "rec")


@pytest.mark.parametrize(
    ("code", "data", "expected"),
    [
        (8, "01ff7f7f", [11, 10, 137, 264]),
        (61, "0102fffe8000", [258, -2, np.nan]),
        (160, "0180ff7f0000", [1, -1, np.nan]),
        (310, "0218fe07", [1, -1, 3]),
        (311, "01fc3f00", [1, -1, 3]),
    ],
)
def test_formats_that_the_wfdb_package_cannot_write(tmp_path, code, data, expected):
    (tmp_path / "rec.dat").write_bytes(bytes.fromhex(data))
    (tmp_path / "rec.hea").write_text(f"rec 1 250\nrec.dat {code} 1 12 0 10\n")
    np.testing.assert_array_equal(read_record(tmp_path / "rec").signals[0], expected)


def test_a_long_file_is_the_same_across_chunks(tmp_path):
    np.random.default_rng(0).integers(0, 256, 3_600_000, dtype=np.uint8).tofile(
        tmp_path / "rec.dat"
    )
    signals = "".join(f"rec.dat 212 200 12 0 0 0 0 V{i}\n" for i in (1, 2, 3))
    (tmp_path / "rec.hea").write_text(f"rec 3 250 799999\n{signals}")
    assert_equals_wfdb(tmp_path / "rec")


@pytest.mark.parametrize(
    "first_line",
    [
        "rec 1 250",
        "rec 1 250 0",
        "rec 1 250.0/1000(7) 200",
        "rec 1 250 200 25:61:00 31/02/0",
        "rec 1 250 200 05-Mar-2024 09:30:00",
        "\ufeff# Made by hand\r\n\r\n  rec\t1  2.5e2  200  ",
        "other.mat 1 250 200",
    ],
)
def test_odd_first_lines(tmp_path, first_line):
    record = read_with_header(tmp_path, f"{first_line}\nrec.dat 16")
    assert (record.fs, record.sample_count, record.warnings) == (250, 200, [])


@pytest.mark.parametrize(
    ("fields", "millivolts"),
    [
        ("", 0.5),
        ("0 12 20", 0.4),
        ("10(50)/mV 12 20", 5),
        ("10/uV", 0.01),
        ("10/µV", 0.01),
        ("1e4/V", 10),
        ("-100/mv", -1),
        ("1000.0(0)/mV 16 0 0 0 0 Lead II, filtered", 0.1),
    ],
)
def test_gain_baseline_and_unit(tmp_path, fields, millivolts):
    record = read_with_header(tmp_path, f"rec 1 250\nrec.dat 16 {fields}")
    assert record.signals[0, 100] == pytest.approx(millivolts)
    assert record.units == ["mV"]


def test_the_default_rate_warns_until_it_is_corrected(tmp_path):
    record = read_with_header(tmp_path, "rec 1\nrec.dat 16")
    assert record.fs == 250
    assert "no sampling rate" in record.warnings[0]
    assert read_record(tmp_path / "rec.hea", fs=128).warnings == []


def test_a_short_file_is_read_with_a_warning(tmp_path):
    record = read_with_header(tmp_path, "rec 2 250 999999999999\nrec.dat 16\nrec.dat 16", range(7))
    assert record.sample_count == 3
    assert "cut short" in record.warnings[0]


def test_a_short_flac_file_is_read_with_a_warning(tmp_path, beats):
    signal = beats(seconds=60)[:, None]
    wfdb.wrsamp("rec", 250, ["mV"], ["I"], signal, fmt=["516"], write_dir=str(tmp_path))
    data = (tmp_path / "rec.dat").read_bytes()
    (tmp_path / "rec.dat").write_bytes(data[: len(data) // 2])
    record = read_record(tmp_path / "rec")
    assert "cut short" in record.warnings[0]
    np.testing.assert_allclose(record.signals[0, :4096], signal[:4096, 0], atol=1e-4)
    assert np.isnan(record.signals[0, -1])


@pytest.mark.parametrize(("checksum", "warns"), [(19900, False), (19900 - 65536, False), (1, True)])
def test_a_wrong_checksum_warns(tmp_path, checksum, warns):
    record = read_with_header(tmp_path, f"rec 1 250 200\nrec.dat 16 200 12 0 0 {checksum} 0 II")
    assert any("checksum" in warning for warning in record.warnings) == warns


def test_other_signals_are_listed_but_not_analysed(tmp_path):
    signals = ["200/mmHg 12 0 0 0 0 ABP", "200 12 0 0 0 0 RESP", "200 12 0 0 0 0 MCL1"]
    record = read_with_header(
        tmp_path, "rec 3 250\n" + "\n".join(f"rec.dat 16 {s}" for s in signals)
    )
    assert (record.leads, record.ecg_leads) == (["ABP", "RESP", "MCL1"], [2])
    assert record.units[0] == "mmHg"


def test_a_record_without_ecg_offers_its_channels(tmp_path):
    with pytest.raises(NoEcgError) as caught:
        read_with_header(tmp_path, "rec 1 250\nrec.dat 16 200 12 0 0 0 0 EMG")
    assert caught.value.channels == ["EMG"]
    assert read_record(tmp_path / "rec.hea", ecg_leads=[0]).ecg_leads == [0]


def test_corrections_override_the_header(tmp_path, write_pair):
    record = read_record(write_pair(tmp_path), fs=500, unit="uV", ecg_leads=[1])
    assert (record.fs, record.ecg_leads) == (500, [1])
    assert record.read(0, 2, dtype=float).tolist() == [[0.001, 0.003]]
    assert not read_record(tmp_path, unit="counts").calibrated


@pytest.mark.parametrize("correction", [{"fs": -1}, {"fs": 2}, {"unit": "kg"}, {"ecg_leads": [2]}])
def test_bad_corrections_are_refused(tmp_path, write_pair, correction):
    with pytest.raises(RecordError):
        read_record(write_pair(tmp_path), **correction)


def test_variable_segments_go_by_name_and_keep_their_gaps(tmp_path):
    np.arange(4, dtype="<i2").tofile(tmp_path / "a.dat")
    (tmp_path / "layout.hea").write_text("layout 2 250 0\n~ 0 1 0 0 0 0 0 I\n~ 0 1 0 0 0 0 0 II")
    (tmp_path / "a.hea").write_text("a 2 250 2\na.dat 16 1 0 0 0 0 0 II\na.dat 16 2 0 0 0 0 0 I")
    (tmp_path / "b.hea").write_text("b 1 250 2\na.dat 16 1/uV 0 0 0 0 0 II")
    (tmp_path / "all.hea").write_text("all/4 2 250 5\nlayout 0\na 2\n~ 1\nb 2")
    expected = [[0.5, 1.5, np.nan, np.nan, np.nan], [0, 2, np.nan, 0, 0.001]]
    np.testing.assert_allclose(read_record(tmp_path).signals, expected)


def test_every_missing_segment_is_named(tmp_path):
    (tmp_path / "all.hea").write_text("all/2 1 250 4\na 2\nb 2")
    with pytest.raises(MissingFileError) as caught:
        read_record(tmp_path / "all.hea")
    assert caught.value.missing == ["a.hea", "b.hea"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("hello world", "Line 1"),
        ("rec 2 250\nrec.dat 16", "announces 2"),
        ("rec 1 250\nrec.dat sixteen", "Line 2"),
        ("rec 1 250\nrec.dat 17", "format 17"),
        ("rec 1 250\nrec.dat 516", "FLAC"),
        ("rec 1 250\nrec.dat 16+9999", "no samples"),
        ("rec 2 250\nrec.dat 16\nrec.dat 212", "several formats"),
        ("rec 1 -250\nrec.dat 16", "negative"),
        ("rec 1 250\nrec.dat 16 1e-99", "gain"),
        ("rec 0 250 0", "no signals"),
        ("rec/1 1 250\nrec 5", "segments of its own"),
    ],
)
def test_bad_headers_are_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(RecordError, match=message):
        read_with_header(tmp_path, text)


@given(
    st.integers(1, 4),
    st.integers(1, 300),
    st.integers(-4, 5),
    st.floats(-1e4, 1e4),
    st.integers(0, 99),
)
def test_written_records_read_back(tmp_path_factory, channels, length, exponent, offset, seed):
    rng = np.random.default_rng(seed)
    signals = (rng.normal(size=(channels, length)) + offset) * 10.0**exponent
    signals[rng.random(signals.shape) < 0.1] = np.nan
    header = write_wfdb(Record(signals, 360.5, name="a b/c"), tmp_path_factory.mktemp("out"))
    assert_equals_wfdb(header.with_suffix(""))
    np.testing.assert_allclose(read_record(header).signals, signals, 1e-7, 2e-4 * 10.0**exponent)


def test_writing_keeps_digitised_values_and_raw_counts_exactly(tmp_path, beats):
    record = Record([beats(), np.rint(beats() * 100 + 40_000)], 250, units=["mV", ""])
    back = read_record(write_wfdb(record, tmp_path))
    assert np.array_equal(back.signals, record.signals)
    assert back.units == ["mV", ""]
