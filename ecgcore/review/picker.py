"""Choosing the same rows from each of an analysis's many per-beat arrays."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Up to about this many, joining stretches of rows is quicker than taking the rows one by one.
_MOST_STRETCHES = 300


class Picker:
    """Picks the rows `source`. Where that is negative, the row is `unknown` and gets a filler."""

    def __init__(self, source: NDArray[np.integer]) -> None:
        self.unknown = np.flatnonzero(source < 0)
        self._source = np.maximum(source, 0).astype(np.intp)
        cuts = np.flatnonzero(np.diff(self._source) != 1) + 1
        self._stretches = []
        if len(source) and len(cuts) < _MOST_STRETCHES:
            for first, end in pairwise([0, *cuts.tolist(), len(source)]):
                start = int(self._source[first])
                self._stretches.append(slice(start, start + end - first))

    def rows(self, values: NDArray[Any], filler: Any) -> NDArray[Any]:
        if not len(values):
            picked = np.empty((len(self._source), *values.shape[1:]), dtype=values.dtype)
        elif self._stretches:
            picked = np.concatenate([values[stretch] for stretch in self._stretches])
        else:
            picked = values.take(self._source, axis=0)
        if len(self.unknown):
            picked[self.unknown] = filler
        return picked

    def features(self, features: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
        """Pick from every feature, with NaN for the unknown rows."""
        picked = {}
        for name, values in features.items():
            needs_nan = len(self.unknown) and values.dtype.kind != "f"
            picked[name] = self.rows(values.astype(float) if needs_nan else values, np.nan)
        return picked
