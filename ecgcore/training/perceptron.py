"""Fitting the detector's networks: Adam on the cross-entropy, mostly over the hard examples."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..detection.network import Floats, Network, probability

_BATCH = 512
_LEARNING_RATE = 4e-3
_RESCORE_EVERY = 3


def fit_network(
    features: Floats,
    truth: Floats,
    weight: Floats,
    hidden: Sequence[int],
    rng: np.random.Generator,
    epochs: int = 24,
    decay: float = 0.02,
    easy_share: float = 0.12,
    jitter: float = 0.0,
) -> Network:
    """Fit a network to `truth` of 0 or 1. `features` are float32, and are standardised in place.

    An epoch takes only `easy_share` of the examples that are already right, weighted up to match.
    `jitter` blurs each feature by that many standard deviations, so that none is relied on alone.
    """
    mean = features.mean(axis=0, dtype=np.float64).astype(np.float32)
    features -= mean
    spread = np.sqrt(np.einsum("ij,ij->j", features, features) / len(features)) + 1e-3
    features /= spread
    network = _random_network([features.shape[1], *hidden, 1], rng)
    optimiser = _Adam([*network.weights, *network.biases], decay)
    chance = np.full(len(truth), max(easy_share, 0.3))
    for epoch in range(epochs):
        if epoch % _RESCORE_EVERY == 1 and easy_share < 1:
            parts = np.array_split(features, len(features) // 8192 + 1)
            error = abs(probability(np.concatenate([network(part) for part in parts])) - truth)
            chance = np.minimum(easy_share + 15 * error, 1)
        taken = rng.permutation(np.flatnonzero(rng.random(len(truth)) < chance))
        boost = (weight / chance).astype(np.float32)
        batches = np.array_split(taken, len(taken) // _BATCH + 1)
        for step, rows in enumerate(batches):
            rate = _LEARNING_RATE * (1 - (epoch + step / len(batches)) / epochs)
            batch = features[rows]
            if jitter:
                batch += jitter * 12**0.5 * (rng.random(batch.shape, dtype=np.float32) - 0.5)
            optimiser.step(_gradients(network, batch, truth[rows], boost[rows]), rate)
    network.weights[0] /= spread[:, None]
    network.biases[0] -= mean @ network.weights[0]
    return network


def _random_network(sizes: Sequence[int], rng: np.random.Generator) -> Network:
    weights = [rng.normal(0, shape[0] ** -0.5, shape) for shape in pairwise(sizes)]
    return Network(
        [weight.astype(np.float32) for weight in weights],
        [np.zeros(size, dtype=np.float32) for size in sizes[1:]],
    )


def _gradients(network: Network, features: Floats, truth: Floats, weight: Floats) -> list[Floats]:
    inputs = [features]
    for matrix, bias in zip(network.weights[:-1], network.biases, strict=False):
        inputs.append(np.maximum(inputs[-1] @ matrix + bias, 0))
    logit = (inputs[-1] @ network.weights[-1] + network.biases[-1])[:, 0]
    delta = ((probability(logit) - truth) * weight / _BATCH)[:, None]
    of_weights: list[Floats] = []
    of_biases: list[Floats] = []
    for layer in reversed(range(len(inputs))):
        of_weights.insert(0, inputs[layer].T @ delta)
        of_biases.insert(0, delta.sum(axis=0))
        if layer:
            delta = (delta @ network.weights[layer].T) * (inputs[layer] > 0)
    return of_weights + of_biases


class _Adam:
    """Adam with decoupled weight decay, which updates the parameters in place."""

    def __init__(self, parameters: list[Floats], decay: float) -> None:
        self._parameters, self._decay, self._steps = parameters, decay, 0
        self._means = [np.zeros_like(parameter) for parameter in parameters]
        self._squares = [np.zeros_like(parameter) for parameter in parameters]

    def step(self, gradients: list[Floats], rate: float) -> None:
        self._steps += 1
        correction = (1 - 0.99**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        for parameter, gradient, mean, square in zip(
            self._parameters, gradients, self._means, self._squares, strict=True
        ):
            gradient += 1e-15  # a dead unit's moments would turn subnormal, which is slow
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient * gradient - square)
            parameter *= 1 - rate * self._decay
            parameter -= (rate * correction) * mean / (np.sqrt(square) + 1e-8)
