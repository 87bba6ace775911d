"""What a single cell holds."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from .clock import is_clock

PADDING = " \t\xa0\u202f'\""
_MISSING = frozenset(
    {
        "nan",
        "-nan",
        "nat",
        "na",
        "n/a",
        "n.a.",
        "<na>",
        "null",
        "none",
        "nil",
        "missing",
        "undefined",
    }
    | {"-", "--", ".", "?", "!", "*", "inf", "+inf", "-inf", "infinity", "-infinity"}
    | {"#n/a", "#nv", "#n/d", "#value!", "#wert!", "#num!", "#div/0!", "#ref!", "#name?"}
)
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9][0-9]{0,2}(?P<mark>[., '’])[0-9]{3}(?:(?P=mark)[0-9]{3})*)"
    r"(?:(?!(?P=mark))[.,](?P<fraction>[0-9]+))?"
)
_DATE = re.compile(r"\[?(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])(?:\d\d?|[A-Za-z]{3})\2\d{2,4})\]?")
_OTHER_NEGATIVE = re.compile(r"\(([0-9][0-9.,]*)\)|([0-9][0-9.,]*)-")
_LONGEST_VALUE = 64


class Kind(Enum):
    EMPTY = auto()
    MISSING = auto()  # A word that stands for a missing number.
    NUMBER = auto()
    CLOCK = auto()
    DATE = auto()
    TEXT = auto()


def _normal(cell: str) -> str:
    """Trim a cell, and spell full-width digits and a spreadsheet's (5) and 5- the usual way."""
    cell = cell.strip(PADDING)
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    negative = cell.endswith((")", "-")) and _OTHER_NEGATIVE.fullmatch(cell)
    return f"-{negative[1] or negative[2]}" if negative else cell


def kind_of(cell: str) -> Kind:
    cell = _normal(cell)
    return Kind.TEXT if len(cell) > _LONGEST_VALUE else _kind_of_short(cell)


@lru_cache(maxsize=2**12)
def _kind_of_short(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if _PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell):
        return Kind.NUMBER
    if cell.lower() in _MISSING:
        return Kind.MISSING
    if is_clock(cell):
        return Kind.CLOCK
    return Kind.DATE if _DATE.fullmatch(cell) else Kind.TEXT


def parse_number(cell: str, decimal_mark: str) -> float | None:
    """Give a cell's number, NaN if it is empty or marked as missing, and None for other text."""
    cell = _normal(cell)
    if len(cell) > _LONGEST_VALUE:
        return None
    grouped, plain = _GROUPED.fullmatch(cell), _PLAIN.fullmatch(cell)
    if grouped and not (plain and grouped["mark"] in decimal_mark):
        return float(f"{grouped['whole'].replace(grouped['mark'], '')}.{grouped['fraction'] or 0}")
    if plain:
        return float(cell.replace(",", "."))
    return float("nan") if not cell or cell.lower() in _MISSING else None


def find_decimal_marks(columns: list[list[str]]) -> str:
    """Tell from columns of numbers which of "." and "," mark decimals. The other groups digits."""
    certain, likely, grouping = set[str](), set[str](), set[str]()
    for column in columns:
        cells = [_normal(cell) for cell in column]
        for mark in ".,":
            marked = [cell for cell in cells if mark in cell]
            if any(_is_decimal(cell, mark) for cell in marked):
                certain.add(mark)
            elif marked:
                # 1,024 beside 995 is a whole number; a column of nothing but 1,024 is not.
                hundreds = any(re.fullmatch(r"[-+]?\d{3}(?:[.,]\d+)?", cell) for cell in cells)
                small = all(re.match(r"[-+]?\d\d?\D", cell) for cell in marked)
                (grouping if hundreds and small else likely).add(mark)
    return "".join(sorted(certain or likely - grouping)) or ("," if "." in grouping else ".")


def _is_decimal(cell: str, mark: str) -> bool:
    grouped = _GROUPED.fullmatch(cell)
    return grouped is None or grouped["mark"] != mark


def has_grouped_digits(cell: str, decimal_mark: str) -> bool:
    grouped = _GROUPED.fullmatch(_normal(cell))
    return grouped is not None and grouped["mark"] not in decimal_mark
