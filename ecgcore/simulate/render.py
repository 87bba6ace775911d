"""From beats and rhythms to voltages."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dsp.resample import interpolate
from ..dsp.segments import chunks
from .script import BREATH_HZ, Beat, Span
from .shapes import FIBRILLATORY_VECTOR, LEAD_SUMS, LEAD_VECTORS, SHAPES, Wave

CHUNK_SAMPLES = 2**16
BEAT_REACH_S = 0.8  # no wave lies further from its beat's annotation
WANDER_PER_NOISE = 4.0
FADE_S = 0.3


def render(
    spans: Sequence[Span],
    beats: Sequence[Beat],
    fs: float,
    leads: Sequence[str],
    noise_mv: float,
    seed: int,
) -> NDArray[np.float32]:
    """Give (leads, samples) in mV. Limb leads obey Einthoven's law, noise included."""
    independent = [name for name in LEAD_VECTORS if any(name in LEAD_SUMS[lead] for lead in leads)]
    sums = np.array([[LEAD_SUMS[lead].get(name, 0) for name in independent] for lead in leads])
    view = np.array([LEAD_VECTORS[name] for name in independent])
    generator = np.random.default_rng(seed)
    heart = _Heart(beats, generator)
    duration_s = spans[-1].end_s
    wander = _Wobble(generator, len(view), duration_s, 0.6)
    disturbances = [_Disturbance(span, view, generator) for span in spans if _disturbs(span)]

    signals = np.empty((len(leads), max(round(duration_s * fs), 1)), dtype=np.float32)
    for start, stop, _, _ in chunks(signals.shape[1], CHUNK_SAMPLES):
        time_s = np.arange(start, stop, dtype=np.float64) / fs
        voltages = np.einsum("la,at->lt", view, heart.dipole(start, stop, fs))
        voltages += noise_mv * generator.standard_normal(voltages.shape, dtype=np.float32)
        voltages += WANDER_PER_NOISE * noise_mv * wander.at(time_s)
        for disturbance in disturbances:
            disturbance.add_to(voltages, time_s)
        signals[:, start:stop] = np.einsum("lk,kt->lt", sums, voltages)
    return signals


class _Heart:
    def __init__(self, beats: Sequence[Beat], generator: np.random.Generator) -> None:
        self.time_s = np.array([beat.time_s for beat in beats])
        self.shape = np.array([list(SHAPES).index(beat.shape) for beat in beats])
        intervals = np.diff(self.time_s, prepend=self.time_s[:1] - 0.85).clip(0.25, 1.3)
        # The QT interval follows the rate with a lag, and must end before a fast next beat.
        recent = (intervals + np.roll(intervals, 1) + np.roll(intervals, 2)) / 3
        self.qt_scale = np.sqrt(np.minimum(recent, 1.5 * intervals))
        # Each seed is another patient, and breathing swings the size and axis of every beat.
        breath = np.sin(2 * np.pi * BREATH_HZ * self.time_s)[:, None] * [0.04, -0.05, 0.03]
        jitter = generator.normal(0, 0.012, (len(beats), 3))
        self.gain = generator.uniform(0.85, 1.15, 3) * (1 + breath + jitter)

    def dipole(self, start: int, stop: int, fs: float) -> NDArray[np.float64]:
        near = np.arange(
            *np.searchsorted(self.time_s, [start / fs - BEAT_REACH_S, stop / fs + BEAT_REACH_S])
        )
        dipole = np.zeros((3, stop - start))
        for code, shape in enumerate(SHAPES.values()):
            which = near[self.shape[near] == code]
            for wave in shape.waves if len(which) else ():
                self._add_wave(dipole, wave, which, start, fs)
        return dipole

    def _add_wave(
        self, dipole: NDArray[Any], wave: Wave, which: NDArray[Any], start: int, fs: float
    ) -> None:
        scale = self.qt_scale[which, None] if wave.follows_rate else 1.0
        peak = (self.time_s[which, None] + wave.peak_s * scale) * fs - start
        # A wave narrower than a sample would come and go with the phase of the sampling.
        rise, fall = (max(width_s * fs, 0.5) for width_s in (wave.rise_s, wave.fall_s))
        samples = np.rint(peak).astype(np.intp) + np.arange(-int(4 * rise), int(4 * fall) + 1)
        distance = (samples - peak) / scale
        bell = np.exp(-0.5 * (distance / np.where(distance < 0, rise, fall)) ** 2)
        bell *= (samples >= 0) & (samples < dipole.shape[1])
        samples = samples.clip(0, dipole.shape[1] - 1).ravel()
        for axis, size in enumerate(wave.vector):
            np.add.at(dipole[axis], samples, (size * self.gain[which, axis, None] * bell).ravel())


class _Wobble:
    """Smooth random curves of RMS near 1, through `rate_hz` random values a second."""

    def __init__(
        self, generator: np.random.Generator, count: int, duration_s: float, rate_hz: float
    ) -> None:
        self.rate_hz = rate_hz
        self.knots = generator.standard_normal((count, int(duration_s * rate_hz) + 3), np.float32)

    def at(self, time_s: NDArray[Any]) -> NDArray[Any]:
        return interpolate(self.knots, time_s * self.rate_hz, cubic=True)


def _disturbs(span: Span) -> bool:
    return span.passage.rhythm in ("af", "vf") or span.passage.artefact_mv > 0


class _Disturbance:
    """What a passage adds between the beats: fibrillation waves and artefact."""

    def __init__(self, span: Span, view: NDArray[Any], generator: np.random.Generator) -> None:
        self.span, self.view, self.generator = span, view, generator
        self.duration_s = span.end_s - span.start_s
        self.phase = _Wobble(generator, 3, self.duration_s, 1.5)
        self.size = _Wobble(generator, 3, self.duration_s, 1.2)
        self.motion = _Wobble(
            generator, len(view), self.duration_s * (span.passage.artefact_mv > 0), 9
        )

    def add_to(self, voltages: NDArray[Any], time_s: NDArray[Any]) -> None:
        passage, start_s, end_s = self.span
        if end_s <= time_s[0] or start_s > time_s[-1]:
            return
        inside = slice(*np.searchsorted(time_s, [start_s, end_s]))
        elapsed_s = time_s[inside] - start_s
        added = np.zeros_like(voltages[:, inside])
        if passage.rhythm == "af":
            dipole = self._oscillation(elapsed_s, 6.3, 0.4) * np.array(FIBRILLATORY_VECTOR)[:, None]
            added += np.einsum("la,at->lt", self.view, dipole)
        elif passage.rhythm == "vf":
            dipole = 0.45 * self._oscillation(elapsed_s, 1 / passage.interval_s, 0.15)
            added += np.einsum("la,at->lt", self.view, dipole)
        if passage.artefact_mv:
            muscle = self.generator.standard_normal(added.shape, dtype=np.float32)
            added += passage.artefact_mv * (self.motion.at(elapsed_s) + 0.35 * muscle)
        fade = np.minimum(elapsed_s, self.duration_s - elapsed_s) / FADE_S
        voltages[:, inside] += added * np.minimum(fade, 1)

    def _oscillation(
        self, elapsed_s: NDArray[Any], rate_hz: float, overtone: float
    ) -> NDArray[Any]:
        """Give three axes that swing at about one rate, each drifting in phase and size."""
        phase = 2 * np.pi * rate_hz * elapsed_s + 1.6 * self.phase.at(elapsed_s)
        return (1 + 0.35 * self.size.at(elapsed_s)) * (np.sin(phase) + overtone * np.sin(2 * phase))
