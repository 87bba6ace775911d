"""The method's thresholds, printed and refitted, and its flutter network."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from .preprocessing import Floats

WEIGHTS_FILE = "weights.json"
WEIGHTS_VERSION = 1


@dataclass(frozen=True)
class Thresholds:
    """The defaults are the printed ones."""

    # Section 2.3.3: the top of each band of dimensions.
    psvt_dimension: float = 1.3
    pvc_dimension: float = 1.37
    pac_dimension: float = 1.56
    # Section 2.4.
    local_fd: float = 1.5
    short_st_samples: float = 100
    # Algorithm 1.
    long_st_samples: float = 400
    average_fdh: float = 1.43
    few_premature: float = 6
    few_suspects: float = 10
    pvc_excess: float = 15

    @property
    def band_edges(self) -> tuple[float, float, float]:
        return self.psvt_dimension, self.pvc_dimension, self.pac_dimension


@dataclass(frozen=True, eq=False)
class Network:
    """One hidden layer of tanh units, from Average-FDH and Max-ST to the chance of flutter."""

    hidden_weights: Floats
    hidden_biases: Floats
    output_weights: Floats
    output_bias: Floats

    def hidden(self, inputs: Floats) -> Floats:
        return np.tanh(np.einsum("...i,ij->...j", inputs, self.hidden_weights) + self.hidden_biases)

    def flutter_chance(self, inputs: Floats) -> Floats:
        logit = np.einsum("...j,j->...", self.hidden(inputs), self.output_weights)
        return (1 + np.tanh((logit + self.output_bias) / 2)) / 2


def shipped_thresholds(name: str) -> Thresholds:
    return Thresholds() if name == "printed" else Thresholds(**_weights()["thresholds"])


def shipped_network() -> Network:
    return Network(**{name: np.array(values) for name, values in _weights()["network"].items()})


@cache
def _weights() -> dict[str, Any]:
    weights = json.loads(files(__package__).joinpath(WEIGHTS_FILE).read_text(encoding="utf-8"))
    if weights["version"] != WEIGHTS_VERSION:
        raise ValueError(f"{WEIGHTS_FILE} is of another version; run `ecgcore train higuchi`.")
    return weights
