"""Episodes that follow from the beats' labels and timing, as Holter software defines them."""

from collections.abc import Iterable
from operator import attrgetter

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..analysis import Episode
from ..labels import CLASSES, class_codes
from .spans import (
    ATRIAL_RHYTHMS,
    GAP_RHYTHMS,
    Spans,
    contains,
    crosses,
    episodes_of,
    merge,
    spans_of,
)

PAUSE_S = 2.0
BRADYCARDIA_BPM = 50.0
TACHYCARDIA_BPM = 100.0
RATE_INTERVALS = 8  # a heart rate is the mean over this many intervals
SUSTAINED_S = 15.0  # the shortest bradycardia or tachycardia
RUN_BEATS = 3  # the fewest ectopic beats in a run, in bigeminy and in trigeminy
LONGEST_LINK_S = 3.0  # beats further apart than this share no run or pattern

# What `find_episodes` works out, as opposed to what it is given.
DERIVED_RHYTHMS = ("VT", "IVR", "COUPLET", "SVTA", "B", "T", "PAUSE", "SBR", "TACHY")

Mask = NDArray[np.bool_]
Stretches = NDArray[np.intp]  # (n, 2): the indices of a first and a last beat


def find_episodes(
    samples: ArrayLike,
    labels: ArrayLike,
    fs: float,
    sample_count: int,
    fixed: Iterable[Episode] = (),
) -> list[Episode]:
    """Give the `fixed` episodes (AFIB, VF, NOISE) and all that follow from the beats, by start.

    `samples` are strictly increasing and `labels` are their classes. A derived episode runs from
    its first beat to just after its last, and never touches NOISE or VF.
    """
    episodes = list(fixed)
    samples = np.asarray(samples, dtype=np.int64)
    codes = class_codes(np.asarray(labels, dtype="U1"))
    if len(samples) != len(codes):
        raise ValueError(f"There are {len(samples)} beats but {len(codes)} labels.")
    for rhythm, stretches in _find_stretches(samples, codes, fs, episodes).items():
        spans = np.minimum(samples[stretches] + np.array([0, 1]), sample_count)
        episodes += episodes_of(rhythm, spans)
    return sorted(episodes, key=attrgetter("start"))


def _find_stretches(
    samples: NDArray[np.int64], codes: NDArray[np.intp], fs: float, fixed: list[Episode]
) -> dict[str, Stretches]:
    if len(samples) < 2:
        return {}
    # Interval i joins beats i and i + 1.
    intervals = np.diff(samples)
    timed = ~crosses(spans_of(fixed, GAP_RHYTHMS), samples)[1:]
    linked = timed & (intervals <= LONGEST_LINK_S * fs)

    premature = codes == CLASSES.index("S")
    premature &= ~contains(spans_of(fixed, ATRIAL_RHYTHMS), samples)
    found = _ventricular_episodes(samples, codes, linked, fs)
    found["SVTA"] = _at_least(_runs(linked & premature[:-1] & premature[1:]), RUN_BEATS - 1)
    pauses = np.flatnonzero(timed & (intervals >= PAUSE_S * fs))
    found["PAUSE"] = np.column_stack([pauses, pauses + 1])

    # Time as the excess over a limit's interval: it grows while the rate is under that limit.
    beat_numbers = np.arange(len(samples))
    slowness = samples * BRADYCARDIA_BPM - beat_numbers * (60 * fs)
    haste = beat_numbers * (60 * fs) - samples * TACHYCARDIA_BPM
    named = contains(merge(np.concatenate([found["VT"], found["SVTA"]])), beat_numbers[:-1])
    found["SBR"] = _sustained(slowness, timed, samples, fs)
    found["TACHY"] = _sustained(haste, timed & ~named, samples, fs)
    return found


def _ventricular_episodes(
    samples: NDArray[np.int64], codes: NDArray[np.intp], linked: Mask, fs: float
) -> dict[str, Stretches]:
    ventricular = codes == CLASSES.index("V")
    # Fusion beats count towards a run, as in EC57, but do not make one by themselves.
    member = ventricular | (codes == CLASSES.index("F"))
    joined = linked & member[:-1] & member[1:]
    positions = np.flatnonzero(ventricular)
    runs = _runs(joined)
    runs = runs[_count_between(positions, runs[:, 0], runs[:, 1] + 1) > 0]
    intervals = runs[:, 1] - runs[:, 0]
    fast = intervals * 60 * fs > TACHYCARDIA_BPM * (samples[runs[:, 1]] - samples[runs[:, 0]])
    long = intervals >= RUN_BEATS - 1

    alone = ~(np.r_[False, joined] | np.r_[joined, False])[positions]
    breaks = np.flatnonzero(~linked)
    chained = alone[:-1] & alone[1:] & (_count_between(breaks, positions[:-1], positions[1:]) == 0)
    period = np.diff(positions)
    return {
        "VT": runs[long & fast],
        "IVR": runs[long & ~fast],
        "COUPLET": runs[~long],
        "B": positions[_at_least(_runs(chained & (period == 2)), RUN_BEATS - 1)],
        "T": positions[_at_least(_runs(chained & (period == 3)), RUN_BEATS - 1)],
    }


def _sustained(
    excess: NDArray[np.float64], usable: Mask, samples: NDArray[np.int64], fs: float
) -> Stretches:
    """Find where `excess` keeps growing, judged over `RATE_INTERVALS` intervals at a time."""
    width = RATE_INTERVALS
    starts = np.flatnonzero(excess[width:] > excess[:-width])
    starts = starts[_count_between(np.flatnonzero(~usable), starts, starts + width) == 0]
    opens = np.zeros(len(usable), dtype=bool)
    opens[starts] = True
    stretches: Spans = merge(_runs(opens) + np.array([0, width - 1]))

    # The windows reach into ordinary beats on both sides: cut back to intervals beyond the limit.
    beyond = np.flatnonzero(excess[1:] > excess[:-1])
    low, high = np.searchsorted(beyond, stretches).T
    first, last = beyond[low], beyond[high - 1] + 1
    keep = (
        (high - low >= width)
        & (excess[last] > excess[first])
        & (samples[last] - samples[first] >= SUSTAINED_S * fs)
    )
    return np.column_stack([first, last])[keep]


def _runs(links: Mask) -> Stretches:
    """Give the first and last item of each chain, where link i joins items i and i + 1."""
    padded = np.concatenate([[False], links, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def _at_least(stretches: Stretches, links: int) -> Stretches:
    return stretches[stretches[:, 1] - stretches[:, 0] >= links]


def _count_between(
    positions: NDArray[np.intp], starts: NDArray[np.intp], stops: NDArray[np.intp]
) -> NDArray[np.intp]:
    return np.searchsorted(positions, stops) - np.searchsorted(positions, starts)
