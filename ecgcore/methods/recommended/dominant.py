"""The record's own normal beat, against which every beat is judged."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .arrays import TINY, Array, inner, power
from .similarity import choose_anchors, squared_distances
from .timing import Intervals
from .windows import QRS, RATE_HZ, Waveforms, centred, find_centres

_ALIGNMENT_REACH = 4  # samples


def align_beats(waveforms: Waveforms, intervals: Intervals) -> tuple[Array, Array]:
    """Give each beat's window, and from 0 to 1 how like the dominant beat it is."""
    shift = find_centres(waveforms)
    wide = waveforms.windows(
        shift, slice(QRS.start - _ALIGNMENT_REACH, QRS.stop + _ALIGNMENT_REACH)
    )
    dominant = _dominant_complex(
        centred(wide[..., _ALIGNMENT_REACH:-_ALIGNMENT_REACH]), waveforms.trust, intervals
    )
    windows = waveforms.windows(shift + 2 * _best_lag(wide, dominant, waveforms.trust))
    complexes = centred(windows[..., QRS])
    distance = power(complexes - dominant) / (power(complexes) + power(dominant) + TINY)
    distance = (distance * waveforms.trust).sum(axis=1)
    width = 0.06 + 2 * np.quantile(distance, 0.15)
    return windows, np.exp(-((distance / width) ** 2))


def shape_vectors(parts: Array, trust: Array) -> Array:
    """Join the leads of each beat into one vector, whose length is the root of its size.

    Distances between such vectors count a change of shape for more than a change of size.
    """
    weighted = parts * np.sqrt(trust.mean(axis=0) / parts.shape[-1])[:, None]
    vectors = weighted.reshape(len(parts), -1)
    return vectors / (np.einsum("bt,bt->b", vectors, vectors)[:, None] + TINY) ** 0.35


def sluggishness(complexes: Array, trust: Array) -> Array:
    """Give size over slope, in seconds: a measure of QRS width that needs no boundaries."""
    slopes = power(np.diff(complexes)) * RATE_HZ**2
    return np.sqrt(((power(complexes) * trust).sum(1) + TINY) / ((slopes * trust).sum(1) + 1e-5))


def _dominant_complex(complexes: Array, trust: Array, intervals: Intervals) -> Array:
    """Pick the shape that is common, narrow and on time. It need not be the commonest."""
    sample = choose_anchors(np.zeros(len(complexes))).index
    vectors = shape_vectors(complexes[sample], trust[sample])
    kin = np.exp(-squared_distances(vectors, vectors) / 0.12)
    count = kin.sum(axis=1)
    width = np.log(sluggishness(complexes[sample], trust[sample]))
    rebound = np.clip(intervals.after - intervals.before, -0.4, 0.4)[sample]
    early = np.clip(intervals.before - intervals.usual, -0.3, 0.1)[sample]
    merit = np.log(count) + inner(kin, 2 * early - 1.5 * rebound - 3 * width) * len(kin) / count
    merit -= 3 * np.exp(-count / (0.04 * len(kin) + 0.5))  # a handful of beats is no rhythm
    weights = kin[merit.argmax()]
    return np.einsum("b,blt->lt", weights / weights.sum(), complexes[sample])


def _best_lag(wide: Array, dominant: Array, trust: Array) -> Array:
    """Give the lag, in samples, that fits each beat to the dominant one, if it is of that kind."""
    lagged = sliding_window_view(wide, dominant.shape[-1], axis=2)
    fits = np.einsum("blk,bl->bk", np.einsum("blkt,lt->blk", lagged, dominant), trust)
    best = fits[:, 1:-1].argmax(axis=1) + 1
    left, peak, right = (fits[np.arange(len(fits)), best + by] for by in (-1, 0, 1))
    between = np.clip(0.5 * (right - left) / (abs(2 * peak - left - right) + TINY), -1, 1)
    sizes = (power(centred(wide)) * trust).sum(1) * (power(dominant) * trust).sum(1)
    likeness = peak / np.sqrt(sizes * wide.shape[-1] * dominant.shape[-1] + TINY)
    return (best - _ALIGNMENT_REACH + between) * np.clip((likeness - 0.5) / 0.2, 0, 1)
