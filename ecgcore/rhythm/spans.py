"""Arithmetic on stretches of a record: (n, 2) arrays of first and one-past-last samples."""

from collections.abc import Collection, Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..analysis import Episode
from ..dsp.segments import Spans, as_spans, merge_spans, runs, spans_to_mask

# Rhythms inside which beats cannot be counted or timed.
GAP_RHYTHMS = ("NOISE", "VF")
# Rhythms in which the sinus node does not set the pace.
ATRIAL_RHYTHMS = ("AFIB", "AFL")


def merge(spans: ArrayLike) -> Spans:
    """Sort spans, drop the empty ones, and join those that touch or overlap."""
    pairs = as_spans(spans)
    return merge_spans(pairs[pairs[:, 1] > pairs[:, 0]])


def subtract(spans: Spans, holes: Spans) -> Spans:
    """Give what is left of merged `spans` outside merged `holes`."""
    edges = np.sort(np.concatenate([spans.ravel(), holes.ravel()]))
    pieces = np.column_stack([edges[:-1], edges[1:]])
    return merge(pieces[contains(spans, pieces[:, 0]) & ~contains(holes, pieces[:, 0])])


def spans_of(episodes: Iterable[Episode], rhythms: Collection[str]) -> Spans:
    """Give the merged spans of the episodes of some rhythms."""
    return merge([(each.start, each.end) for each in episodes if each.rhythm in rhythms])


def episodes_of(rhythm: str, spans: Spans) -> list[Episode]:
    return [Episode(rhythm, start, end) for start, end in spans.tolist()]


def total_length(spans: Spans) -> int:
    return int((spans[:, 1] - spans[:, 0]).sum())


def contains(spans: Spans, samples: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Mark the sorted samples that lie inside merged spans, without a search for each sample."""
    return spans_to_mask(np.searchsorted(samples, spans), len(samples))


def crosses(spans: Spans, samples: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Mark the sorted samples whose interval from the one before touches a merged span."""
    bounds = np.searchsorted(samples, spans) + np.array([0, 1])
    return spans_to_mask(bounds, len(samples))


def unbroken(mask: NDArray[np.bool_], width: int) -> NDArray[np.bool_]:
    """Mark the places where `width` true values in a row begin, of all where they could."""
    return ~spans_to_mask(runs(~mask) - np.array([width - 1, 0]), max(0, len(mask) - width + 1))
