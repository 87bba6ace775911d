"""Fitting the two stages, each once per fold, so that every beat also gets an unseen verdict."""

from dataclasses import replace

import numpy as np

from ...methods.recommended.arrays import Array, Columns
from ...methods.recommended.features import as_matrix, context_features
from ...methods.recommended.network import Model, Stage, forward, softmax
from ...methods.recommended.outcomes import OUTCOMES
from ...progress import Progress
from .examples import FOLD_COUNT, IGNORED, Example
from .perceptron import Recipe, fit_perceptron

FIRST_RECIPE = Recipe()
SECOND_RECIPE = Recipe()
_CLASS_WEIGHTS = np.array([1.0, 1.5, 1.5, 1.2, 1.0, 0.7])
_SIMULATED_WEIGHT = 0.5


def fit_model(
    examples: list[Example], folds: dict[str, int], seed: int, progress: Progress
) -> Model:
    """The second stage learns from the first one's verdicts on patients that it had not seen."""
    progress(0, "Fitting the first network")
    columns = [example.section.columns for example in examples]
    first, unseen = fit_stage(examples, columns, folds, FIRST_RECIPE, seed)
    columns = [
        example.section.columns | context_features(example.section, shares)
        for example, shares in zip(examples, unseen, strict=True)
    ]
    progress(0.5, "Fitting the second network")
    second, _ = fit_stage(examples, columns, folds, SECOND_RECIPE, seed)
    return Model(first, second, folds)


def fit_stage(
    examples: list[Example],
    columns: list[Columns],
    folds: dict[str, int],
    recipe: Recipe,
    seed: int,
) -> tuple[Stage, list[Array]]:
    names = list(columns[0])
    counts = [len(example.classes) for example in examples]
    edges = np.cumsum(counts)[:-1]
    inputs = np.empty((sum(counts), len(names)), np.float32)
    for rows, each in zip(np.split(inputs, edges), columns, strict=True):
        rows[:] = as_matrix(each, names)
    classes = np.concatenate([example.classes for example in examples])
    chance = np.concatenate([_chances(example) for example in examples])
    fold_of_beat = np.repeat([folds[example.source] for example in examples], counts)
    drawn = inputs[np.random.default_rng(seed).choice(len(inputs), 50_000, p=chance / chance.sum())]
    stage = Stage(names, drawn.mean(axis=0), drawn.std(axis=0) + 1e-3, [])
    for rows in np.split(inputs, edges):
        rows[:] = stage.standardise(rows)
    members, unseen = [], np.empty((len(inputs), len(OUTCOMES)), np.float32)
    for fold in range(FOLD_COUNT):
        held_out = fold_of_beat == fold
        rng = np.random.default_rng([seed, fold])
        members.append(fit_perceptron(inputs, classes, chance * ~held_out, recipe, rng))
        unseen[held_out] = softmax(forward(members[-1], inputs[held_out]))
    return replace(stage, members=members), np.split(unseen, edges)


def _chances(example: Example) -> Array:
    """Weigh beats so that a patient's thousandth beat of a class counts less than the first."""
    known = example.classes != IGNORED
    counts = np.bincount(example.classes[known], minlength=len(OUTCOMES))
    weights = _CLASS_WEIGHTS * (counts + 30.0) ** -0.3
    simulated = example.kind.startswith("simulated")
    return known * weights[example.classes] * (_SIMULATED_WEIGHT if simulated else 1)
