"""Merging the leads' candidates into events, each described by its most trusted leads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..dsp.peaks import keep_apart
from ..dsp.segments import nearest
from .evidence import LOGIT_LIMIT, Evidence
from .network import Floats, Indices, probability

_SAME_EVENT = 12  # 100 ms
_LEADS_DESCRIBED = 2


@dataclass(frozen=True, eq=False)
class Events:
    """Moments at which some lead may show a beat. Per-lead arrays are (leads, events)."""

    position: Indices
    vote: Floats  # the leads' log-odds, averaged by their trust
    size: Floats  # the logarithm of the height against nearby beats', averaged likewise
    likeness: Floats  # to the candidates around, averaged likewise: (events, measures)
    features: Floats
    trust: Floats
    beat_height: Floats


def merge_leads(leads: Sequence[Evidence]) -> Events:
    position = _event_positions(leads)
    views, trusts, heights = zip(*(_lead_view(lead, position) for lead in leads), strict=True)
    view, trust = np.array(views), np.array(trusts)
    weight = trust**2 + 1e-4
    weight /= weight.sum(axis=0)
    mean = np.einsum("le,lef->ef", weight.astype(np.float32), view)
    # A lone lead is described twice, just as two identical leads would be.
    ranks = np.minimum(np.arange(_LEADS_DESCRIBED), len(leads) - 1)
    best = np.argsort(-trust, axis=0, kind="stable")[ranks]
    described = view[best, np.arange(len(position))]
    belief = probability(view[:, :, 0])
    pooled = [(weight * belief).sum(axis=0), (trust * belief).max(axis=0)]
    likeness = mean[:, 2 : 2 + leads[0].likeness.shape[1]]
    features = np.column_stack([*described, mean[:, :5], *pooled]).astype(np.float32)
    return Events(position, mean[:, 0], mean[:, 1], likeness, features, trust, np.array(heights))


def _event_positions(leads: Sequence[Evidence]) -> Indices:
    """Of candidates that coincide, let the most convincing one stand for all."""
    position = np.concatenate([lead.position for lead in leads])
    strength = np.concatenate(
        [probability(lead.logit) * (0.1 + lead.condition_at(lead.position).trust) for lead in leads]
    )
    order = np.argsort(position, kind="stable")
    return position[order][keep_apart(position[order], strength[order], _SAME_EVENT + 1)]


def _lead_view(lead: Evidence, at: Indices) -> tuple[Floats, Floats, Floats]:
    """Give a lead's features at each event, its trust, and the height of its beats."""
    logit = np.full(len(at), -0.8 * LOGIT_LIMIT, dtype=np.float32)
    likeness = np.zeros((len(at), lead.likeness.shape[1]), dtype=np.float32)
    lag, peak = np.zeros(len(at)), at
    if len(lead.position):
        closest = nearest(lead.position, at)
        seen = abs(lead.position[closest] - at) <= _SAME_EVENT
        logit[seen], likeness[seen] = lead.logit[closest[seen]], lead.likeness[closest[seen]]
        peak = np.where(seen, lead.position[closest], at)
        lag = abs(peak - at) / _SAME_EVENT
    state = lead.condition_at(at)
    size = np.clip(np.log(lead.traces.envelope[peak] / state.height), -4, 3)
    clutter = np.minimum([state.clutter, state.near_clutter], 4)
    columns = [logit, size, likeness, lag, state.clarity, state.near_clarity, *clutter]
    return np.column_stack(columns).astype(np.float32), state.trust, state.height
