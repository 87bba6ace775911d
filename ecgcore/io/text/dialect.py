"""Finding what separates a table's cells."""

import csv
import re
from collections import Counter
from itertools import takewhile

from .cells import Kind, kind_of
from .headings import is_only_signal_words, is_unit

WHITESPACE = " "
ONE_COLUMN = "\x1f"  # A separator that no line holds.
SEPARATORS = ("\t", ";", "|", ",", WHITESPACE, ONE_COLUMN)

_VALUES = (Kind.NUMBER, Kind.CLOCK, Kind.DATE)
_NUMERIC = re.compile(r"[0-9]|\b(?i:nan)\b")
_LINES_SCORED = 100
_CHARACTERS_SCORED = 2000


def split(line: str, separator: str) -> list[str]:
    if separator == WHITESPACE and '"' not in line:
        return line.split()
    if '"' in line:
        text = " ".join(line.split()) if separator == WHITESPACE else line
        try:
            return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(separator)


def likely_data(lines: list[str]) -> list[str]:
    """Pick lines that are mostly data: the later ones of those with digits."""
    numeric = [line for line in lines if _NUMERIC.search(line)]
    longest = max(map(len, numeric), default=0)
    if longest > _CHARACTERS_SCORED and sum(map(len, numeric)) < 100 * longest:
        long_lines = [line for line in numeric if len(line) > longest / 4 and "{" not in line]
        if 2 * sum(map(len, long_lines)) > sum(map(len, numeric)):
            return long_lines
    return numeric[len(numeric) // 2 :]


def find_separator(lines: list[str]) -> str:
    """Choose the separator under which most digits fall in cells that are values."""
    data = [line[:_CHARACTERS_SCORED].strip("[] ") for line in likely_data(lines)]
    spread = data[:: max(len(data) // _LINES_SCORED, 1)]
    best = max(SEPARATORS, key=lambda separator: _score(spread, separator))
    if best in (",", WHITESPACE) and _commas_are_decimal(data, _has_two_headings(lines)):
        return ONE_COLUMN
    return best


def _score(lines: list[str], separator: str) -> tuple[float, bool]:
    if separator != ONE_COLUMN and 2 * sum(separator in line for line in lines) <= len(lines):
        return -1, False
    rows = [split(line, separator) for line in lines]
    digits = sum(_digit_count(line) for line in lines)
    in_values = sum(_digit_count(cell) for row in rows for cell in row if kind_of(cell) in _VALUES)
    commonest = max(Counter(map(len, rows)).values(), default=0)
    return round(in_values / max(digits, 1) * 20), commonest >= 0.97 * len(rows)


def _digit_count(text: str) -> int:
    return sum(map(text.count, "0123456789"))


def _has_two_headings(lines: list[str]) -> bool:
    """Tell whether the line above the first number names two columns, as `ecg,marker` does."""
    above = list(takewhile(lambda line: not re.match(r"[-+]?\d+,\d", line), lines))
    cells = above[-1][:200].split(",") if above else []
    return (
        len(cells) == 2 and all(cells) and not is_unit(cells[1]) and is_only_signal_words(cells[0])
    )


def _commas_are_decimal(lines: list[str], two_headings: bool) -> bool:
    """Tell one column like -995,672 from two columns of whole numbers like 825,930."""
    matches = [re.fullmatch(r"([-+]?\d+)(?:,(\d+)([eE][-+]?\d+)?)?", line) for line in lines]
    pairs = [match for match in matches if match and match[2]]
    if not pairs or sum(map(bool, matches)) < 0.9 * len(lines):
        return False
    if any(re.match(r"0\d", match[1]) for match in pairs):
        return False
    if all(len(match[1]) < 19 for match in pairs):
        wholes = [int(match[1]) for match in pairs]
        if len(wholes) > 10 and wholes == sorted(set(wholes)):
            return False
    fractions = {match[2] for match in pairs}
    return (
        any(match[1] == "-0" or match[3] for match in pairs)
        or any(len(fraction) > 1 and fraction[0] == "0" for fraction in fractions)
        or (not two_headings and len(fractions) > 5 and all(len(each) == 1 for each in fractions))
    )
