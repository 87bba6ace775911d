"""Every bump of one lead that might be a beat, described without scale or polarity."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..dsp.filters import convolve, moving_average, moving_max
from ..dsp.peaks import keep_apart
from ..dsp.segments import cut_windows
from .conditioning import RATE, Lead
from .network import Floats, Indices

# Conditioned leads reach one; float32 rounding stays well under this.
SILENCE = 3e-6

_SPACING = 13  # 108 ms
_FAINTEST = 0.02  # of the strongest bump within a second
_LEAST_RISE = 1.25  # what is left of mains hum has a level envelope
_NEAR_STEP, _NEAR_STEPS = 12, 10
_FAR_STEP, _FAR_STEPS = 180, 8


def hann(width: int) -> Floats:
    """Give a smoothing kernel with `width` taps above zero."""
    kernel = np.hanning(width + 2)[1:-1]
    return kernel / kernel.sum()


@dataclass(frozen=True, eq=False)
class Traces:
    """Views of one lead, sample for sample."""

    wave: Floats  # without the baseline: about 1 to 36 Hz
    slow: Floats  # the same under 10 Hz
    sharp: Floats  # without P and T waves: about 6 to 36 Hz
    envelope: Floats  # the root mean square of `sharp` over a QRS complex's length


@dataclass(frozen=True, eq=False)
class Candidates:
    """Peaks of the envelope."""

    position: Indices
    height: Floats
    shape: Floats  # `Traces.sharp` over ±100 ms, aligned between samples
    surroundings: Floats  # `Traces.slow` over ±500 ms, at 30 Hz
    features: Floats


def trace_lead(lead: Lead) -> Traces:
    wave = lead.signal - moving_average(lead.signal, 81)
    slow = convolve(wave, hann(9))
    sharp = wave - convolve(slow, hann(15))
    return Traces(wave, slow, sharp, np.sqrt(convolve(sharp * sharp, hann(15))) + SILENCE / 100)


def find_candidates(traces: Traces) -> Candidates:
    envelope = traces.envelope
    # The ends count as valleys, so that a beat cut by the record's edge is still a peak.
    rising = np.diff(envelope, prepend=np.float32(0), append=np.float32(0)) > 0
    at = np.flatnonzero(rising[:-1] & ~rising[1:])
    at = at[envelope[at] > np.maximum(SILENCE, _FAINTEST * moving_max(envelope, 2 * RATE)[at])]
    at = at[keep_apart(at, envelope[at], _SPACING)]
    valleys = envelope.take(at + np.arange(-20, 21, 5)[:, None], mode="clip").min(axis=0)
    at = at[envelope[at] > _LEAST_RISE * valleys]
    height = envelope[at]
    shape = _aligned_windows(traces.sharp, envelope, at, 12)
    surroundings = _strided(np.pad(traces.slow, 60), at, 4, 15)
    waves = _waveforms(shape, surroundings, height)
    context = np.hstack([_near_context(envelope, at), _far_context(envelope, at)])
    context = np.log(np.clip(context / height[:, None], 0.01, 100))
    return Candidates(at, height, shape, surroundings, np.hstack([waves, context]))


def _aligned_windows(signal: Floats, envelope: Floats, at: Indices, reach: int) -> Floats:
    """Cut windows centred on the vertex of the parabola through each peak of the envelope."""
    left, top, right = cut_windows(envelope, at, 1, 2).T
    shift = (0.5 * (right - left) / np.maximum(2 * top - left - right, 1e-6 * top))[:, None]
    wide = cut_windows(signal, at, reach + 1, reach + 1)
    middle = wide[:, 1:-1]
    return middle + abs(shift) * (np.where(shift > 0, wide[:, 2:], wide[:, :-2]) - middle)


def _strided(signal: Floats, at: Indices, step: int, steps: int) -> Floats:
    """Read every `step`th sample around each position of a signal padded by `step * steps`."""
    # Not a slice of every window, whose nominal size would overflow WebAssembly's 32 bits.
    shape, stride = (len(signal) - 2 * step * steps, 2 * steps + 1), signal.strides[0]
    return as_strided(signal, shape, (stride, step * stride), writeable=False)[at]


def _waveforms(shape: Floats, surroundings: Floats, height: Floats) -> Floats:
    """Give the complex in detail and its surroundings coarsely, upright and of one size."""
    waves = np.hstack([shape, surroundings])
    upright = np.where(np.einsum("ij,ij,ij->i", shape, shape, shape) < 0, -height, height)
    waves /= upright[:, None]
    return waves / (1 + 0.2 * abs(waves))


def _near_context(envelope: Floats, at: Indices) -> Floats:
    """Give the envelope's top in each tenth of a second nearby, and its mean on either side."""
    tops = np.pad(moving_max(envelope, _NEAR_STEP), _NEAR_STEP * _NEAR_STEPS)
    means = np.pad(moving_average(envelope, 60), 120, mode="edge")
    return np.hstack([_strided(tops, at, _NEAR_STEP, _NEAR_STEPS), _strided(means, at, 40, 3)])


def _far_context(envelope: Floats, at: Indices) -> Floats:
    """Give the height of the beats before and after, apart, as the gain may change at once."""
    tops = np.pad(moving_max(envelope, _FAR_STEP), _FAR_STEP * _FAR_STEPS, mode="reflect")
    tops = _strided(tops, at, _FAR_STEP, _FAR_STEPS)
    before, after = np.sort(tops[:, :_FAR_STEPS]), np.sort(tops[:, -_FAR_STEPS:])
    ranks = [0, 2, 4, 6]
    return np.hstack([before[:, ranks], after[:, ranks], tops[:, _FAR_STEPS - 2 : _FAR_STEPS + 3]])
