"""One pass over a chunk of signal, which keeps only what the later decisions need."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dsp.segments import Chunk
from ..record import Record
from .candidates import find_candidates, trace_lead
from .conditioning import RATE, Lead, condition, rate_ratio
from .events import merge_leads
from .evidence import Evidence, weigh_candidates
from .fiducials import place_marks, rate_leads
from .network import Floats, Indices, Network, probability, shipped_network
from .sequence import choose_beats, judge_events

FRAME = 15  # 125 ms
_SPIKE_LEAD_S = (-0.02, 0.13)  # how long before the mark a ventricular pacing spike falls


class BeatRows(NamedTuple):
    """A row per beat. Columns, where there are any, are leads."""

    mark: Floats  # in working samples from the record's start
    belief: Floats
    lead_quality: Floats
    height: Floats  # of the envelope of the beats around, in the record's units
    paced: NDArray[np.bool_]


class FrameRows(NamedTuple):
    """A row per frame, and a column per lead."""

    activity: Floats  # the envelope's top, in the record's units
    valid: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Survey:
    beats: BeatRows
    frames: FrameRows


def survey_chunk(record: Record, chunk: Chunk) -> Survey:
    ratio = rate_ratio(record.fs)
    origin, start = int(chunk.read_start * ratio), int(chunk.start * ratio)
    leads = [_read_lead(record, chunk, channel) for channel in record.ecg_leads]
    stop = min(-int(-chunk.stop * ratio // 1), origin + len(leads[0].signal))
    evidence = [weigh_lead(lead, shipped_network("candidate")) for lead in leads]
    events = merge_leads(evidence)
    logit = judge_events(events, [shipped_network("event"), shipped_network("rhythm")])
    chosen = choose_beats(events.position, logit)
    chosen = chosen[
        np.isin(np.searchsorted([start, stop], origin + events.position[chosen], "right"), 1)
    ]
    at, height = events.position[chosen], events.beat_height[:, chosen]
    lead_quality = rate_leads(evidence, at)
    mark = place_marks(evidence, at, (lead_quality**2 + 1e-6) ** 2 / height**2)
    scales = np.array([lead.scale for lead in leads])
    beats = BeatRows(
        origin + mark,
        probability(logit[chosen]).astype(np.float64),
        lead_quality.T,
        height.T * scales,
        _paced(leads, mark),
    )
    frames = np.arange(start + -start % FRAME, stop, FRAME) - origin
    activity = np.column_stack([_frame_tops(lead.traces.envelope, frames) for lead in evidence])
    valid = np.column_stack([lead.valid[frames] for lead in leads])
    return Survey(beats, FrameRows(activity * scales, valid))


def join_surveys(surveys: Sequence[Survey]) -> Survey:
    beats = map(np.concatenate, zip(*(survey.beats for survey in surveys), strict=True))
    frames = map(np.concatenate, zip(*(survey.frames for survey in surveys), strict=True))
    return Survey(BeatRows(*beats), FrameRows(*frames))


def weigh_lead(lead: Lead, network: Network) -> Evidence:
    traces = trace_lead(lead)
    candidates = find_candidates(traces)
    return weigh_candidates(traces, candidates, network(candidates.features))


def _read_lead(record: Record, chunk: Chunk, channel: int) -> Lead:
    # Double precision, or a large offset would swallow the signal.
    raw = record.read(chunk.read_start, chunk.read_stop, [channel], np.float64)[0]
    return condition(raw, record.fs, chunk.read_start)


def _frame_tops(envelope: Floats, starts: Indices) -> Floats:
    tops = envelope[starts]
    for shift in range(3, FRAME, 3):
        tops = np.maximum(tops, envelope.take(starts + shift, mode="clip"))
    return tops


def _paced(leads: Sequence[Lead], mark: Floats) -> NDArray[np.bool_]:
    spikes = np.sort(np.concatenate([lead.spikes for lead in leads]))
    latest, earliest = (mark - lead_s * RATE for lead_s in _SPIKE_LEAD_S)
    return np.searchsorted(spikes, latest) > np.searchsorted(spikes, earliest)
