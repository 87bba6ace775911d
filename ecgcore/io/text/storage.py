"""Keeping a column of decimals compactly, and without loss."""

import numpy as np
from numpy.typing import NDArray

from ..recording import Piece

_MAX_DECIMALS = 9
_LARGEST_VALUE = 1e20  # Above nanosecond stamps, and far below where float32 ends.


def compact(values: NDArray[np.float64], start: int) -> Piece:
    """Store values as scaled integers if that gives every one back exactly."""
    known = np.abs(values) < _LARGEST_VALUE
    finite = values if known.all() else values[known]
    probe = finite[:: max(len(finite) // 64, 1)]
    for decimals in range(_MAX_DECIMALS + 1):
        gain = 10.0**decimals
        if not np.array_equal(np.rint(probe * gain) / gain, probe):
            continue
        whole = np.rint(finite * gain)
        largest = np.abs(whole).max(initial=0)
        if largest >= 2**31:
            break
        if np.array_equal(whole / gain, finite):
            integer = np.int16 if largest < 2**15 else np.int32
            if finite is values:
                return Piece(start, whole.astype(integer), gain)
            stored = np.full(len(values), np.iinfo(integer).min, dtype=integer)
            stored[known] = whole
            return Piece(start, stored, gain, invalid=np.iinfo(integer).min)
    return Piece(start, np.where(known, values, np.nan))
