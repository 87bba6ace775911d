import os

import numpy as np
import pytest

from ecgcore import read_record


@pytest.fixture(scope="session")
def beats():
    """Make a simulated lead in mV, to three decimals."""

    def make(fs=250, seconds=8, lead=0):
        times = np.arange(round(fs * seconds)) / fs
        phase = times % 0.83
        wave = (1.4 - 0.5 * lead) * np.exp(-(((phase - 0.3) / 0.012) ** 2))
        wave += 0.3 * np.exp(-(((phase - 0.55) / 0.05) ** 2)) + 0.1 * np.sin(times + lead) - 0.2
        return np.round(wave + np.random.default_rng(lead).normal(0, 0.004, len(times)), 3)

    return make


@pytest.fixture
def read_lines(tmp_path):
    """Write lines to a file, and read it as a record."""

    def read(lines, encoding="utf-8", newline="\n", **corrections):
        path = tmp_path / "table.csv"
        path.write_bytes((newline.join(lines) + newline).encode(encoding))
        return read_record(path, **corrections)

    return read


@pytest.fixture(scope="session")
def edf_bytes():
    """Make an EDF file from (label, unit, array of records by samples) and annotation texts."""

    def make(signals, texts=(), kind="", record_count=None, record_s=1, ranges=(-32.768, 32.767)):
        if texts:
            padded = b"".join(text.ljust(120, b"\0") for text in texts)
            signals = [
                *signals,
                ("EDF Annotations", "", np.frombuffer(padded, "<i2").reshape(-1, 60)),
            ]
        count = len(signals)
        records = len(signals[0][2]) if record_count is None else record_count
        header = f"{0:<8}{'X F 02-MAY-1951 Doe_Jane':<80}{'':<80}01.01.8500.00.00"
        header += f"{256 * (count + 1):<8}{kind:<44}{records:<8}{record_s:<8}{count:<4}"
        for values, width in [
            ([label for label, _, _ in signals], 16),
            ([""] * count, 80),
            ([unit for _, unit, _ in signals], 8),
            *(([limit] * count, 8) for limit in (*ranges, -32768, 32767)),
            ([""] * count, 80),
            ([data.shape[1] for _, _, data in signals], 8),
            ([""] * count, 32),
        ]:
            header += "".join(f"{value:<{width}}" for value in values)
        samples = np.hstack([data for _, _, data in signals]).astype("<i2")
        return header.encode("latin-1") + samples.tobytes()

    return make


@pytest.fixture
def write_pair():
    """Write a two-lead WFDB record whose values in mV are 0, 1, 2 and so on, interleaved."""

    def write(folder, name="rec", frames=100):
        folder.mkdir(parents=True, exist_ok=True)
        np.arange(2 * frames, dtype="<i2").tofile(folder / f"{name}.dat")
        signals = "".join(f"{name}.dat 16 1/mV 16 0 0 0 0 {lead}\n" for lead in ("I", "II"))
        (folder / f"{name}.hea").write_text(f"{name} 2 250 {frames}\n{signals}")
        return folder / f"{name}.hea"

    return write


@pytest.fixture(scope="session")
def optional_data(data_dir):
    """Find a folder of samples that `ecgcore download` does not fetch."""

    def find(relative):
        folder = os.path.normpath(data_dir / relative)
        if not os.path.isdir(folder):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs ECG_DATA/{relative}")
        return type(data_dir)(folder)

    return find
