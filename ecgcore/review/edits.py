"""Corrections, tied to times rather than to any one analysis's beats."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..labels import CLASSES

# The rhythms that methods find in the signal. The others follow from the beats' labels.
MARKABLE_RHYTHMS = ("AFIB", "AFL", "VF")
STRETCH_KINDS = ("mark_noise", "clear_noise", "mark_rhythm", "clear_rhythm")
# Each kind of edit, and how many samples it names; None for one or more.
SAMPLES_OF_KIND = {
    "relabel": None,
    "merge": None,
    "split": None,
    "delete": None,
    "add": 1,
    "move": 2,
    **dict.fromkeys(STRETCH_KINDS, 2),
}
LABELLED_KINDS = ("relabel", "add", "move")


class ReviewError(ValueError):
    """An edit cannot be made, or a saved review cannot be opened."""


@dataclass(frozen=True, eq=False)
class Edit:
    """One step of a review.

    `samples` are the beats concerned, in order; a move's old and new position; or the start and
    end of a stretch. `label` is a class, or the rhythm that is marked.
    """

    kind: str
    samples: NDArray[np.int64]
    label: str = ""

    def __post_init__(self) -> None:
        if self.kind not in SAMPLES_OF_KIND:
            raise ReviewError(f"There is no edit {self.kind!r}.")
        if self.kind in LABELLED_KINDS and self.label not in CLASSES:
            raise ReviewError(
                f"There is no class {self.label!r}; choose from {', '.join(CLASSES)}."
            )
        if self.kind == "mark_rhythm" and self.label not in MARKABLE_RHYTHMS:
            raise ReviewError(
                f"The rhythm {self.label!r} cannot be marked; choose from "
                f"{', '.join(MARKABLE_RHYTHMS)}. The others follow from the beats' labels."
            )
        if self.label and self.kind not in (*LABELLED_KINDS, "mark_rhythm"):
            raise ReviewError(f"An edit {self.kind!r} cannot have a label.")
        if len(self.samples) != (SAMPLES_OF_KIND[self.kind] or max(len(self.samples), 1)):
            raise ReviewError(f"An edit {self.kind!r} cannot have {len(self.samples)} samples.")
        if self.kind != "move" and np.any(self.samples[1:] <= self.samples[:-1]):
            raise ReviewError(f"The samples of an edit {self.kind!r} must increase.")
