"""The analysis as it stands after a review's edits."""

from dataclasses import dataclass, field, fields, replace

import numpy as np
from numpy.typing import NDArray

from ..analysis import Analysis, Beats
from ..record import Record
from .draft import ADDED, MOVED, Draft, Rows
from .measurements import Measurements, pick_features, pick_rows
from .timeline import Timeline

CORRECTED_REASON = "Set in review"


@dataclass(frozen=True, eq=False)
class ReviewedAnalysis(Analysis):
    """An analysis with corrections, which the exports can tell from the method's own result."""

    corrected: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, dtype=bool))
    edit_counts: dict[str, int] = field(default_factory=dict)  # by kind of edit


def corrected_beats(analysis: Analysis) -> NDArray[np.bool_]:
    """Mark the beats that a person relabelled, added or moved."""
    if isinstance(analysis, ReviewedAnalysis):
        return analysis.corrected
    return np.zeros(len(analysis.beats), dtype=bool)


def edit_counts(analysis: Analysis) -> dict[str, int]:
    return analysis.edit_counts if isinstance(analysis, ReviewedAnalysis) else {}


class Assembler:
    """Builds whole analyses from drafts of one base, reusing whatever an edit left alone."""

    def __init__(self, record: Record, base: Analysis) -> None:
        self._base = base
        self._measurements = Measurements(record, base)
        self._timeline = Timeline(base)
        self._laid_out = base

    def assemble(
        self, draft: Draft, counts: dict[str, int], warnings: list[str]
    ) -> ReviewedAnalysis:
        rows = draft.rows
        if rows.sample is not self._laid_out.beats.sample:
            self._laid_out = self._lay_out(rows)
        base = self._laid_out
        beats = _with_corrections(base.beats, rows)
        values = {each.name: getattr(base, each.name) for each in fields(Analysis)}
        values |= {
            "beats": beats,
            "episodes": self._timeline.episodes(draft),
            "warnings": [*base.warnings, *warnings],
        }
        return ReviewedAnalysis(**values, corrected=rows.corrected, edit_counts=counts)

    def _lay_out(self, rows: Rows) -> Analysis:
        """Give the base with a row for each of these beats, whatever their labels."""
        source = rows.source.astype(np.intp)
        placed = np.flatnonzero(source < 0)
        own = self._base.beats
        beats = replace(
            own,
            sample=rows.sample,
            detail=pick_rows(own.detail, source, placed, ""),
            confidence=pick_rows(own.confidence, source, placed, np.nan),
            reason=pick_rows(own.reason, source, placed, ""),
            features=pick_features(own.features, source, placed),
        )
        fractal, grouping = self._measurements.rows_for(source, placed, rows.sample[placed])
        return replace(self._base, beats=beats, fractal=fractal, grouping=grouping)


def _with_corrections(beats: Beats, rows: Rows) -> Beats:
    corrected = np.flatnonzero(rows.corrected)
    detail, confidence, reason = beats.detail.copy(), beats.confidence.copy(), beats.reason.copy()
    detail[corrected] = "relabelled"
    detail[rows.source == ADDED] = "added"
    detail[rows.source == MOVED] = "moved"
    confidence[corrected] = 1.0
    reason[corrected] = CORRECTED_REASON
    return Beats(rows.sample, rows.label, detail, rows.cluster, confidence, reason, beats.features)
