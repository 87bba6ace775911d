import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from ecgcore import Annotations, MissingFileError, RecordError, read_annotations, read_record
from ecgcore.io import write_annotations

ENTRY = st.tuples(
    st.one_of(st.integers(0, 2000), st.integers(0, 2**33)),
    st.sampled_from([*"NVAF/Q+~|()[]tp", "Z", "own"]),
    st.integers(-128, 127),
    st.integers(0, 255),
    st.integers(-128, 127),
    st.text("(AFIB é1", max_size=9),
)
RDANN = """\
      Time   Sample #  Type  Sub Chan  Num\tAux
    0:00.050       18     +    0    0    0\t(N
    0:00.214       77     N    0    0    0
[09:30:01.028 05/03/2024]      370     V    1    2   -3\ttwo words
"""


def annotations_of(entries):
    steps, symbol, subtype, channel, number, note = zip(*entries, strict=True)
    columns = (np.cumsum(steps), symbol, subtype, channel, number)
    return Annotations(*map(np.array, columns), list(note))


def fields(annotations):
    columns = ("sample", "symbol", "subtype", "channel", "number")
    return [*(getattr(annotations, column).tolist() for column in columns), annotations.note]


def wfdb_fields(path):
    read = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    columns = (read.sample, read.symbol, read.subtype, read.chan, read.num)
    return [*map(list, columns), [note.rstrip("\0") for note in read.aux_note]]


def beats_at(*steps, fs=250):
    return write_annotations(annotations_of([(step, "N", 0, 0, 0, "") for step in steps]), fs)


@pytest.mark.parametrize("name", ["mitdb/207.atr", "afdb/04015.atr", "vfdb/418.atr", "ludb/1.v1"])
def test_every_field_equals_the_wfdb_package(data_dir, name):
    assert fields(read_annotations(data_dir / name)) == wfdb_fields(data_dir / name)


@given(st.lists(ENTRY, min_size=1, max_size=12))
def test_written_annotations_read_back_here_and_in_the_wfdb_package(tmp_path_factory, entries):
    path = tmp_path_factory.mktemp("out") / "rec.atr"
    annotations = annotations_of(entries)
    path.write_bytes(write_annotations(annotations, 128.5))
    assert fields(read_annotations(path)) == wfdb_fields(path) == fields(annotations)
    assert wfdb.rdann(str(path.with_suffix("")), "atr").fs == 128.5


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ((-1, "N", 0, 0, 0, ""), "time order"),
        ((1, "", 0, 0, 0, ""), "symbol"),
        ((1, "N", 0, 256, 0, ""), "channel"),
        ((1, "N", 0, 0, 0, "x" * 256), "255"),
    ],
)
def test_what_wfdb_cannot_store_is_refused(entry, message):
    with pytest.raises(ValueError, match=message):
        write_annotations(annotations_of([entry]), 250)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_rdann_text(tmp_path, encoding):
    (tmp_path / "rec.txt").write_text(RDANN, encoding=encoding)
    assert fields(read_annotations(tmp_path / "rec.txt")) == [
        [18, 77, 370],
        ["+", "N", "V"],
        [0, 0, 1],
        [0, 0, 2],
        [0, 0, -3],
        ["(N", "", "two words"],
    ]


def test_a_bad_line_of_rdann_text_is_named(tmp_path):
    (tmp_path / "rec.txt").write_text(RDANN + "0:02.000 N\n")
    with pytest.raises(RecordError, match="Line 5"):
        read_annotations(tmp_path / "rec.txt")


def test_rdann_text_is_attached_to_a_table(tmp_path, beats):
    np.savetxt(tmp_path / "100.csv", beats())
    (tmp_path / "100annotations.txt").write_text(RDANN)
    assert read_record(tmp_path, fs=360).annotations.sample.tolist() == [18, 77, 370]


def test_rdann_text_in_seconds_is_attached_in_samples(tmp_path, write_pair):
    (tmp_path / "rec.txt").write_text("0.200 0.00333 0.0000556 N 0 0 0\n")
    assert read_record(write_pair(tmp_path)).annotations.sample.tolist() == [50]
    with pytest.raises(RecordError, match="seconds"):
        read_annotations(tmp_path / "rec.txt")


def test_the_reference_annotator_is_preferred(tmp_path, write_pair):
    header = write_pair(tmp_path)
    for annotator, sample in (("mine", 1), ("qrs", 2), ("atr", 3)):
        (tmp_path / f"rec.{annotator}").write_bytes(beats_at(sample))
        assert read_record(header).annotations.sample.tolist() == [sample]


def test_attached_annotations_are_at_the_records_rate(tmp_path, write_pair):
    (tmp_path / "rec.atr").write_bytes(beats_at(40, 40, fs=1000))
    assert read_record(write_pair(tmp_path)).annotations.sample.tolist() == [10, 20]


def test_annotations_beyond_the_signal_are_not_attached(tmp_path, write_pair):
    (tmp_path / "rec.atr").write_bytes(beats_at(90, 90))
    assert fields(read_record(write_pair(tmp_path)).annotations)[:2] == [[90], ["N"]]


def test_damaged_annotations_only_warn(tmp_path, write_pair):
    (tmp_path / "rec.atr").write_bytes(beats_at(10, 10)[:-3])
    record = read_record(write_pair(tmp_path))
    assert record.annotations is None
    assert "rec.atr" in record.warnings[0]


def test_a_missing_annotation_file_is_named(tmp_path):
    with pytest.raises(MissingFileError, match=r"rec\.atr"):
        read_annotations(tmp_path / "rec.atr")
