"""Post-processing: from a class at every position to an arrlet here and there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...dsp.peaks import keep_apart
from ...dsp.segments import chunks
from ...progress import Progress, silent
from .features import CHUNK, RATE_HZ, Floats, Trace, expand
from .grammar import t_waves
from .network import UNKNOWN, Network, posteriors
from .parameters import Parameters

_MARGIN = round(2 * RATE_HZ)  # far longer than a class holds about a wave


class Scan(NamedTuple):
    """What the network makes of every position from `start` on, at `RATE_HZ`."""

    start: int
    coefficients: Floats  # (positions, 11)
    log_densities: Floats  # (classes, positions)
    valid: NDArray[np.bool_]


class Arrlets(NamedTuple):
    """One entry per arrlet, in time order."""

    position: Floats  # in samples at `RATE_HZ`, with a fraction
    code: NDArray[np.intp]
    log_density: Floats
    posterior: Floats
    hold_s: Floats
    salience: Floats  # the log of its density over the unknown class's
    coefficients: Floats

    def take(self, which: NDArray[np.bool_]) -> "Arrlets":
        return Arrlets._make(column[which] for column in self)

    def samples(self, trace: Trace) -> NDArray[np.int64]:
        """Give the positions at the record's own rate."""
        nearest = np.floor(self.position * (trace.record.fs / RATE_HZ) + 0.5).astype(np.int64)
        return np.minimum(nearest, trace.record.sample_count - 1)


def annotate(
    trace: Trace, network: Network, parameters: Parameters, progress: Progress = silent
) -> Arrlets:
    """Slide the window over a whole trace, and give its string of arrlets."""
    found = []
    for chunk in chunks(trace.length, CHUNK, _MARGIN):
        progress(chunk.start / trace.length, "Sliding the window")
        scanned = scan(trace, chunk.read_start, chunk.read_stop, network, parameters.smoothing)
        # Thinned chunk by chunk too, or a day's rejected peaks would fill the memory.
        peaks = _strongest(density_peaks(scanned, parameters), parameters)
        found.append(peaks.take((peaks.position >= chunk.start) & (peaks.position < chunk.stop)))
    return select(Arrlets(*map(np.concatenate, zip(*found, strict=True))), parameters)


def scan(trace: Trace, start: int, stop: int, network: Network, smoothing: float) -> Scan:
    windows, valid = trace.windows(start, stop)
    coefficients = expand(windows)
    return Scan(start, coefficients, network.log_densities(coefficients, smoothing), valid)


def density_peaks(scanned: Scan, parameters: Parameters) -> Arrlets:
    """For each stretch that one arrlet class wins, give the place where its density peaks."""
    log_densities = scanned.log_densities
    probabilities = posteriors(log_densities)
    winners = probabilities.argmax(axis=0)
    heights = log_densities[winners, np.arange(len(winners))]
    winners[(heights < parameters.min_log_density * np.log(10)) | ~scanned.valid] = UNKNOWN
    opens = np.flatnonzero(np.diff(winners, prepend=-1))
    lengths = np.diff(opens, append=len(winners))
    summits = np.flatnonzero(heights == np.repeat(np.maximum.reduceat(heights, opens), lengths))
    peaks = summits[np.searchsorted(summits, opens)]
    codes = winners[peaks]
    every = Arrlets(
        scanned.start + peaks + _vertex_offsets(log_densities, codes, peaks),
        codes,
        heights[peaks],
        probabilities[codes, peaks],
        lengths / RATE_HZ,
        heights[peaks] - log_densities[UNKNOWN, peaks],
        scanned.coefficients[peaks],
    )
    return every.take(codes != UNKNOWN)


def _vertex_offsets(
    log_densities: Floats, codes: NDArray[np.intp], peaks: NDArray[np.intp]
) -> Floats:
    """Place each peak between the positions, by a parabola through it and its two neighbours."""
    around = np.clip(peaks + np.array([[-1], [0], [1]]), 0, log_densities.shape[1] - 1)
    before, top, after = log_densities[codes, around]
    curvature = 2 * top - before - after
    inner = (curvature > 0) & (around[2] - around[0] == 2)
    offsets = (after - before) / np.where(inner, 2 * curvature, np.inf)
    # In 64ths, which add exactly, so that chunks and platforms agree on every position.
    return np.round(offsets.clip(-0.5, 0.5) * 64) / 64


def select(peaks: Arrlets, parameters: Parameters) -> Arrlets:
    """Give the density peaks that count as arrlets."""
    strongest = _strongest(peaks, parameters)
    return strongest.take(~t_waves(strongest.code, strongest.position / RATE_HZ))


def _strongest(peaks: Arrlets, parameters: Parameters) -> Arrlets:
    """Keep the peaks that are probable and held long enough, and the most salient of close ones."""
    sure = peaks.posterior >= parameters.min_posterior
    passed = peaks.take(sure & (peaks.hold_s >= parameters.min_hold_s))
    # Rounded, so that of equal waves the earlier stays on every platform.
    salience = passed.salience.round(6)
    return passed.take(keep_apart(passed.position, salience, parameters.refractory_s * RATE_HZ))
