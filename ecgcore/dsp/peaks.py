"""Finding peaks."""

import numpy as np
from numpy.typing import NDArray

from .filters import Signal


def find_peaks(signal: Signal, distance: int = 1, height: float = -np.inf) -> NDArray[np.intp]:
    """Index local maxima of at least `height`, as `scipy.signal.find_peaks`.

    Of peaks closer than `distance` samples the higher stays, and of equal ones the earlier. A flat
    top counts once, at its middle. The first and last samples are never peaks.
    """
    slope = np.diff(signal)
    moves = np.flatnonzero(slope)
    rising = slope[moves] > 0
    turns = np.flatnonzero(rising[:-1] & ~rising[1:])
    peaks = (moves[turns] + 1 + moves[turns + 1]) // 2
    peaks = peaks[signal[peaks] >= height]
    return peaks[keep_apart(peaks, signal[peaks], distance)]


def keep_apart(positions: Signal, heights: Signal, distance: float) -> NDArray[np.bool_]:
    """Mark the sorted `positions` that stay when each, highest first, removes its neighbours."""
    kept = np.zeros(len(positions), dtype=bool)
    undecided = np.arange(len(positions))
    # A round settles every peak that tops its undecided neighbours. Only a ramp of ever higher
    # peaks needs many rounds, and is quicker one peak at a time.
    for _ in range(6):
        at, high = positions[undecided], heights[undecided]
        tops = np.ones(len(at), dtype=bool)
        for shift in range(1, len(at)):
            close = at[shift:] - at[:-shift] < distance
            if not close.any():
                break
            later_wins = high[shift:] > high[:-shift]
            tops[:-shift] &= ~(close & later_wins)
            tops[shift:] &= ~(close & ~later_wins)
        kept[undecided[tops]] = True
        first = np.searchsorted(at[tops], at - distance, side="right")
        undecided = undecided[~tops & (first >= np.searchsorted(at[tops], at + distance))]
    at = positions[undecided]
    lows, highs = np.searchsorted(at, at - distance, "right"), np.searchsorted(at, at + distance)
    free = np.ones(len(at), dtype=bool)
    for index in np.argsort(-heights[undecided], kind="stable"):
        if free[index]:
            kept[undecided[index]] = True
            free[lows[index] : highs[index]] = False
    return kept
