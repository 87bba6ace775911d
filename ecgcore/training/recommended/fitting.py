"""Fitting one network per fold of patients, which gives an ensemble and its cross-validation."""

import numpy as np

from ...methods.recommended.arrays import Array, as_matrix
from ...methods.recommended.network import Model
from ...methods.recommended.outcomes import OUTCOMES
from ...progress import Progress, silent
from .examples import FOLD_COUNT, IGNORED, Example
from .perceptron import Recipe, fit_perceptron

RECIPE = Recipe()
_OUTCOME_WEIGHTS = np.array([1.0, 1.7, 1.5, 0.9, 0.7, 0.7])
_SIMULATED_WEIGHT = 0.7


def fit_model(
    examples: list[Example],
    folds: dict[str, int],
    recipe: Recipe,
    seed: int,
    progress: Progress = silent,
) -> Model:
    names = list(examples[0].columns)
    counts = [len(example.classes) for example in examples]
    inputs = np.empty((sum(counts), len(names)), np.float32)
    blocks = np.split(inputs, np.cumsum(counts)[:-1])
    for block, example in zip(blocks, examples, strict=True):
        block[:] = as_matrix(example.columns, names)
    classes = np.concatenate([example.classes for example in examples])
    chance = np.concatenate([_chances(example) for example in examples])
    fold_of_beat = np.repeat([folds[example.source] for example in examples], counts)
    drawn = inputs[np.random.default_rng(seed).choice(len(inputs), 50_000, p=chance / chance.sum())]
    model = Model(names, drawn.mean(axis=0), drawn.std(axis=0) + 1e-3, [], folds)
    for block in blocks:
        block[:] = model.standardise(block)
    for fold in range(FOLD_COUNT):
        progress(fold / FOLD_COUNT, f"Fitting network {fold + 1} of {FOLD_COUNT}")
        rng = np.random.default_rng([seed, fold])
        seen = chance * (fold_of_beat != fold)
        model.members.append(fit_perceptron(inputs, classes, seen, recipe, rng))
    return model


def _chances(example: Example) -> Array:
    """Weigh beats so that a patient's thousandth beat of a class counts less than the first."""
    known = example.classes != IGNORED
    counts = np.bincount(example.classes[known], minlength=len(OUTCOMES))
    weights = _OUTCOME_WEIGHTS * (counts + 30.0) ** -0.3
    return known * weights[example.classes] * (_SIMULATED_WEIGHT if example.simulated else 1)
