"""Self-organised clusters: boxes in rank space, one space per sign series (section 2.4.2)."""

import numpy as np
from numpy.typing import NDArray

MAX_RANK = 9  # one digit per lead, as in Fig. 6
_RANKS = MAX_RANK + 1
_SIGNS = 3


def cluster_beats(
    sign: NDArray[np.int8], rank: NDArray[np.int8], delineation_units: int
) -> NDArray[np.intp]:
    """Number the clusters of (beats, leads) signs and ranks from 0, the largest first.

    Two boxes of one sign series merge when, in every lead, at most `delineation_units` ranks
    separate them. Merging goes on until no two adjoin, so the order of the beats cannot matter.
    """
    if not len(sign):
        return np.zeros(0, dtype=np.intp)
    cell, example = _distinct_rows(sign * np.int8(_RANKS) + rank, _SIGNS * _RANKS)
    space, _ = _distinct_rows(sign[example], _SIGNS)
    box = np.empty(len(example), dtype=np.intp)
    for series in range(space.max() + 1):
        members = np.flatnonzero(space == series)
        box[members] = members[_merge_boxes(rank[example[members]], delineation_units)]
    cluster = box[cell]
    largest_first = np.argsort(-np.bincount(cluster), kind="stable")
    return np.argsort(largest_first, kind="stable")[cluster]


def _distinct_rows(
    digits: NDArray[np.int8], base: int
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Number the distinct rows in sorted order, without sorting, and give an example of each."""
    code = np.zeros(len(digits), dtype=np.intp)
    for column in digits.T:
        code = code * base + column
        code = (np.cumsum(np.bincount(code) > 0, dtype=np.intp) - 1)[code]
    example = np.empty(code.max() + 1, dtype=np.intp)
    example[code] = np.arange(len(code))
    return code, example


def _merge_boxes(points: NDArray[np.int8], units: int) -> NDArray[np.intp]:
    """Give, for each point, the index of the point that stands for its box."""
    low, high = points.T.copy(), points.T.copy()
    owner = np.arange(len(points), dtype=np.intp)
    alive = np.ones(len(points), dtype=bool)
    for seed in range(len(points)):
        while alive[seed]:
            gap = np.maximum(low - high[:, seed, None], low[:, seed, None] - high).max(axis=0)
            adjoining = alive & (gap <= units)
            if np.count_nonzero(adjoining) == 1:
                break
            low[:, seed] = low[:, adjoining].min(axis=1)
            high[:, seed] = high[:, adjoining].max(axis=1)
            owner[adjoining[owner]] = seed
            alive &= ~adjoining
            alive[seed] = True
    return owner
