"""Oversized and damaged files raise `RecordError`, quickly and in little memory."""

import struct
import subprocess
import sys
import tracemalloc
import zipfile
from contextlib import suppress

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from ecgcore import RecordError, read_record

CAPPED_READER = """
import resource, sys
import ecgcore
with open("/proc/self/statm") as statm:
    cap = int(statm.read().split()[0]) * resource.getpagesize() + 150 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
for path in sys.argv[1:]:
    try:
        print("read", ecgcore.read_record(path).sample_count)
    except ecgcore.RecordError as error:
        print(error)
"""


def hollow(path, size, head=b""):
    with path.open("wb") as stream:
        stream.write(head)
        stream.truncate(size)


def oversized_files(folder, edf_bytes):
    hollow(folder / "big.dat", 2 * 10**9)
    hollow(folder / "small.dat", 1000)
    hollow(folder / "file.csv", 3 * 2**30, b"1\n" * 9000)
    hollow(folder / "header.hea", 2**28, b"header 1 250\n")
    (folder / "part.hea").write_text("part 1 250\nbig.dat 16")
    (folder / "tiny.hea").write_text("tiny 1 250\nsmall.dat 16")
    texts = {
        "samples.hea": "samples 1 250\nbig.dat 16",
        "skew.hea": "skew 1 250 1\nbig.dat 16:999999999",
        "channels.hea": "channels 99999999 250\nsmall.dat 16",
        "frame.hea": "frame 1 250\nsmall.dat 16x999999999",
        "segments.hea": "segments/99999999 1 250\ntiny 1",
        "repeats.hea": "repeats/9000 1 250\n" + "part 1000000\n" * 9000,
        "gap.hea": "gap/2 1 250\ntiny 500\n~ 999999999999",
        "gap.csv": "".join(f"{t / 50 + t // 50 * 1e6},{t % 7 / 8}\n" for t in range(200)),
        "columns.csv": "ecg" + ",x" * 999 + ("\n1" + ",1" * 999) * 30,
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    signals = [("ECG", "mV", np.zeros((2, 250)))]
    hollow(folder / "long.edf", 2 * 10**9, edf_bytes(signals, record_count=-1))
    (folder / "gap.edf").write_bytes(edf_bytes(signals, [b"+0\x14", b"+99999999\x14"], "EDF+D"))
    with zipfile.ZipFile(folder / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"0\n" * 10**7)
    closing = struct.pack("<4s4H2LH", b"PK\5\6", 0, 0, 9, 9, 2**30, 0, 0)
    with (folder / "entries.zip").open("wb") as stream:
        stream.seek(2**30)
        stream.write(closing)
    return [*texts, "entries.zip", "file.csv", "header.hea", "long.edf", "gap.edf", "bomb.zip"]


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory through Linux's interfaces")
def test_oversized_files_are_refused_under_a_cap_on_memory_and_time(tmp_path, edf_bytes):
    names = oversized_files(tmp_path, edf_bytes)
    command = [sys.executable, "-c", CAPPED_READER, *(tmp_path / name for name in names)]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.stderr == ""
    answers = dict(zip(names, result.stdout.splitlines(), strict=True))
    assert {name: text for name, text in answers.items() if "beyond the limit" not in text} == {}


def test_a_long_record_takes_little_more_memory_than_its_file(tmp_path):
    size = 3 * 2 * 250 * 8 * 3600
    hollow(tmp_path / "rec.dat", size)
    (tmp_path / "rec.hea").write_text("rec 3 250\n" + "rec.dat 16\n" * 3)
    tracemalloc.start()
    try:
        record = read_record(tmp_path / "rec.hea")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert record.duration_s == 8 * 3600
    assert peak < 1.3 * size


@pytest.fixture(scope="module")
def intact(tmp_path_factory, beats, edf_bytes):
    folder, signal = tmp_path_factory.mktemp("intact"), beats(seconds=0.8)
    for name, code in (("rec", "212"), ("flac", "516")):
        both = np.stack([signal, signal], axis=1)
        wfdb.wrsamp(name, 250, ["mV"] * 2, ["I", "II"], both, fmt=[code] * 2, write_dir=str(folder))
    notes = ["(N", ""]
    wfdb.wrann("rec", "atr", np.array([5, 9000]), ["+", "N"], aux_note=notes, write_dir=str(folder))
    (folder / "all.hea").write_text("all/3 2 250 410\nrec 200\n~ 10\nflac 200\n")
    rows = (f"2024-03-05 09:30:{i / 250:06.3f};{i};{v}\n" for i, v in enumerate(signal[:40]))
    (folder / "table.csv").write_text("fs=250\ntime;n;ECG (mV)\n" + "".join(rows))
    (folder / "row.txt").write_text("Sample rate: 250 Hz\n" + " ".join(map(str, signal)))
    texts = [b"+0\x14\x14\0", b"+3\x14\x14\0+3.5\x14N\x14\0"]
    (folder / "a.edf").write_bytes(edf_bytes([("ECG", "mV", np.ones((2, 50)))], texts, "EDF+D"))
    with zipfile.ZipFile(folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("rec.hea", "rec.dat"):
            archive.write(folder / name, name)
    return folder


@pytest.mark.parametrize(
    "name", ["rec.hea", "rec.atr", "flac.dat", "all.hea", "table.csv", "row.txt", "a.edf", "a.zip"]
)
@given(
    edits=st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 9),
            st.binary(max_size=4) | st.text('0159-+.,;:e \n"', max_size=9).map(str.encode),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_damaged_bytes_give_a_record_or_a_record_error(intact, name, edits):
    original = (intact / name).read_bytes()
    data = bytearray(original)
    for place, length, replacement in edits:
        start = int(place * len(data))
        data[start : start + (length or len(replacement))] = replacement
    (intact / name).write_bytes(data)
    try:
        with suppress(RecordError):
            record = read_record(intact / name)
            values = record.read(0, 500, range(len(record.leads)))
            assert values.shape == (len(record.leads), min(record.sample_count, 500))
            assert not np.isinf(values).any()
    finally:
        (intact / name).write_bytes(original)
