"""Progress reports from long computations."""

from collections.abc import Callable

# Called with the fraction done and a few words for the user. It may raise to cancel the work.
Progress = Callable[[float, str], None]


def silent(fraction: float, stage: str) -> None:
    """Ignore a progress report."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """Map one step's own 0 to 1 onto `start` to `end` of the whole job."""
    return lambda fraction, stage: progress(start + (end - start) * fraction, stage)
