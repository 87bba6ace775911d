"""The settings of the recommended analysis."""

from dataclasses import dataclass

from ...fractal.grouping import check_grouping


@dataclass(frozen=True)
class Parameters:
    """They shape the clusters and change no label. Sections are those of Bakardjian (1992)."""

    rank_width: float = 0.05  # Fig. 6: one rank, as a share of the representative number
    delineation_units: int = 2  # Fig. 6a: how many ranks apart two clusters still merge
    learning_period_s: float = 160.0  # section 2.3.4

    def __post_init__(self) -> None:
        check_grouping(self.rank_width, self.delineation_units, self.learning_period_s)
