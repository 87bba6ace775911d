"""The settings of the template method."""

from dataclasses import dataclass

WINDOWS = range(10, 41, 5)  # templates are shipped for each
MATCHINGS = ("euclidean", "correlation")


@dataclass(frozen=True)
class Parameters:
    window: int = 15  # W, in samples at 360 Hz; section V-A
    matching: str = "euclidean"  # equation 4, or "correlation" for equation 5; section V-A

    def __post_init__(self) -> None:
        if self.window not in WINDOWS:
            raise ValueError(
                f"window is {self.window!r}; there are templates for "
                f"{', '.join(map(str, WINDOWS))} samples."
            )
        if self.matching not in MATCHINGS:
            raise ValueError(f"matching is {self.matching!r}; choose {' or '.join(MATCHINGS)}.")
        object.__setattr__(self, "window", int(self.window))  # a slider gives 15.0
