"""An ensemble of small multilayer perceptrons, and the file that holds it."""

from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from pathlib import Path
from typing import IO, Any, Self

import numpy as np

from ...dsp.matrices import product
from .arrays import Array, Columns, as_matrix

WEIGHTS_FILE = "weights.npz"
INPUT_LIMIT = 5.0  # standard deviations; an absurd input must not outvote the others
_FORMAT_VERSION = 1

Layers = list[tuple[Array, Array]]  # weights and biases


@dataclass(frozen=True, eq=False)
class Model:
    """Networks that read the same inputs. Each was trained without one fold of the patients."""

    names: list[str]
    mean: Array
    scale: Array
    members: list[Layers]
    folds: dict[str, int]  # for each training record, the member that never saw it

    def standardise(self, inputs: Array) -> Array:
        return np.clip((inputs - self.mean) / self.scale, -INPUT_LIMIT, INPUT_LIMIT)

    def predict(self, columns: Columns) -> Array:
        """Give the members' mean probabilities of the outcomes."""
        inputs = np.ascontiguousarray(self.standardise(as_matrix(columns, self.names)))
        return np.mean([softmax(forward(layers, inputs)) for layers in self.members], axis=0)

    def without(self, source: str) -> Self:
        """Keep the members that were not trained on a record, such as "svdb/800"."""
        if source not in self.folds:
            return self
        return replace(self, members=[self.members[self.folds[source]]], folds={})


def forward(layers: Layers, inputs: Array) -> Array:
    for weights, biases in layers[:-1]:
        inputs = np.maximum(product(inputs, weights) + biases, 0)
    return product(inputs, layers[-1][0]) + layers[-1][1]


def softmax(scores: Array) -> Array:
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


@cache
def shipped_model() -> Model:
    with (resources.files(__package__) / WEIGHTS_FILE).open("rb") as file:
        return load_model(file)


def save_model(model: Model, path: Path) -> None:
    arrays: dict[str, Any] = {
        "version": _FORMAT_VERSION,
        "names": model.names,
        "scaling": [model.mean, model.scale],
        "records": list(model.folds),
        "folds": list(model.folds.values()),
    }
    for depth, layers in enumerate(zip(*model.members, strict=True)):
        arrays[f"layer_{depth}"] = np.array([np.vstack(pair) for pair in layers], np.float16)
    np.savez_compressed(path, **arrays)


def load_model(file: Path | IO[bytes]) -> Model:
    with np.load(file) as stored:
        arrays = dict(stored)
    if arrays["version"] != _FORMAT_VERSION:
        raise ValueError(
            f"The weights have format {arrays['version']}, not {_FORMAT_VERSION}; "
            "run `ecgcore train recommended`."
        )
    layers = [arrays[name].astype(np.float32) for name in arrays if name.startswith("layer_")]
    members = [[(both[:-1], both[-1]) for both in member] for member in zip(*layers, strict=True)]
    folds = dict(zip(arrays["records"].tolist(), arrays["folds"].tolist(), strict=True))
    mean, scale = arrays["scaling"]
    return Model(arrays["names"].tolist(), mean, scale, members, folds)
