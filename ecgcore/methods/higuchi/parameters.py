"""The settings of the Higuchi method."""

from dataclasses import dataclass

KMAX_RANGE = range(2, 101)
THRESHOLD_SETS = ("refitted", "printed")


@dataclass(frozen=True)
class Parameters:
    kmax: int = 40  # the longest step, in samples at 250 Hz; not given in section 3
    lengthening_s: float = 0.2  # of the RR interval, which makes a beat suspect; section 2.3.3
    thresholds: str = "refitted"  # or "printed", for those of sections 2.3.3 and 2.4

    def __post_init__(self) -> None:
        if self.kmax not in KMAX_RANGE:
            raise ValueError(
                f"kmax is {self.kmax!r}; give a whole number from {KMAX_RANGE[0]} to "
                f"{KMAX_RANGE[-1]}."
            )
        if not self.lengthening_s >= 0:
            raise ValueError(f"lengthening_s is {self.lengthening_s}; give 0 or more seconds.")
        if self.thresholds not in THRESHOLD_SETS:
            raise ValueError(
                f"thresholds is {self.thresholds!r}; choose {' or '.join(THRESHOLD_SETS)}."
            )
        object.__setattr__(self, "kmax", int(self.kmax))  # a slider gives 40.0
