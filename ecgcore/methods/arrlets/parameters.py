"""The settings of the arrlets method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """The paper names each of these tests but gives no value; these were chosen on DS1."""

    smoothing: float = 0.17  # the width of the network's Gaussian kernels, in feature units
    min_log_density: float = -25.0  # the least density, as its common logarithm
    min_posterior: float = 0.6  # the least probability where the density peaks
    min_hold_s: float = 0.016  # how long the class must stay the winner
    refractory_s: float = 0.2  # not in the paper: of two arrlets closer than this, one stays

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if not low <= getattr(self, name) <= high:
                raise ValueError(f"{name} is {getattr(self, name)}; give {low} to {high}.")


_RANGES = {
    "smoothing": (0.02, 1),
    "min_log_density": (-200, 20),
    "min_posterior": (0, 1),
    "min_hold_s": (0, 0.2),
    "refractory_s": (0.05, 1),
}
