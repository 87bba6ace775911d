"""Annotations as the text that WFDB's `rdann` prints."""

import re

from ...annotations import Annotations
from ...errors import RecordError
from .annotations import Entry, collect

# The time comes first, in any of rdann's styles; the sample number after it is exact.
_LINE = re.compile(
    r"(?:\[[^\]]{1,40}\]|[\d:.]+)\s+(?P<sample>\d{1,15})\s+(?P<symbol>[^\s\d.-]\S{0,15})"
    r"\s+(?P<subtype>-?\d{1,3})\s+(?P<channel>\d{1,3})\s+(?P<number>-?\d{1,3})(?:\s+(?P<note>.*))?"
)
# With -x there is no sample number, but seconds, minutes and hours.
_LINE_IN_SECONDS = re.compile(
    r"(?P<seconds>\d{1,9}\.\d+)\s+\d+\.\d+\s+\d+\.\d+\s+(?P<symbol>[^\s\d.-]\S{0,15})"
    r"\s+(?P<subtype>-?\d{1,3})\s+(?P<channel>\d{1,3})\s+(?P<number>-?\d{1,3})(?:\s+(?P<note>.*))?"
)
_MILLISECONDS = 1000.0


def _match(line: str) -> re.Match[str] | None:
    return _LINE.fullmatch(line) or _LINE_IN_SECONDS.fullmatch(line)


def _numbered_lines(text: str) -> list[tuple[int, str]]:
    """Give the lines that should be annotations: all but blank ones and the column titles."""
    lines = [(n, line.strip()) for n, line in enumerate(re.split(r"\r\n?|\n", text), start=1)]
    lines = [(number, line) for number, line in lines if line]
    return lines[1:] if lines and "type" in lines[0][1].lower() else lines


def is_annotation_text(head: str) -> bool:
    lines = _numbered_lines(head)[:3]
    return bool(lines) and all(_match(line) for _, line in lines)


def parse_annotation_text(text: str, name: str) -> tuple[Annotations, float | None]:
    """Give the annotations, and their ticks per second if those are not samples."""
    entries, ticks_per_s = [], None
    for line_number, line in _numbered_lines(text):
        match = _match(line)
        if match is None:
            raise RecordError(
                f"Line {line_number} of {name} is not an annotation as rdann prints it: time, "
                "sample, type, subtype, channel and number. Correct or delete it."
            )
        if match.re is _LINE:
            tick = int(match["sample"])
        else:
            tick, ticks_per_s = round(float(match["seconds"]) * _MILLISECONDS), _MILLISECONDS
        subtype, channel, number = (int(match[key]) for key in ("subtype", "channel", "number"))
        note = (match["note"] or "").rstrip("\0")
        entries.append(Entry(tick, match["symbol"], subtype, channel, number, note))
    return collect(entries), ticks_per_s
