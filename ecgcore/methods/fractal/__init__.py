"""Bakardjian's ventricular beat classifier using fractal number clustering (1992).

docs/methods/fractal.md lists every departure from the paper.
"""

from dataclasses import replace

import numpy as np

from ...analysis import Analysis, Beats
from ...fractal.leads import choose_leads
from ...fractal.measure import measure_beats
from ...progress import Progress, portion
from ...record import Record
from ...rhythm.episodes import find_episodes
from .detection import detect_beats
from .explanation import explain
from .parameters import Parameters
from .regroup import regroup

__all__ = ["Parameters", "analyze", "explain", "recluster"]

SHORTEST_RECORD_S = 3.0
_LABELS = np.array(["N", "V"])
_DETAILS = np.array(["typical", "ectopic"], dtype=object)
_REASONS = np.array(
    ["sign and area like the typical beat's", "sign or area unlike the typical beat's"],
    dtype=object,
)


def analyze(record: Record, parameters: Parameters, progress: Progress) -> Analysis:
    leads = choose_leads(record, int(parameters.max_leads))
    samples = detect_beats(record, leads, parameters, portion(progress, 0, 0.6))
    measures = measure_beats(record, samples, leads=leads, progress=portion(progress, 0.6, 1))
    ungrouped = Analysis(
        "fractal",
        parameters,
        record.fs,
        record.sample_count,
        Beats.of(samples),
        warnings=_warnings(record, leads, len(samples), parameters),
        fractal=measures,
    )
    return recluster(ungrouped, parameters)


def recluster(analysis: Analysis, parameters: Parameters) -> Analysis:
    """Label and cluster the measured beats, replacing only the old grouping's own warnings."""
    _, grouping = regroup(analysis, parameters)
    kind = grouping.ectopic.astype(np.intp)
    beats = replace(
        analysis.beats,
        label=_LABELS.take(kind),
        detail=_DETAILS.take(kind),
        reason=_REASONS.take(kind),
        cluster=grouping.cluster,
    )
    stale = analysis.grouping.warnings if analysis.grouping else ()
    warnings = [*(text for text in analysis.warnings if text not in stale), *grouping.warnings]
    episodes = analysis.episodes
    # Only the learning period can change a label, and with it the episodes.
    if analysis.grouping is None or (analysis.grouping.ectopic != grouping.ectopic).any():
        episodes = find_episodes(beats.sample, beats.label, analysis.fs, analysis.sample_count)
    return replace(
        analysis,
        parameters=parameters,
        beats=beats,
        episodes=episodes,
        warnings=warnings,
        grouping=grouping,
    )


def _warnings(
    record: Record, leads: tuple[int, ...], beat_count: int, parameters: Parameters
) -> list[str]:
    warnings = []
    if record.duration_s < SHORTEST_RECORD_S:
        warnings.append(
            f"The record is too short for the fractal method, which needs {SHORTEST_RECORD_S:g} s "
            "or more to learn what a typical beat is."
        )
    elif not beat_count:
        warnings.append("No beats were found: the signal is flat, or nothing stands out of noise.")
    if len(leads) < min(len(record.ecg_leads), parameters.max_leads):
        left_out = ", ".join(record.leads[lead] for lead in record.ecg_leads if lead not in leads)
        warnings.append(f"Left out as flat or too noisy: {left_out}.")
    return warnings
