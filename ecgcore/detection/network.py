"""The small neural networks that score candidates, events and seconds."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..dsp.matrices import product

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]

WEIGHTS_VERSION = 1


def probability(logit: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(0.5 * logit)


@dataclass(frozen=True, eq=False)
class Network:
    """A perceptron with rectified hidden layers and one output, the log-odds."""

    weights: list[Floats]
    biases: list[Floats]

    def __call__(self, features: Floats) -> Floats:
        values = features.astype(np.float32, copy=False)
        for weight, bias in zip(self.weights[:-1], self.biases, strict=False):
            values = product(values, weight)
            values += bias
            np.maximum(values, 0, out=values)
        return product(values, self.weights[-1])[:, 0] + self.biases[-1]

    def save(self, path: Path) -> Path:
        arrays: dict[str, Any] = {"version": WEIGHTS_VERSION, "layers": len(self.weights)}
        for layer, (weight, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
            arrays |= {f"weight{layer}": weight, f"bias{layer}": bias}
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(path, **arrays)
        return path

    @classmethod
    def load(cls, file: Any) -> Self:
        with np.load(file) as stored:
            if stored["version"] != WEIGHTS_VERSION:
                raise ValueError("These weights are of another version; run `ecgcore train`.")
            layers = range(stored["layers"])
            return cls([stored[f"weight{i}"] for i in layers], [stored[f"bias{i}"] for i in layers])


@cache
def shipped_network(name: str) -> Network:
    with (files(__package__) / "weights" / f"{name}.npz").open("rb") as file:
        return Network.load(file)
