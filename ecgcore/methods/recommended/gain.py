"""Sudden changes of a lead's gain, which would otherwise pass for changes of shape."""

from itertools import pairwise

import numpy as np

from .arrays import TINY, Array

_SIDE = 12  # beats compared on each side of a step
_LEAST_STEP = np.log(3)
_SAME_SHAPE = 0.9


def find_gains(complexes: Array, size: Array) -> Array:
    """Give the gain of each beat and lead, from the centred complexes and their RMS sizes.

    It is 1 throughout a lead without steps. Otherwise it is the median size between two steps.
    """
    gains = np.ones_like(size)
    for lead in range(size.shape[1]):
        steps = _find_steps(complexes[:, lead], size[:, lead])
        if steps:
            for start, stop in pairwise([0, *steps, len(size)]):
                gains[start:stop, lead] = np.median(size[start:stop, lead]) or 1
    return gains


def _find_steps(complexes: Array, size: Array) -> list[int]:
    """Give the first beat after each step."""
    if len(size) < 2 * _SIDE or not size.any():
        return []
    level = np.log(np.maximum(size / size.max(), 1e-4))
    jump = abs(np.correlate(level, np.repeat([-1, 1], _SIDE) / _SIDE))
    steps = []
    while jump.max() > _LEAST_STEP:
        first = int(jump.argmax())
        around = slice(first, first + 2 * _SIDE)
        if _only_size_changes(complexes[around], size[around], level[around]):
            steps.append(first + _SIDE)
        jump[max(first - _SIDE, 0) : first + _SIDE] = 0
    return sorted(steps)


def _only_size_changes(complexes: Array, size: Array, level: Array) -> bool:
    """Tell a step from the start of another rhythm: most beats have a twin across it."""
    shapes = complexes / (size[:, None] + TINY)
    likeness = shapes[:_SIDE] @ shapes[_SIDE:].T / shapes.shape[1]
    twinned = likeness.max(axis=1) > _SAME_SHAPE
    change = level[_SIDE:][likeness.argmax(axis=1)] - level[:_SIDE]
    return bool(twinned.mean() >= 0.5 and abs(np.median(change[twinned])) > _LEAST_STEP)
