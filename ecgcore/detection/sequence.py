"""Choosing the beats among the events, in the light of the rhythm around each."""

from collections.abc import Sequence

import numpy as np

from ..dsp.peaks import keep_apart
from ..dsp.segments import cut_windows
from .conditioning import RATE
from .events import Events
from .evidence import BEST_MATCH, LOGIT_LIMIT, MEAN_MATCH, RECURRENCE, WAVE_MATCH, Tally
from .network import Floats, Indices, Network, probability

REFRACTORY = 23  # 190 ms
_LONGEST = 4 * RATE  # longer intervals all look alike
_BEATS_AROUND = 6
_RIVALS = 2
_BEYOND_DOUBT = 4.0  # log-odds, or 98%


def judge_events(events: Events, networks: Sequence[Network]) -> Floats:
    """Give each event's log-odds. Each network sees the rhythm that the one before it found."""
    logit = events.vote
    if not len(logit):
        return logit
    for network in networks:
        logit = network(describe_events(events, logit))
    return logit


def choose_beats(position: Indices, logit: Floats) -> Indices:
    """Index the events that are more likely beats than not, and have no better one too near."""
    likely = np.flatnonzero(logit > 0)
    return likely[keep_apart(position[likely], logit[likely], REFRACTORY)]


def without_t_waves(position: Indices, logit: Floats, chosen: Indices) -> Indices:
    """Drop lone beats that fall on the T wave before them, unless they are beyond doubt."""
    intervals_s = np.diff(position[chosen], prepend=-RATE, append=np.inf) / RATE
    on_t_wave = (intervals_s[:-1] < 0.3) & (intervals_s[1:] > 0.4)
    return chosen[~on_t_wave | (logit[chosen] > _BEYOND_DOUBT)]


def describe_events(events: Events, logit: Floats) -> Floats:
    logit = np.clip(logit, -LOGIT_LIMIT, LOGIT_LIMIT)
    at, belief = events.position, probability(logit)
    # Whether there is an ECG here at all shows in how sure and how alike the beats around are.
    signs = [
        1 - belief,
        events.vote,
        *events.likeness[:, [RECURRENCE, BEST_MATCH, MEAN_MATCH, WAVE_MATCH]].T,
    ]
    tally = Tally(at, belief, *(belief * np.array(signs)))
    sums = [tally.around(at, reach_s) for reach_s in (3.0, 10.0)]
    columns = [
        events.features,
        logit,
        *(np.log(total[0] + 0.1) for total in sums),
        *((total[1:] / (total[0] + 0.1)).T for total in sums),
        _rivals(at, logit),
        _rhythm(events, logit),
    ]
    return np.column_stack(columns).astype(np.float32)


def _rivals(at: Indices, logit: Floats) -> Floats:
    """Give the distance to the nearest other events, and the belief in them."""
    far = np.full(_RIVALS, 2 * _LONGEST)
    others = np.delete(np.arange(2 * _RIVALS + 1), _RIVALS) + np.arange(len(at))[:, None]
    gap = abs(np.concatenate([at[0] - far, at, at[-1] + far])[others] - at[:, None])
    belief = np.pad(probability(logit), _RIVALS)[others] * (gap < _LONGEST)
    return np.hstack([np.log(np.minimum(gap, _LONGEST) / RATE), belief])


def _rhythm(events: Events, logit: Floats) -> Floats:
    """Tell how each event would fit between the beats chosen so far, itself left out."""
    at, chosen = events.position, choose_beats(events.position, logit)
    padding = 2 * _LONGEST * np.arange(1, _BEATS_AROUND + 1)
    times = np.concatenate([at[0] - padding[::-1], at[chosen], at[-1] + padding])
    previous = np.searchsorted(times, at - REFRACTORY // 2) - 1
    following = np.searchsorted(times, at + REFRACTORY // 2, side="right")
    before = at[:, None] - cut_windows(times, previous, _BEATS_AROUND - 1, 1)[:, ::-1]
    after = cut_windows(times, following, 0, _BEATS_AROUND) - at[:, None]
    # Column 0 is from the event to the nearest beat; the rest are between beats, going outwards.
    earlier, later = (_log_intervals(distances) for distances in (before, after))
    ranked = np.sort(np.hstack([earlier[:, 1:], later[:, 1:]]))
    usual = ranked[:, _BEATS_AROUND - 2, None]
    bridged = np.log(np.exp(earlier[:, :1]) + np.exp(later[:, :1]))
    relative = np.hstack([earlier[:, :3], later[:, :3], bridged, ranked[:, [1, 3, 6, 8]]]) - usual
    misfit = np.hstack([relative[:, [0, 3, 6]], relative[:, 6:7] - np.log(2)])
    neighbours = np.column_stack([previous, following])
    is_near = np.column_stack([before[:, 0], after[:, 0]]) < _LONGEST
    return np.hstack(
        [
            *(usual, earlier[:, :1], later[:, :1], relative, np.log(abs(misfit) + 0.03)),
            np.pad(logit[chosen], _BEATS_AROUND)[neighbours] * is_near,
            np.pad(events.size[chosen], _BEATS_AROUND)[neighbours] * is_near,
        ]
    )


def _log_intervals(distances: Floats) -> Floats:
    intervals = np.diff(distances, axis=1, prepend=0)
    # What lies beyond a long gap says nothing of the rhythm here.
    cut_off = np.logical_or.accumulate(intervals >= _LONGEST, axis=1)
    return np.log(np.where(cut_off, _LONGEST, intervals).astype(np.float32) / RATE)
