"""The geometry of the ECG strip, in millimetres of paper from its top edge downwards."""

from dataclasses import dataclass
from typing import Self

from ..state import State

GAINS_MM_MV = (2.5, 5.0, 10.0, 20.0, 40.0)
SPEEDS_MM_S = (5.0, 12.5, 25.0, 50.0, 100.0)
LEADS_AT_FIRST = 3
ROW_MM = 5.0


@dataclass(frozen=True)
class Paper:
    leads: list[int]
    lane_mm: float
    gain_mm_mv: float
    counts_per_mv: float  # 1 for a calibrated record; otherwise whatever makes the trace fit

    @classmethod
    def of(cls, state: State) -> Self:
        record, height = state.record, state.derived.typical_height
        leads = record.ecg_leads
        if len(leads) > LEADS_AT_FIRST and not state.all_leads:
            leads = list(state.measures.leads) or leads[:LEADS_AT_FIRST]
        lane_mm = {1: 55.0, 2: 30.0, 3: 25.0}.get(len(leads), 20.0)
        scale = 1.0 if record.calibrated else height / 2
        # The standard 10 mm/mV, unless the trace would overflow its lane or be hard to read.
        gain = 10.0
        while gain > GAINS_MM_MV[0] and gain * height / scale > 1.25 * lane_mm:
            gain /= 2
        while gain < GAINS_MM_MV[-1] and gain * height / scale < 6:
            gain *= 2
        return cls(leads, lane_mm, state.gain_mm_mv or gain, scale)

    @property
    def depth_mm(self) -> float:
        return len(self.leads) * self.lane_mm + ROW_MM

    def baseline_mm(self, lane: int) -> float:
        return -ROW_MM * round((lane + 0.6) * self.lane_mm / ROW_MM)
