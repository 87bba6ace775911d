"""A text file as a stream of blocks of whole lines."""

import io
from collections.abc import Generator, Iterator
from itertools import chain

from ...progress import Progress
from .. import limits
from ..decoding import detect_encoding
from ..files import File

BLOCK_CHARACTERS = 2**19
_SAMPLE_LINES = 3000
_SAMPLE_BLOCKS = 4


def read_blocks(file: File, progress: Progress) -> Generator[str, None, None]:
    """Yield blocks of lines joined by newlines, without a last one."""
    encoding = detect_encoding(file.head(2**16))
    with file.open() as stream, io.TextIOWrapper(stream, encoding, errors="replace") as reader:
        unfinished: list[str] = []
        while text := reader.read(BLOCK_CHARACTERS):
            progress(min(stream.tell() / file.size, 1.0), "Reading the table")
            if not text.isascii() or "\0" in text or "\x1a" in text:
                text = _plain(text)
            lines, newline, rest = text.rpartition("\n")
            if newline:
                yield "".join([*unfinished, lines])
                unfinished = []
            unfinished.append(rest)
            length = (len(unfinished) - 1) * BLOCK_CHARACTERS
            limits.check_limit(
                file.name, "characters in a line", length, limits.MAX_LINE_CHARACTERS
            )
        if last := "".join(unfinished):
            yield last


def _plain(text: str) -> str:
    """Drop padding and invisible marks, and make typographic minus signs plain."""
    for mark in "\0\x1a\ufeff\u200b\u200e\u200f":
        text = text.replace(mark, "")
    return text.replace("−", "-").replace("–", "-")


def peek(blocks: Iterator[str]) -> tuple[list[str], Iterator[str]]:
    """Give the first lines, and the blocks again from their start."""
    taken, lines = [], []
    for block in blocks:
        taken.append(block)
        lines += block.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
        if len(lines) >= _SAMPLE_LINES or len(taken) == _SAMPLE_BLOCKS:
            break
    return lines[:_SAMPLE_LINES], chain(taken, blocks)


def skip_lines(blocks: Iterator[str], count: int) -> Iterator[str]:
    for block in blocks:
        parts = block.split("\n", count)
        if len(parts) > count:
            yield parts[-1]
            yield from blocks
            return
        count -= len(parts)
