"""Class probabilities for every beat of a record, a section at a time."""

from dataclasses import dataclass

import numpy as np

from ...detection.multilead import Detection
from ...dsp.segments import chunks
from ...progress import Progress
from ...record import Record
from .arrays import Array, Columns
from .clusters import ShapeGroups, group_shapes
from .features import Section, context_features, measure_section
from .network import Model

SECTION_BEATS = 3500  # about half an hour; each section finds its own dominant beat
_MARGIN_BEATS = 100


@dataclass(frozen=True, eq=False)
class Classification:
    shares: Array  # (beats, outcomes): the second network's probabilities
    features: Columns  # what the user is shown
    groups: list[ShapeGroups]  # per section


def classify_beats(
    record: Record, detection: Detection, model: Model, progress: Progress
) -> Classification:
    """There is at least one beat."""
    count = len(detection.sample)
    size = -(-count // -(-count // SECTION_BEATS))  # equal sections, so that none is a stub
    shares, features, groups = [], [], []
    for start, stop, first, last in chunks(count, size, _MARGIN_BEATS):
        progress(start / count, "Classifying beats")
        section = measure_section(
            record,
            detection.sample[first:last],
            detection.paced[first:last],
            detection.quality[first:last],
        )
        context = context_features(section, model.first.predict(section.columns))
        columns = section.columns | context
        own = slice(start - first, stop - first)
        shares.append(model.second.predict(columns)[own])
        features.append({name: each[own] for name, each in _shown(section, columns).items()})
        groups.append(group_shapes(section.shapes[own], section.trust[own], shares[-1]))
    joined = {name: np.concatenate([part[name] for part in features]) for name in features[0]}
    return Classification(np.concatenate(shares), joined, groups)


def _shown(section: Section, columns: Columns) -> Columns:
    """Turn the most telling inputs back into quantities with units."""

    def percent(name: str) -> Array:
        return 100 * np.expm1(columns[name])

    known = section.intervals.known
    shown = {
        "rr_before_s": np.where(known[:-1], np.exp(section.intervals.before), np.nan),
        "rr_after_s": np.where(known[1:], np.exp(section.intervals.after), np.nan),
        "early_percent": np.where(known[:-1], -percent("early_to_sinus"), np.nan),
        "pause_percent": np.where(known[1:], percent("pause_to_sinus"), np.nan),
        "qrs_width_s": np.exp(columns["width"]),
        "qrs_width_change_percent": percent("width_change"),
        "qrs_size_change_percent": 100 * np.expm1(columns["qrs_size"] / 2),
        "qrs_correlation": 1.003 - np.exp(columns["qrs_unlike"]),
        "t_correlation": columns["t_likeness"],
        "p_correlation": columns["p_sinus_likeness"],
        "p_to_noise_ratio": np.exp(columns["p_late_clarity"] / 2),
        "similar_beats_percent": 100 * (section.shape_kin.total + 1) / len(section.trust),
        "dominant_likeness": columns["typical"],
        "signal_quality": columns["quality"],
    }
    return {name: values.astype(np.float32) for name, values in shown.items()}
