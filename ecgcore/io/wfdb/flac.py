"""A FLAC decoder (RFC 9639), for WFDB's formats 508, 516 and 524.

Each channel of a FLAC block is a linear prediction plus Rice-coded residuals. The prediction runs
sample by sample, so it is undone for many blocks at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np
from numpy.typing import NDArray

_Integers = NDArray[np.int64]

_BATCH_SAMPLES = 2**20
_READ_BYTES = 2**20
_SYNC = 0b111111111111100
_FIXED_PREDICTORS: tuple[list[int], ...] = ([], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1])
_LEFT_SIDE, _SIDE_RIGHT, _MID_SIDE = 8, 9, 10
_SIDE_CHANNEL = {_LEFT_SIDE: 1, _SIDE_RIGHT: 0, _MID_SIDE: 1}


class FlacError(Exception):
    """The stream is damaged or ends early."""


@dataclass(frozen=True)
class StreamInfo:
    max_block: int
    channels: int
    bits: int
    sample_count: int  # In each channel; 0 if unknown.


@dataclass(frozen=True)
class _Subframe:
    """`values` are the first samples, as many as there are coefficients, and then residuals."""

    values: _Integers
    coefficients: list[int]
    shift: int
    wasted_bits: int


def read_stream_info(stream: IO[bytes]) -> StreamInfo:
    """Read the stream's description, and move on to its first block."""
    head = stream.read(42)
    if len(head) < 42 or head[:4] != b"fLaC" or head[4] & 0x7F or head[5:8] != b"\0\0\x22":
        raise FlacError
    is_last = head[4] & 0x80
    while not is_last:
        if len(block := stream.read(4)) < 4:
            raise FlacError
        is_last = block[0] & 0x80
        stream.read(int.from_bytes(block[1:]))
    packed = int.from_bytes(head[18:26])
    return StreamInfo(
        max_block=int.from_bytes(head[10:12]),
        channels=(packed >> 41 & 7) + 1,
        bits=(packed >> 36 & 31) + 1,
        sample_count=packed & (2**36 - 1),
    )


def decode_blocks(stream: IO[bytes], info: StreamInfo) -> Iterator[_Integers]:
    """Yield (channels, samples) arrays, up to the end of the stream or its first damage."""
    bits = _Bits(stream, 8 * info.channels * (info.max_block + 64))
    more = True
    while more:
        blocks: list[tuple[int, list[_Subframe]]] = []
        try:
            while len(blocks) * info.channels * max(info.max_block, 256) < _BATCH_SAMPLES:
                blocks.append(_read_block(bits, info))
        except FlacError:
            more = False
        if blocks:
            restored = iter(_restore([each for _, subframes in blocks for each in subframes]))
            joined = [_unmix(mix, [next(restored) for _ in each]) for mix, each in blocks]
            yield np.concatenate(joined, axis=1)


class _Bits:
    """A window on the stream with a byte for each bit, so that `bytes.find` counts zeros."""

    def __init__(self, stream: IO[bytes], block_bytes: int) -> None:
        self._stream, self._block_bytes = stream, block_bytes
        self._data = self._bits = b""
        self._position = 0

    def start_block(self) -> None:
        used = self._position // 8
        if len(self._data) - used < self._block_bytes and (
            fresh := self._stream.read(self._block_bytes + _READ_BYTES)
        ):
            self._data, self._position = self._data[used:] + fresh, 0
            self._bits = np.unpackbits(np.frombuffer(self._data, np.uint8)).tobytes()

    def end_block(self) -> None:
        """Skip the padding and the block's CRC: the WFDB header has a checksum of its own."""
        self.unsigned(-self._position % 8 + 16)

    def unsigned(self, width: int) -> int:
        end = self._advance(width)
        value = int.from_bytes(self._data[(end - width) // 8 : -(-end // 8)])
        return value >> (-end % 8) & (2**width - 1)

    def unary(self) -> int:
        zeros = self._bits.find(1, self._position) - self._position
        if zeros < 0:
            raise FlacError
        self._advance(zeros + 1)
        return zeros

    def signed(self, count: int, width: int) -> _Integers:
        first = self._advance(count * width) - count * width
        values = self._gather(first + width * np.arange(count), width)
        return values - (values >> (width - 1) << width) if width else values

    def rice(self, count: int, width: int) -> _Integers:
        """Read numbers that are each a run of zeros, a one and `width` low bits."""
        find, position, skip = self._bits.find, self._position, width + 1
        ends = np.array([position := find(1, position) + skip for _ in range(count)], np.intp)
        zeros = np.diff(ends, prepend=self._position) - skip
        if count and zeros.min() < 0:
            raise FlacError
        self._advance(position - self._position)
        folded = zeros.astype(np.int64) << width | self._gather(ends - width, width)
        return (folded >> 1) ^ -(folded & 1)

    def _advance(self, width: int) -> int:
        self._position += width
        if self._position > len(self._bits):
            raise FlacError
        return self._position

    def _gather(self, starts: NDArray[np.intp], width: int) -> _Integers:
        bits, values = np.frombuffer(self._bits, np.uint8), np.zeros(len(starts), np.int64)
        for offset in range(width):
            values = values << 1 | bits[starts + offset]
        return values


def _read_block(bits: _Bits, info: StreamInfo) -> tuple[int, list[_Subframe]]:
    """Give a block's channel assignment and its subframes."""
    bits.start_block()
    if bits.unsigned(16) >> 1 != _SYNC:
        raise FlacError
    size_code, rate_code, mix = bits.unsigned(4), bits.unsigned(4), bits.unsigned(8) >> 4
    # The block's number is coded as in UTF-8: leading ones count its bytes.
    leading_ones = 8 - (bits.unsigned(8) ^ 0xFF).bit_length()
    bits.unsigned(8 * max(leading_ones - 1, 0))
    size = _block_size(bits, size_code)
    bits.unsigned({12: 8, 13: 16, 14: 16}.get(rate_code, 0) + 8)
    channels = 2 if mix in _SIDE_CHANNEL else mix + 1
    if channels != info.channels or size > info.max_block:
        raise FlacError
    subframes = [
        _read_subframe(bits, size, info.bits + (channel == _SIDE_CHANNEL.get(mix)))
        for channel in range(channels)
    ]
    bits.end_block()
    return mix, subframes


def _block_size(bits: _Bits, code: int) -> int:
    if code == 0:
        raise FlacError
    if code in (6, 7):
        return bits.unsigned(8 * (code - 5)) + 1
    return 192 if code == 1 else 144 << code if code < 6 else 1 << code


def _read_subframe(bits: _Bits, size: int, width: int) -> _Subframe:
    kind = bits.unsigned(7)
    wasted = bits.unary() + 1 if bits.unsigned(1) else 0
    width -= wasted
    order = kind - 31 if kind >= 32 else max(kind - 8, 0)
    if width < 1 or order > size or not (kind < 2 or 8 <= kind <= 12 or 32 <= kind < 64):
        raise FlacError
    if kind == 0:
        return _Subframe(np.repeat(bits.signed(1, width), size), [], 0, wasted)
    if kind == 1:
        return _Subframe(bits.signed(size, width), [], 0, wasted)
    first_samples = bits.signed(order, width)
    if kind >= 32:
        precision, shift = bits.unsigned(4) + 1, bits.unsigned(5)
        coefficients = bits.signed(order, precision).tolist()
    else:
        shift, coefficients = 0, _FIXED_PREDICTORS[order]
    values = np.concatenate([first_samples, *_read_residuals(bits, size, order)])
    return _Subframe(values, coefficients, shift, wasted)


def _read_residuals(bits: _Bits, size: int, order: int) -> Iterator[_Integers]:
    method, partitions = bits.unsigned(2), 2 ** bits.unsigned(4)
    if method > 1 or size % partitions or size // partitions < order:
        raise FlacError
    for partition in range(partitions):
        count = size // partitions - (0 if partition else order)
        width = bits.unsigned(4 + method)
        is_escape = width == 2 ** (4 + method) - 1
        yield bits.signed(count, bits.unsigned(5)) if is_escape else bits.rice(count, width)


def _restore(subframes: list[_Subframe]) -> list[_Integers]:
    """Add each subframe's prediction to its residuals."""
    predicted = [each for each in subframes if each.coefficients]
    orders = np.array([len(each.coefficients) for each in predicted], dtype=np.intp)
    reach, length = orders.max(initial=0), max((len(each.values) for each in predicted), default=0)
    samples = np.zeros((reach + length, len(predicted)), np.int64)
    weights = np.zeros((reach, len(predicted)), np.int64)
    for column, each in enumerate(predicted):
        samples[reach : reach + len(each.values), column] = each.values
        weights[reach - orders[column] :, column] = each.coefficients[::-1]
    shifts = np.array([each.shift for each in predicted], dtype=np.int64)
    for index in range(length):
        prediction = np.einsum("ij,ij->j", samples[index : index + reach], weights) >> shifts
        samples[reach + index] += prediction * (index >= orders) if index < reach else prediction
    columns = iter(samples[reach:].T)
    return [
        (next(columns)[: len(each.values)] if each.coefficients else each.values)
        << each.wasted_bits
        for each in subframes
    ]


def _unmix(mix: int, channels: list[_Integers]) -> _Integers:
    """Undo the coding of two channels as one of them, or their mean, and their difference."""
    if mix == _LEFT_SIDE:
        channels = [channels[0], channels[0] - channels[1]]
    elif mix == _SIDE_RIGHT:
        channels = [channels[0] + channels[1], channels[1]]
    elif mix == _MID_SIDE:
        total = channels[0] << 1 | channels[1] & 1
        channels = [(total + channels[1]) >> 1, (total - channels[1]) >> 1]
    return np.stack(channels)
