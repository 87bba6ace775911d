"""Adding calibrated noise to a record, as the WFDB tool `nst` does."""

import numpy as np
from numpy.typing import NDArray

from ..dsp.segments import cut_windows
from ..record import Record

_CLEAN_START_S = 300
_PERIOD_S = 120  # noisy and clean periods alternate
_MEASURED = 300  # beats of the record, and seconds of the noise


def add_noise(record: Record, noise: Record, snr_db: float) -> Record:
    """Add `noise`, lead by lead, to every other two minutes after the first five.

    The signal's power is its QRS amplitude squared over eight, and the noise's is its variance
    within a second. Both records need the same rate and leads, and `record` its annotations.
    """
    if record.annotations is None or noise.fs != record.fs:
        raise ValueError(f"{record.name} needs annotations, and noise recorded at its own rate.")
    signal = record.read(dtype=np.float64)
    added = noise.read(0, record.sample_count, dtype=np.float64)
    samples, labels = record.annotations.beats()
    reach, second = round(0.05 * record.fs), round(record.fs)
    complexes = cut_windows(
        signal, samples[np.isin(labels, ["N", "S"])][:_MEASURED], reach, reach + 1
    )
    seconds = added[:, : _MEASURED * second].reshape(len(added), -1, second)
    amplitude, spread = _trimmed_mean(np.ptp(complexes, axis=2)), _trimmed_mean(seconds.std(axis=2))
    gain = amplitude / spread / np.sqrt(8 * 10 ** (snr_db / 10))
    time_s = np.arange(record.sample_count) / record.fs - _CLEAN_START_S
    noisy = (time_s >= 0) & (time_s // _PERIOD_S % 2 == 0)
    # Summing the steps moves the offset whenever the gain changes, so the baseline never jumps.
    signal += np.cumsum(gain * noisy * np.diff(added, prepend=added[:, :1]), axis=1)
    name = f"{record.name}+{noise.name}"
    return Record(signal, record.fs, record.leads, name=name, annotations=record.annotations)


def _trimmed_mean(values: NDArray[np.float64]) -> NDArray[np.float64]:
    trimmed = values.shape[1] // 20
    return np.sort(values)[:, trimmed : values.shape[1] - trimmed].mean(axis=1, keepdims=True)
