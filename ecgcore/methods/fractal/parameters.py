"""The settings of the fractal method."""

from dataclasses import dataclass

from ...fractal.grouping import check_grouping


@dataclass(frozen=True)
class Parameters:
    """Section numbers are those of Bakardjian (1992)."""

    rank_width: float = 0.05  # Fig. 6: one rank, as a share of the representative number
    delineation_units: int = 2  # Fig. 6a: how many ranks apart two clusters still merge
    learning_period_s: float = 160.0  # section 2.3.4
    max_leads: int = 3  # section 3
    detection_share: float = 0.33  # section 2.1.2: the threshold, as a share of the mean peak
    # Section 2.1.2: each search back multiplies the threshold by 0.75 in the text and by 0.25 in
    # the formula. The floor is the lowest share of the threshold that it may reach.
    search_back_factor: float = 0.75
    search_back_floor: float = 0.6
    refractory_s: float = 0.28  # section 2.1.2 gives no value

    def __post_init__(self) -> None:
        check_grouping(self.rank_width, self.delineation_units, self.learning_period_s)
        if not (self.max_leads >= 1 and self.max_leads % 1 == 0):
            raise ValueError(f"max_leads is {self.max_leads}; give a whole number from 1 up.")
        for name in ("detection_share", "search_back_factor", "search_back_floor"):
            if not 0.01 <= getattr(self, name) <= 0.99:
                raise ValueError(f"{name} is {getattr(self, name)}; give 0.01 to 0.99.")
        if not 0.15 <= self.refractory_s <= 1:
            raise ValueError(f"refractory_s is {self.refractory_s}; give 0.15 to 1 s.")
