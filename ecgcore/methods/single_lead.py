"""One lead at a fixed rate, as the published single-lead methods expect it."""

import math

import numpy as np
from numpy.typing import NDArray

from ..dsp.filters import fill_invalid
from ..dsp.resample import first_resampled, resample
from ..fractal.leads import choose_leads
from ..record import Record

_LEAD_II_NAMES = ("II", "MLII", "ML2", "LEAD II", "ECG II")
_SETTLING_S = 0.5


def choose_lead(record: Record) -> int:
    """Pick lead II, which the weights were fitted on, or else the first usable ECG lead."""
    usable = choose_leads(record, len(record.ecg_leads))
    named = [lead for lead in usable if record.leads[lead].upper() in _LEAD_II_NAMES]
    return (named or usable)[0]


def read_resampled(
    record: Record, lead: int, rate_hz: float, start: int, stop: int
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Give samples `start` to `stop` of a lead at `rate_hz`, and which of them are valid.

    The range must overlap the record. Beyond the record's ends the end values repeat, and invalid
    samples are bridged with straight lines.
    """
    ratio = record.fs / rate_hz
    margin = round(_SETTLING_S * record.fs)
    first = max(math.floor(start * ratio) - margin, 0)
    raw = record.read(first, math.ceil(stop * ratio) + margin, [lead], np.float64)[0]
    signal = resample(fill_invalid(raw), record.fs, rate_hz, first)
    grid = np.arange(start, stop, dtype=np.float64)
    index = (grid - first_resampled(first, record.fs, rate_hz)).astype(np.intp)
    source = (grid * ratio - first + 0.5).astype(np.intp)
    valid = ~np.isnan(raw).take(source, mode="clip") & (index >= 0) & (index < len(signal))
    return signal.take(index, mode="clip"), valid


def to_rate(samples: NDArray[np.int64], fs: float, target_fs: float) -> NDArray[np.int64]:
    """Give the sample at `target_fs` that is nearest to each sample at `fs`."""
    return np.floor(samples * (target_fs / fs) + 0.5).astype(np.int64)


def number_classes(classes: NDArray[np.intp]) -> NDArray[np.intp]:
    """Give one cluster to each class that occurs, numbered from 1 in the classes' order."""
    return np.unique(classes, return_inverse=True)[1] + 1
