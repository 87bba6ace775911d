"""What one lead says about its candidates, and how far it can be trusted at each moment."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .candidates import Candidates, Traces
from .conditioning import RATE
from .network import Floats, Indices, probability

LOGIT_LIMIT = 9.0
# Columns of `Evidence.likeness`.
RECURRENCE, BEST_MATCH, MEAN_MATCH, WAVE_MATCH = 0, 4, 5, 6
_MEASURES = 8
_P_TO_T = slice(8, 27)  # of `Candidates.surroundings`
_PLAUSIBLE = 0.004  # the least probability of a candidate that is looked at again
_PEERS = 24  # plausible candidates on each side that one is compared with
_PEER_REACH = 20 * RATE


class Tally:
    """Sums of per-position values over windows of time."""

    def __init__(self, position: Indices, *columns: Floats) -> None:
        self._position = position
        self._totals = np.zeros((len(columns), len(position) + 1))
        np.cumsum(columns, axis=1, dtype=np.float64, out=self._totals[:, 1:])

    def around(self, at: Indices, reach_s: float) -> Floats:
        """Give a row per column: its sum within `reach_s` of each of `at`."""
        reach = round(reach_s * RATE)
        first = np.searchsorted(self._position, at - reach)
        stop = np.searchsorted(self._position, at + reach, side="right")
        return self._totals.take(stop, axis=1) - self._totals.take(first, axis=1)


@dataclass(frozen=True, eq=False)
class Evidence:
    """A lead's plausible candidates. `likeness` compares each with its neighbours in time."""

    traces: Traces
    position: Indices
    logit: Floats
    likeness: Floats
    tally: Tally

    def condition_at(self, at: Indices) -> "Condition":
        belief, certainty, beat_log_height, beat_height, other_height = self.tally.around(at, 4.0)
        near_belief, near_certainty, _, _, near_other = self.tally.around(at, 1.25)
        here = self.traces.envelope[at]
        # With no beat nearby, the lead's own level stands in for their height.
        log_height = (beat_log_height + 0.01 * np.log(here)) / (belief + 0.01)
        return Condition(
            clarity=certainty / (belief + 0.3),
            near_clarity=near_certainty / (near_belief + 0.1),
            clutter=np.log((other_height + 0.01 * here) / (beat_height + 0.01 * here) + 0.02),
            near_clutter=np.log(near_other / np.exp(log_height) + 0.05),
            height=np.exp(log_height),
        )


@dataclass(frozen=True, eq=False)
class Condition:
    """A lead's state at some moments, over ±4 s or, where `near`, ±1.25 s."""

    clarity: Floats  # 0 to 1: how sure the lead is of the beats that it sees
    near_clarity: Floats
    clutter: Floats  # the logarithm of how much else it shows, against its beats
    near_clutter: Floats
    height: Floats  # of its beats' envelope

    @property
    def trust(self) -> Floats:
        """A weight from 0 to 1 for the lead's vote."""
        return self.clarity * self.near_clarity / (1 + 0.15 * np.exp(self.near_clutter))


def weigh_candidates(traces: Traces, candidates: Candidates, logit: Floats) -> Evidence:
    logit = np.clip(logit, -LOGIT_LIMIT, LOGIT_LIMIT)
    belief, height = probability(logit), candidates.height
    tally = Tally(
        candidates.position,
        *(belief, belief**2, belief * np.log(height), belief * height, (1 - belief) * height),
    )
    kept = np.flatnonzero(belief > _PLAUSIBLE)
    position = candidates.position[kept]
    waves = candidates.surroundings[kept, _P_TO_T]
    likeness = _likeness(position, candidates.shape[kept], waves, belief[kept])
    return Evidence(traces, position, logit[kept], likeness, tally)


def _peers(values: Floats | Indices) -> Floats:
    """View each row's neighbours along a new last axis, with zeros past the ends."""
    padding = [(_PEERS, _PEERS)] + [(0, 0)] * (values.ndim - 1)
    return sliding_window_view(np.pad(values, padding), 2 * _PEERS + 1, axis=0)


def _match(shape: Floats) -> Floats:
    """Compare each row with its neighbours: one for the same shape at the same size."""
    energy = np.einsum("ij,ij->i", shape, shape) + 1e-30
    return 2 * np.einsum("ij,ijk->ik", shape, _peers(shape)) / (energy[:, None] + _peers(energy))


def _likeness(position: Indices, shape: Floats, waves: Floats, belief: Floats) -> Floats:
    """Tell whether a candidate's shape recurs, and whether its look-alikes are taken for beats.

    Noise seldom repeats itself; T waves do, but so does the doubt about them.
    """
    if not len(position):
        return np.zeros((0, _MEASURES), dtype=np.float32)
    counted = abs(_peers(position) - position[:, None]) <= _PEER_REACH
    counted[:, _PEERS] = False
    # The floor keeps high powers from going subnormal, which is slow.
    match, wave_match = (np.maximum(_match(rows), 0.05) * counted for rows in (shape, waves))
    beliefs = _peers(belief) * counted
    loose = np.square(np.square(match))
    strict = np.square(np.square(loose))
    loose_count, strict_count = loose.sum(axis=1), strict.sum(axis=1)
    return np.column_stack(
        [
            np.log(strict_count + 0.05),
            np.log(loose_count + 0.05),
            np.einsum("ij,ij->i", strict, beliefs) / (strict_count + 0.1),
            np.einsum("ij,ij->i", loose, beliefs) / (loose_count + 0.1),
            (loose * beliefs).max(axis=1),
            np.einsum("ij,ij,ij->i", match, beliefs, beliefs)
            / (np.einsum("ij,ij->i", beliefs, beliefs) + 0.1),
            np.log(1.003 - (match * wave_match).max(axis=1)),
            np.einsum("ij,ij->i", strict, wave_match) / (strict_count + 0.1),
        ]
    )
