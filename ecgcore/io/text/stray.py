"""Bare numbers above the samples, such as their count, their rate or a start time."""

import numpy as np

from .columns import Column

_MOST_STRAY_ROWS = 3
_FEWEST_ROWS = 100
_FAR = 10  # times the range of the samples


def count_stray_rows(columns: list[Column]) -> int:
    """Count the first rows in which no value could be a sample of its column."""
    if not columns or columns[0].row_count < _FEWEST_ROWS:
        return 0
    count = 0
    while count < _MOST_STRAY_ROWS and _is_stray(columns, count):
        count += 1
    return count


def _is_stray(columns: list[Column], row: int) -> bool:
    cells = [(column, float(column.values(row, row + 1)[0])) for column in columns]
    filled = [(column, value) for column, value in cells if np.isfinite(value)]
    return bool(filled) and all(_is_no_sample(column, row, value) for column, value in filled)


def _is_no_sample(column: Column, row: int, value: float) -> bool:
    if value <= 0 or not value.is_integer() or len(column.probe) < _FEWEST_ROWS:
        return False
    samples = column.probe[_MOST_STRAY_ROWS:]
    low, high = samples.min(), samples.max()
    distance = max(value - high, low - value)
    counts_the_rest = value == column.row_count - row - 1
    return bool(distance > 0 if counts_the_rest else distance > _FAR * (high - low) > 0)
