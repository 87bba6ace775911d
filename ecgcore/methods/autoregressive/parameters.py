"""The settings of the autoregressive method."""

from dataclasses import dataclass

ORDERS = range(1, 11)  # the shipped weights hold six stages for each


@dataclass(frozen=True)
class Parameters:
    order: int = 4  # Results, "AR modeling results"
    run_segments: int = 3  # not in the paper: how many segments in a row make an episode

    def __post_init__(self) -> None:
        if self.order not in ORDERS:
            raise ValueError(
                f"order is {self.order!r}; give a whole number from {ORDERS[0]} to {ORDERS[-1]}."
            )
        if not (self.run_segments >= 1 and self.run_segments % 1 == 0):
            raise ValueError(f"run_segments is {self.run_segments}; give a whole number from 1 up.")
        object.__setattr__(self, "order", int(self.order))  # a slider gives 4.0
