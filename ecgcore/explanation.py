"""How a method decided on one beat, as data that any front end can draw."""

from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    x: NDArray[Any]
    y: NDArray[Any]
    style: Literal["line", "dashed", "points", "bars"] = "line"


@dataclass(frozen=True, eq=False)
class Chart:
    """A plot of up to six series. With `categories`, x counts 0, 1, ... through those names."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    categories: tuple[str, ...] = ()


@dataclass(frozen=True)
class Step:
    """One test on the way to a label, such as ("Area within 30% of typical?", "No: +64%")."""

    question: str
    answer: str


@dataclass(frozen=True)
class Knob:
    """The parameter to play with: a field of the method's `Parameters`, and its useful range."""

    field: str
    title: str
    low: float
    high: float
    step: float


@dataclass(frozen=True, eq=False)
class Explanation:
    summary: str  # two or three sentences that a student can follow
    charts: tuple[Chart, ...]  # at most three
    steps: tuple[Step, ...]
    outcome: str  # the label that these steps lead to, in words
    knob: Knob
