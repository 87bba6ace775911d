"""How WFDB's uncompressed signal formats pack samples into bytes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Format:
    """A format stores groups of samples; `bytes_needed[k]` bytes hold the first k + 1 of one."""

    bits: int
    bytes_needed: tuple[int, ...]
    unpack_groups: Callable[[bytes], NDArray[Any]]

    @property
    def group_samples(self) -> int:
        return len(self.bytes_needed)

    def samples_in(self, byte_count: int) -> int:
        groups, rest = divmod(byte_count, self.bytes_needed[-1])
        return groups * self.group_samples + sum(rest >= need for need in self.bytes_needed)

    def bytes_for(self, sample_count: int) -> int:
        return -(-sample_count // self.group_samples) * self.bytes_needed[-1]

    def unpack(self, data: bytes) -> NDArray[Any]:
        padded = data + bytes(-len(data) % self.bytes_needed[-1])
        return self.unpack_groups(padded)[: self.samples_in(len(data))]


def _signed(values: NDArray[Any], bits: int) -> NDArray[np.int16]:
    """Read the low `bits` of each value as two's complement."""
    return (values.astype(np.int16, copy=False) << (16 - bits)) >> (16 - bits)


def _unpack_212(data: bytes) -> NDArray[np.int16]:
    first, shared, second = np.frombuffer(data, np.uint8).reshape(-1, 3).T.astype(np.int16)
    pairs = np.stack([first | (shared << 8), second | ((shared & 0xF0) << 4)], axis=1)
    return _signed(pairs.ravel(), 12)


def _unpack_310(data: bytes) -> NDArray[np.int16]:
    first, second = np.frombuffer(data, "<u2").reshape(-1, 2).T
    third = (first >> 11) | ((second >> 11) << 5)
    return _signed(np.stack([first >> 1, second >> 1, third], axis=1).ravel(), 10)


def _unpack_311(data: bytes) -> NDArray[np.int16]:
    word = np.frombuffer(data, "<u4")
    return _signed(np.stack([word, word >> 10, word >> 20], axis=1).ravel() & 0x3FF, 10)


def unpack_24_bits(data: bytes) -> NDArray[np.int32]:
    """Read little-endian three-byte integers."""
    wide = np.zeros((len(data) // 3, 4), np.uint8)
    wide[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
    return wide.view("<i4").ravel() >> 8


FIRST_DIFFERENCES = 8
FORMATS = {
    FIRST_DIFFERENCES: Format(8, (1,), lambda data: np.frombuffer(data, np.int8)),
    16: Format(16, (2,), lambda data: np.frombuffer(data, "<i2")),
    24: Format(24, (3,), unpack_24_bits),
    32: Format(32, (4,), lambda data: np.frombuffer(data, "<i4")),
    61: Format(16, (2,), lambda data: np.frombuffer(data, ">i2")),
    80: Format(8, (1,), lambda data: (np.frombuffer(data, np.uint8) ^ 0x80).view(np.int8)),
    160: Format(16, (2,), lambda data: (np.frombuffer(data, "<u2") ^ 0x8000).view("<i2")),
    212: Format(12, (2, 3), _unpack_212),
    310: Format(10, (2, 4, 4), _unpack_310),
    311: Format(10, (2, 3, 4), _unpack_311),
}
FLAC_BITS = {508: 8, 516: 16, 524: 24}
