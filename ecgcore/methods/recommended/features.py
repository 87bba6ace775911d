"""The inputs of the two networks, for one section of a record."""

from dataclasses import dataclass

import numpy as np

from ...record import Record
from . import atrial, ventricular
from .arrays import Array, Columns, correlation, local_mean, power, shifted
from .dominant import align_beats, shape_vectors
from .outcomes import OUTCOMES
from .similarity import Kinship, choose_anchors, find_kin, squared_distances
from .timing import Intervals, measure_intervals, timing_features
from .windows import QRS, T_WAVE, centred, cut_waveforms

_SHAPE_POOLED = (
    *("early", "early_to_long", "rebound", "pause", "step", "compensation"),
    *("width", "sluggishness", "width_change", "sluggishness_change", "discordance"),
    *("qrs_unlike", "qrs_size", "t_distance_score", "t_opposes_change"),
    *("p_likeness", "p_near_gain", "noise", "pacing"),
)
_P_POOLED = ("early", "early_to_long", "rebound", "step", "p_late_distance_score", "p_likeness")


@dataclass(frozen=True, eq=False)
class Section:
    """Up to about half an hour of beats, measured against one another."""

    columns: Columns  # the first network's inputs
    intervals: Intervals
    complexes: Array  # (beats, leads, samples)
    shapes: Array  # the same with most of the T wave, at half the rate
    p_waves: Array
    trust: Array
    shape_kin: Kinship  # beats with a like QRS complex
    p_kin: Kinship  # those with a like P wave too


def measure_section(record: Record, samples: Array, paced: Array, quality: Array) -> Section:
    """Measure one or more beats. `paced` and `quality` are the detector's."""
    waveforms = cut_waveforms(record, samples)
    trust = waveforms.trust
    intervals = measure_intervals(samples / record.fs)
    windows, typical = align_beats(waveforms, intervals)
    template = ventricular.local_template(windows, typical)
    whole_p, near_p = atrial.p_waves(windows, typical)

    columns = timing_features(intervals, typical)
    for name, values in ventricular.own_shape_features(windows, trust).items():
        columns[name] = values
        columns[f"{name}_change"] = values - local_mean(values, 40, typical)
    columns |= ventricular.template_features(windows, template, trust, typical)
    columns |= ventricular.neighbour_features(windows, trust, waveforms.noise)
    columns |= atrial.p_wave_features(whole_p, near_p, typical, intervals)
    columns |= {
        "pacing": paced.astype(np.float32),
        "pacing_share": np.full(len(samples), np.sqrt(paced.mean())),
        "quality": quality,
        "typical": typical,
        "typical_-1": shifted(typical, -1),
        "typical_+1": shifted(typical, 1),
        "typical_share": local_mean(typical, 20),
        "beat_count": np.full(len(samples), np.log(min(len(samples), 100))),
    }

    complexes = centred(windows[..., QRS])
    shapes = centred(windows[..., QRS.start : T_WAVE.start + 20 : 2])
    early = np.clip(-4 * columns["early"] - 0.3, 0, 1)
    shape_kin, p_kin = _kinships(complexes, whole_p, trust, np.maximum(1 - typical, early))
    columns |= _kin_features(columns, intervals, whole_p, shape_kin, p_kin)
    return Section(columns, intervals, complexes, shapes, whole_p, trust, shape_kin, p_kin)


def context_features(section: Section, first: Array) -> Columns:
    """Describe each beat again, given the first network's probabilities of the outcomes."""
    normal, supraventricular, ventricular = first[:, 0], first[:, 1], first[:, 2]
    before = section.intervals.before
    sinus = local_mean(before, 12, normal * shifted(normal, -1))
    scatter = local_mean(abs(before - sinus), 20, normal * shifted(normal, -1))
    columns = {
        "early_to_sinus": before - sinus,
        "early_to_sinus_score": np.arcsinh((before - sinus) / (scatter + 0.01)),
        "early_to_normal": before - local_mean(before, 40, normal**2),
        "pause_to_sinus": section.intervals.after - sinus,
        "sinus_scatter": np.log(scatter + 0.01),
    }
    views = {"own": first, "shape_kin": section.shape_kin.mean(first, 0.2)}
    views |= {"p_kin": section.p_kin.mean(first, 0.2), "nearby": local_mean(first, 15)}
    for view, shares in views.items():
        for code, name in enumerate(OUTCOMES):
            columns[f"{view}_{name}"] = _soft_logit(shares[:, code])
    for by in (-2, -1, 1, 2):
        columns[f"S_{by:+d}"] = shifted(supraventricular, by)
        columns[f"V_{by:+d}"] = shifted(ventricular, by)
    waves = section.p_waves
    columns |= atrial.comparison("p_sinus", waves, local_mean(waves, 50, normal**2), normal)
    ectopic_wave = local_mean(waves, 1000, supraventricular**2)
    columns["p_ectopic_distance"] = np.log(power(waves - ectopic_wave) + 0.1)
    for name, weights, reach in (("normal", normal, 30), ("ventricular", ventricular, 1000)):
        likeness = correlation(section.complexes, local_mean(section.complexes, reach, weights**2))
        columns[f"unlike_{name}"] = (np.log(1.003 - likeness) * section.trust).sum(axis=1)
    return columns


def as_matrix(columns: Columns, names: list[str]) -> Array:
    return np.array([columns[name] for name in names], dtype=np.float32).T


def _soft_logit(share: Array) -> Array:
    return np.log((np.maximum(share, 0) + 0.02) / (1.02 - np.minimum(share, 1)))


def _kinships(
    complexes: Array, p_waves: Array, trust: Array, oddness: Array
) -> tuple[Kinship, Kinship]:
    anchors = choose_anchors(oddness)
    vectors = shape_vectors(complexes, trust)
    shape_distances = squared_distances(vectors, vectors[anchors.index]) * np.float32(1 / 0.08)
    # Dividing by size widens the kernel for the large, variable waves of early beats.
    waves = p_waves / np.sqrt(p_waves.shape[1] * (1 + 0.15 * power(p_waves)))[:, None]
    p_distances = squared_distances(waves, waves[anchors.index])
    p_distances += 0.5 * shape_distances
    return find_kin(shape_distances, anchors), find_kin(p_distances, anchors)


def _kin_features(
    columns: Columns, intervals: Intervals, p_waves: Array, shape_kin: Kinship, p_kin: Kinship
) -> Columns:
    found = {}
    for prefix, kin, names in (("kin", shape_kin, _SHAPE_POOLED), ("p_kin", p_kin, _P_POOLED)):
        before = intervals.before
        means = kin.mean(np.column_stack([as_matrix(columns, list(names)), before, before**2]))
        found |= {f"{prefix}_{name}": means[:, place] for place, name in enumerate(names)}
        variance = np.maximum(means[:, -1] - means[:, -2] ** 2, 0)
        found[f"{prefix}_early_to_kin"] = before - means[:, -2]
        found[f"{prefix}_coupling_spread"] = np.log(variance + 1e-3)
        found[f"{prefix}_share"] = np.log((kin.total + 1) / len(before) + 0.003)
        found[f"{prefix}_count"] = np.log(np.minimum(kin.total, 20) + 0.3)
    shared_wave = shape_kin.mean(p_waves, 0.05)
    found["kin_p_agreement"] = correlation(p_waves, shared_wave) * np.minimum(shape_kin.total, 1)
    return found
