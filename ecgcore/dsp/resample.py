"""Changing the sampling rate."""

import math

import numpy as np

from .filters import Signal, bandpass


def interpolate(signal: Signal, positions: Signal, cubic: bool = False) -> Signal:
    """Read the last axis at fractional sample `positions`, of any shape, clipped to its ends."""
    last = signal.shape[-1] - 1
    positions = np.clip(positions, 0, last)
    index = positions.astype(np.intp)
    share = (positions - index).astype(np.result_type(signal.dtype, np.float32))
    left, right = signal.take(index, axis=-1), signal.take(index + 1, axis=-1, mode="clip")
    line = left + share * (right - left)
    if not cubic:
        return line
    before = signal.take(index - 1, axis=-1, mode="clip")
    after = signal.take(index + 2, axis=-1, mode="clip")
    # Catmull-Rom, written as the straight line less a blend of the two curvatures.
    curvature = (1 - share) * (before - 2 * left + right) + share * (left - 2 * right + after)
    return line - 0.5 * share * (1 - share) * curvature


def resample(signal: Signal, fs: float, target_fs: float, first_sample: int = 0) -> Signal:
    """Resample the last axis, filtering out what would alias. NaN spreads.

    For a chunk that begins at `first_sample` of its record, the output lies on the whole record's
    grid and begins at its sample `first_resampled(first_sample, fs, target_fs)`.
    """
    if fs == target_fs or signal.size == 0:
        return signal
    if target_fs < fs:
        signal = bandpass(signal, fs, None, 0.4 * target_fs, order=6)
    start = first_resampled(first_sample, fs, target_fs)
    stop = first_resampled(first_sample + signal.shape[-1], fs, target_fs)
    positions = np.arange(start, stop, dtype=np.float64) * (fs / target_fs) - first_sample
    return interpolate(signal, positions, cubic=True)


def first_resampled(sample: int, fs: float, target_fs: float) -> int:
    """Give the first sample at `target_fs` that is not earlier than `sample` at `fs`."""
    return math.ceil(int(sample) * target_fs / fs - 1e-6)
