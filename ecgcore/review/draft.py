"""The editable part of an analysis, and what each edit does to it."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..analysis import Analysis
from ..dsp.segments import nearest
from .edits import STRETCH_KINDS, Edit
from .stretches import Stretches

SAME_BEAT_S = 0.15  # EC57's matching window
# Half a refractory period, so that deleting a double detection never takes the true beat beside it.
SAME_DETECTION_S = 0.1

# Values of `Rows.source` for beats that the method did not place.
ADDED, MOVED = -1, -2


@dataclass(frozen=True, eq=False)
class Rows:
    """Beats in time order. An array that an edit leaves alone is shared, never changed."""

    sample: NDArray[np.int64]
    label: NDArray[np.str_]
    cluster: NDArray[np.int64]
    corrected: NDArray[np.bool_]
    source: NDArray[np.int32]  # the row in the method's analysis, or ADDED or MOVED

    @classmethod
    def placed(cls, sample: int, label: str, cluster: int, source: int) -> Self:
        return cls(
            np.array([sample], dtype=np.int64),
            np.array([label], dtype="U1"),
            np.array([cluster], dtype=np.int64),
            np.array([True]),
            np.array([source], dtype=np.int32),
        )

    def columns(self) -> list[NDArray[Any]]:
        return [getattr(self, column.name) for column in fields(self)]

    def take(self, indices: NDArray[np.intp]) -> Self:
        return type(self)(*(column[indices] for column in self.columns()))

    def assign(self, indices: NDArray[np.intp], **values: Any) -> Self:
        changed = {name: getattr(self, name).copy() for name in values}
        for name, column in changed.items():
            column[indices] = values[name]
        return replace(self, **changed)

    def exchange(self, indices: NDArray[np.intp], new: Self) -> Self:
        """Take some rows out and put others in."""
        kept = [np.delete(column, indices) for column in self.columns()]
        at = np.searchsorted(kept[0], new.sample)
        pairs = zip(kept, new.columns(), strict=True)
        return type(self)(*(np.insert(column, at, values) for column, values in pairs))


def _no_samples() -> NDArray[np.int64]:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Change:
    """What an edit did: enough to take it back, in memory proportional to the beats it touched."""

    edit: Edit
    stretches: Stretches  # before the edit
    old: Rows  # the rows that it overwrote or removed
    inserted: NDArray[np.int64] | None = None  # None where no beat came or went
    missed: NDArray[np.int64] = field(default_factory=_no_samples)  # samples that found no beat


class Draft:
    """The beats and the stretches of an analysis, as the edits so far leave them."""

    def __init__(self, analysis: Analysis) -> None:
        beats = analysis.beats
        untouched = np.zeros(len(beats), dtype=bool)
        source = np.arange(len(beats), dtype=np.int32)
        self.rows = Rows(beats.sample, beats.label, beats.cluster, untouched, source)
        self.stretches = Stretches.of(analysis)
        self._fs = analysis.fs

    def apply(self, edit: Edit) -> Change:
        if edit.kind in STRETCH_KINDS:
            change = self._before(edit, np.zeros(0, dtype=np.intp))
            self.stretches = self.stretches.after(edit, self.rows.sample)
            return change
        if edit.kind in ("add", "move"):
            return self._place(edit)
        reach_s = SAME_DETECTION_S if edit.kind == "delete" else SAME_BEAT_S
        indices, missed = self._match(edit.samples, reach_s)
        change = replace(self._before(edit, indices), missed=missed)
        if edit.kind == "delete":
            self.rows = self.rows.exchange(indices, self.rows.take(indices[:0]))
            return replace(change, inserted=_no_samples())
        if edit.kind == "relabel":
            self.rows = self.rows.assign(indices, label=edit.label, corrected=True)
        else:
            number = self._merged_number(indices) if edit.kind == "merge" else self._new_number()
            self.rows = self.rows.assign(indices, cluster=number)
        return change

    def revert(self, change: Change) -> None:
        """Take back the latest change."""
        self.stretches = change.stretches
        old = change.old
        if change.inserted is None:
            at = np.searchsorted(self.rows.sample, old.sample)
            self.rows = self.rows.assign(
                at, label=old.label, cluster=old.cluster, corrected=old.corrected
            )
        else:
            self.rows = self.rows.exchange(np.searchsorted(self.rows.sample, change.inserted), old)

    def beats_near(self, sample: int) -> NDArray[np.intp]:
        """Index the beats so close to `sample` that a beat there would be the same one."""
        reach = int(SAME_BEAT_S * self._fs)
        return np.arange(*np.searchsorted(self.rows.sample, [sample - reach, sample + reach + 1]))

    def _before(self, edit: Edit, indices: NDArray[np.intp]) -> Change:
        return Change(edit, self.stretches, self.rows.take(indices))

    def _place(self, edit: Edit) -> Change:
        """Put a beat where the user said, in place of any that this method found there."""
        sample = int(edit.samples[-1])
        origin, _ = self._match(edit.samples[:-1], SAME_DETECTION_S)
        replaced = np.union1d(origin, self.beats_near(sample))
        change = self._before(edit, replaced)
        if len(replaced):
            cluster = int(change.old.cluster[0])
            source = ADDED if change.old.source[0] == ADDED else MOVED
        else:
            cluster, source = self._cluster_of_added(edit.label), ADDED
        self.rows = self.rows.exchange(replaced, Rows.placed(sample, edit.label, cluster, source))
        return replace(change, inserted=edit.samples[-1:])

    def _match(
        self, samples: NDArray[np.int64], reach_s: float
    ) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
        """Give the indices of the beats at these samples, and the samples that have none."""
        beats = self.rows.sample
        if not len(beats):
            return np.zeros(0, dtype=np.intp), samples
        indices = np.minimum(np.searchsorted(beats, samples), len(beats) - 1)
        if np.array_equal(beats[indices], samples):
            return indices, _no_samples()
        indices = nearest(beats, samples)
        found = np.abs(beats[indices] - samples) <= reach_s * self._fs
        return np.unique(indices[found]), samples[~found]

    def _new_number(self) -> int:
        return int(self.rows.cluster.max(initial=0)) + 1

    def _merged_number(self, indices: NDArray[np.intp]) -> int:
        """Give the lowest number that no other beat has, of those that these beats have."""
        cluster = self.rows.cluster.astype(np.intp)
        sizes = np.bincount(cluster)
        whole = (np.bincount(cluster[indices], minlength=len(sizes)) == sizes) & (sizes > 0)
        return int(whole.argmax()) if whole.any() else self._new_number()

    def _cluster_of_added(self, label: str) -> int:
        """Keep added beats of one class together, and out of the clusters found by shape."""
        added = np.flatnonzero(self.rows.source == ADDED)
        alike = added[self.rows.label[added] == label]
        return int(self.rows.cluster[alike[0]]) if len(alike) else self._new_number()
