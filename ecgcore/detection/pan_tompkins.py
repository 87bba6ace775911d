"""The QRS detector of Pan and Tompkins (1985, IEEE Trans. Biomed. Eng. 32, 230-236).

It has the published filters at 200 Hz, both sets of adaptive thresholds, their halving in an
irregular rhythm, the search-back and the T-wave test. It departs in four ways:

- The filters' delays are taken out, and a beat is placed on the largest deflection of its QRS.
- Of integrator peaks within one refractory period, only the highest is considered.
- When eight RR intervals in a row are outside the limits, their mean becomes the new average.
- After 8 s without a beat the thresholds are learnt again. Otherwise one large artefact, or a
  drop in gain, would leave the detector deaf for the rest of the record.
"""

from collections import deque
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..dsp.filters import convolve, fill_invalid, moving_average
from ..dsp.peaks import find_peaks, keep_apart
from ..dsp.resample import first_resampled, resample
from ..dsp.segments import Chunk, chunks, cut_windows
from ..progress import Progress, portion, silent
from ..record import Record

_RATE_HZ = 200.0
_LOW_PASS = np.convolve(np.ones(6), np.ones(6)) / 36
_HIGH_PASS = np.eye(33)[16] - np.append(np.ones(32), 0) / 32
_BAND_PASS = np.convolve(_LOW_PASS, _HIGH_PASS)
_DERIVATIVE = np.array([1, 2, 0, -2, -1]) / 8
_INTEGRATION_SAMPLES = 30

_LEARNING_S = 2.0
_REFRACTORY_S = 0.2
_T_WAVE_S = 0.36
_RR_LOW, _RR_HIGH, _RR_MISSED = 0.92, 1.16, 1.66
_RR_COUNT = 8
_DEAF_S = 8.0
# Peaks under this share of the record's large ones are not learnt from, so asystole stays empty.
_LEARNABLE_SHARE = 0.05
_CHUNK_S, _MARGIN_S = 300.0, 2.0
_PEAKS_PER_REPORT = 2000
_STAGE = "Finding beats"


class _Peak(NamedTuple):
    time_s: float
    integrated: float
    filtered: float
    slope: float
    sample: float


def detect(signal: ArrayLike, fs: float) -> NDArray[np.int64]:
    """Give the strictly increasing samples of the R peaks of one lead, which may hold NaN."""
    values = np.asarray(signal)
    if values.ndim != 1:
        raise ValueError(f"The signal has shape {values.shape}; give one lead, in one dimension.")
    return detect_in_record(Record(values, fs), 0)


def detect_in_record(
    record: Record, channel: int, progress: Progress = silent
) -> NDArray[np.int64]:
    """As `detect`, on one channel of a record that is read a chunk at a time."""
    found = [np.empty((0, len(_Peak._fields)))]
    size, margin = round(_CHUNK_S * record.fs), round(_MARGIN_S * record.fs)
    for chunk in chunks(record.sample_count, size, margin):
        progress(0.5 * chunk.start / record.sample_count, _STAGE)
        signal = record.read(chunk.read_start, chunk.read_stop, [channel], np.float64)[0]
        found.append(_measure_peaks(signal, record.fs, chunk))
    peaks = [_Peak(*row) for row in np.concatenate(found).tolist()]
    beats = _Decider(peaks, portion(progress, 0.5, 1)).run(record.duration_s) if peaks else []
    samples = np.array([beat.sample for beat in beats], dtype=np.int64)
    heights = np.array([beat.integrated for beat in beats])
    # Two integrator peaks of one wide complex can lead to the same R peak.
    return samples[keep_apart(samples, heights, _REFRACTORY_S * record.fs)]


def _measure_peaks(signal: NDArray[np.float64], fs: float, chunk: Chunk) -> NDArray[np.float64]:
    """Give a row of `_Peak` fields for each peak of the integrator inside the chunk."""
    bridged = fill_invalid(signal)
    bridged = bridged - bridged[0]
    filtered = convolve(resample(bridged, fs, _RATE_HZ, chunk.read_start), _BAND_PASS)
    slope = convolve(filtered, _DERIVATIVE)
    integrated = moving_average(slope**2, _INTEGRATION_SAMPLES)
    rounding_error = (1e-6 * np.ptp(bridged)) ** 2
    peaks = find_peaks(integrated, round(_REFRACTORY_S * _RATE_HZ), rounding_error)

    times_s = (peaks + first_resampled(chunk.read_start, fs, _RATE_HZ)) / _RATE_HZ
    centres = np.rint(times_s * fs).astype(np.int64)
    summits = _largest_deflections(bridged, fs, centres - chunk.read_start)
    half = _INTEGRATION_SAMPLES // 2
    rows = np.column_stack(
        [
            times_s,
            integrated[peaks],
            abs(cut_windows(filtered, peaks, half, half)).max(axis=1),
            abs(cut_windows(slope, peaks, half, half)).max(axis=1),
            summits + chunk.read_start,
        ]
    )
    return rows[(centres >= chunk.start) & (centres < chunk.stop) & ~np.isnan(signal[summits])]


def _largest_deflections(
    signal: NDArray[np.float64], fs: float, centres: NDArray[np.int64]
) -> NDArray[np.intp]:
    half = max(1, round(_INTEGRATION_SAMPLES / 2 / _RATE_HZ * fs))
    around = cut_windows(signal, centres, 3 * half, 3 * half + 1)
    deflection = abs(around[:, 2 * half : 4 * half + 1] - np.median(around, axis=1, keepdims=True))
    return np.clip(centres - half + deflection.argmax(axis=1), 0, len(signal) - 1).astype(np.intp)


@dataclass
class _Levels:
    """Running heights of the signal peaks and the noise peaks of one waveform."""

    signal: float = 0.0
    noise: float = 0.0

    def threshold(self) -> float:
        return self.noise + 0.25 * (self.signal - self.noise)


class _Rhythm:
    """The two RR averages: of the latest intervals, and of the latest that were within limits."""

    def __init__(self) -> None:
        self._latest: deque[float] = deque(maxlen=_RR_COUNT)
        self._selected: deque[float] = deque(maxlen=_RR_COUNT)
        self.average_s = 1.0
        self.regular = True

    def add(self, interval_s: float) -> None:
        self._latest.append(interval_s)
        low, high = _RR_LOW * self.average_s, _RR_HIGH * self.average_s
        fitting = [low <= interval <= high for interval in self._latest]
        self.regular = all(fitting)
        if not self._selected or not any(fitting):  # the rate has moved on
            self._selected = self._latest.copy()
        elif fitting[-1]:
            self._selected.append(interval_s)
        self.average_s = fmean(self._selected)


class _Decider:
    """Walks through the peaks in time order, and takes each as a beat or as noise."""

    def __init__(self, peaks: list[_Peak], progress: Progress) -> None:
        self._peaks = peaks
        self._progress = progress
        self._learnable = _LEARNABLE_SHARE * np.quantile([peak.filtered for peak in peaks], 0.9)
        self._beats: list[_Peak] = []
        self._passed: list[_Peak] = []  # since the last beat, for the search-back
        self._integrated, self._filtered = _Levels(), _Levels()
        self._rhythm = _Rhythm()

    def run(self, duration_s: float) -> list[_Peak]:
        index = 0
        while index < len(self._peaks):
            index = self._follow(index) if self._learn(index) else index + 1
        self._search_back(duration_s)
        return self._beats

    def _learn(self, index: int) -> bool:
        """Start afresh from the two seconds that begin at this peak, if it is large enough."""
        first = self._peaks[index]
        if first.filtered < self._learnable:
            return False
        ahead = self._peaks[index : index + round(_LEARNING_S / _REFRACTORY_S)]
        ahead = [peak for peak in ahead if peak.time_s < first.time_s + _LEARNING_S]
        self._integrated = _Levels(max(peak.integrated for peak in ahead))
        self._filtered = _Levels(max(peak.filtered for peak in ahead))
        self._rhythm = _Rhythm()
        self._passed = []
        return True

    def _follow(self, start: int) -> int:
        """Decide on peaks until the detector goes deaf, and give the peak to learn from next."""
        resume = start + 1
        for index in range(start, len(self._peaks)):
            if index % _PEAKS_PER_REPORT == 0:
                self._progress(index / len(self._peaks), _STAGE)
            peak = self._peaks[index]
            self._search_back(peak.time_s)
            last_s = self._beats[-1].time_s if self._beats else 0.0
            while resume < index and self._peaks[resume].time_s < last_s + _T_WAVE_S:
                resume += 1
            if peak.time_s - max(last_s, self._peaks[start].time_s) > _DEAF_S:
                return resume
            self._decide(peak)
        return len(self._peaks)

    def _decide(self, peak: _Peak) -> None:
        t_wave = self._is_t_wave(peak)
        if not t_wave and self._exceeds(peak, 1.0):
            self._accept(peak, 0.125)
            return
        self._integrated.noise += 0.125 * (peak.integrated - self._integrated.noise)
        self._filtered.noise += 0.125 * (peak.filtered - self._filtered.noise)
        if not t_wave:
            self._passed.append(peak)

    def _search_back(self, now_s: float) -> None:
        while self._beats and now_s - self._beats[-1].time_s > _RR_MISSED * self._rhythm.average_s:
            options = [p for p in self._passed if self._exceeds(p, 0.5) and not self._is_t_wave(p)]
            if not options:
                return
            self._accept(max(options, key=lambda peak: peak.integrated), 0.25)

    def _exceeds(self, peak: _Peak, share: float) -> bool:
        if not self._rhythm.regular:
            share /= 2
        return (
            peak.integrated > share * self._integrated.threshold()
            and peak.filtered > share * self._filtered.threshold()
        )

    def _is_t_wave(self, peak: _Peak) -> bool:
        if not self._beats:
            return False
        last = self._beats[-1]
        return peak.time_s - last.time_s < _T_WAVE_S and peak.slope < last.slope / 2

    def _accept(self, peak: _Peak, weight: float) -> None:
        self._integrated.signal += weight * (peak.integrated - self._integrated.signal)
        self._filtered.signal += weight * (peak.filtered - self._filtered.signal)
        if self._beats and peak.time_s - self._beats[-1].time_s < _DEAF_S:
            self._rhythm.add(peak.time_s - self._beats[-1].time_s)
        self._beats.append(peak)
        self._passed = [later for later in self._passed if later.time_s > peak.time_s]
