"""The quickest parser, for blocks of plain decimals: array operations on the bytes themselves."""

import numpy as np
from numpy.typing import NDArray

from .cells import Kind
from .clock import LONGEST_CLOCK, parse_clocks
from .layout import Layout

_Bytes = NDArray[np.uint8]
_Positions = NDArray[np.intp]

_MAX_DIGITS = 19  # As many as 64 bits hold.
_EXACT_DIGITS = 15  # Up to here, dividing by a power of ten rounds as `float` does.
_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(_EXACT_DIGITS + 1)])
_MARGIN = bytes(LONGEST_CLOCK)
_NEWLINE = ord("\n")


def parse_plain(block: str, layout: Layout) -> dict[int, NDArray[np.float64]] | None:
    """Give the number and clock columns, or None unless every line is a whole, plain row.

    A plain number is digits with perhaps a minus sign and a decimal mark. Empty cells are NaN.
    """
    if layout.grouped_digits or '"' in block or "#" in block or "%" in block:
        return None
    data = np.frombuffer(_MARGIN + block.encode() + b"\n" + _MARGIN, np.uint8)
    width, is_newline = len(layout.kinds), data == _NEWLINE
    ends = np.flatnonzero(is_newline | (data == ord(layout.separator)))
    line_ends = ends[width - 1 :: width]
    if len(ends) != width * np.count_nonzero(is_newline) or not is_newline[line_ends].all():
        return None
    starts = np.concatenate([[len(_MARGIN)], ends[:-1] + 1]).astype(np.intp)
    if np.any(line_ends - starts[::width] < width):
        return None  # A row without any value is no sample.
    columns = {}
    for position, kind in enumerate(layout.kinds):
        bounds = starts[position::width], ends[position::width]
        if layout.separator == " " and np.any(bounds[0] == bounds[1]):
            return None
        if kind in (Kind.NUMBER, Kind.CLOCK):
            values = (
                _clocks(data, *bounds)
                if kind is Kind.CLOCK
                else _numbers(data, *bounds, layout.decimal_marks[-1])
            )
            if values is None:
                return None
            columns[position] = values
    return columns


def _windows(data: _Bytes, starts: _Positions, length: int) -> _Bytes:
    """Copy `length` bytes from each start, as rows."""
    strings = np.ndarray(len(data) - length + 1, f"V{length}", data, strides=(1,))
    return strings[starts].view(np.uint8).reshape(-1, length)


def _clocks(data: _Bytes, starts: _Positions, ends: _Positions) -> NDArray[np.float64] | None:
    lengths = ends - starts
    longest = max(int(lengths.max()), 1)
    if longest > LONGEST_CLOCK:
        return None
    characters = _windows(data, starts, longest)
    if lengths.min() < longest:
        characters *= np.arange(longest) < lengths[:, None]
    seconds = parse_clocks(characters.view(f"S{longest}").ravel())
    return None if np.any(np.isnan(seconds) & (lengths > 0)) else seconds


def _numbers(
    data: _Bytes, starts: _Positions, ends: _Positions, decimal_mark: str
) -> NDArray[np.float64] | None:
    is_negative = data[starts] == ord("-")
    lengths = ends - starts - is_negative
    longest = max(int(lengths.max()), 1)
    if longest > _MAX_DIGITS:
        return None
    # A row for each place, with the cells aligned at their ends and zeros in front of them.
    characters = np.ascontiguousarray(_windows(data, ends - longest, longest).T)
    places = np.arange(longest - 1, -1, -1, dtype=np.uint8)[:, None]
    inside = places < lengths.astype(np.uint8)
    is_mark = ((characters == ord(decimal_mark)) & inside).view(np.uint8)
    digits = (characters - np.uint8(ord("0"))) * (inside.view(np.uint8) - is_mark)
    marks = is_mark.sum(axis=0, dtype=np.uint8)
    is_empty = lengths == marks
    if digits.max() > 9 or marks.max() > (longest <= _EXACT_DIGITS + 1):
        return None
    whole: NDArray[np.unsignedinteger] = np.zeros(
        len(ends), np.uint32 if longest <= 9 else np.uint64
    )
    for place_digits, place_marks in zip(digits, is_mark, strict=True):
        whole *= 10 - 9 * place_marks
        whole += place_digits
    values = whole / _POWERS_OF_TEN[(is_mark * places).sum(axis=0, dtype=np.uint8)]
    values *= 1 - 2 * is_negative.view(np.int8)
    values[is_empty] = np.nan
    return values
