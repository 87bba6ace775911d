"""The speed of the analysis in the host's Python, in processor time."""

import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ecgcore import Record, analyze, read_record

from .rows import Row


def time_analysis(header: Path) -> Iterator[Row]:
    stored = read_record(header)
    signals = stored.read()
    record = Record(signals, stored.fs)
    ours_s = _least_time_s(lambda: analyze(record), runs=5)
    if (peer_s := _time_neurokit(signals[0].astype(float), round(record.fs))) is not None:
        title = f"Host: half an hour ({ours_s:.2f} s) against NeuroKit2's peaks ({peer_s:.2f} s)"
        yield Row(title, ours_s / peer_s, 2, "times")
    longer = Record(np.tile(signals, 10), stored.fs)
    ratio = _least_time_s(lambda: analyze(longer), runs=5) / ours_s
    yield Row("Host: ten times the record", ratio, 11, "times")


def _time_neurokit(signal: np.ndarray, fs: int) -> float | None:
    with warnings.catch_warnings(action="ignore"):
        try:
            import neurokit2
        except ImportError:
            return None
        return _least_time_s(
            lambda: neurokit2.ecg_peaks(neurokit2.ecg_clean(signal, fs), fs), runs=5
        )


def _least_time_s(work: Callable[[], object], runs: int) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(runs))
