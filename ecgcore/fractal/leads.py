"""Which leads to measure. With many, the any-lead rule would flag nearly every beat."""

import numpy as np
from numpy.typing import NDArray

from ..record import Record
from .boundaries import SLOPE_SPAN_S
from .stretch import PAPER_RATE_HZ, Stretch

MAX_LEADS = 3  # as in the paper, section 3
EXCERPTS = 12
EXCERPT_S = 3.0
# Peakedness is the steepest slopes over the mean slope: about 3 in noise, 6 to 20 in an ECG.
NOISE_PEAKEDNESS = 4.0
CLEAN_PEAKEDNESS = 10.0
DEAD_SHARE = 0.02  # of the steepest lead's slope


def choose_leads(record: Record, count: int = MAX_LEADS) -> tuple[int, ...]:
    """Pick up to `count` ECG channels that are alive, clean and unlike one another.

    The choice rests on a few excerpts spread over the record. There is always at least one.
    """
    leads = np.array(record.ecg_leads, dtype=np.intp)
    if len(leads) == 1 or record.duration_s < 2 * SLOPE_SPAN_S:
        return tuple(leads[:count].tolist())
    slopes = _excerpt_slopes(record)
    sizes = np.abs(slopes)
    steep, mean = np.quantile(sizes, 0.99, axis=2), sizes.mean(axis=2)
    # The upper quartile keeps a lead that is good for part of the record.
    peakedness = np.quantile(steep / np.where(mean > 0, mean, 1), 0.75, axis=0)
    steep = np.quantile(steep, 0.75, axis=0)

    usable = peakedness >= min(NOISE_PEAKEDNESS, 0.7 * peakedness.max())
    if record.calibrated:
        usable &= steep >= DEAD_SHARE * steep[usable].max()
    if usable.sum() <= count:
        return tuple(leads[usable].tolist())
    merit = np.minimum(peakedness, CLEAN_PEAKEDNESS) * steep
    picked = _most_different(np.hstack(list(slopes))[usable], merit[usable], count)
    return tuple(leads[usable][sorted(picked)].tolist())


def _excerpt_slopes(record: Record) -> NDArray[np.float64]:
    """Give slopes as (excerpts, leads, samples), with 0 where a lead is invalid."""
    length = min(round(EXCERPT_S * record.fs), record.sample_count)
    starts = np.linspace(
        0, record.sample_count - length, min(EXCERPTS, record.sample_count // length)
    )
    span = max(round(SLOPE_SPAN_S * record.fs), 1)
    stride = max(int(record.fs / PAPER_RATE_HZ), 1)
    values = np.array(
        [Stretch(record, int(at), int(at) + length, record.ecg_leads).values for at in starts]
    )
    return np.nan_to_num((values[..., span:] - values[..., :-span])[..., ::stride])


def _most_different(
    slopes: NDArray[np.float64], merit: NDArray[np.float64], count: int
) -> list[int]:
    """Pick in turn the lead with the most merit that those already picked do not explain."""
    norms = np.sqrt((slopes * slopes).sum(axis=1, keepdims=True))
    unexplained = slopes / np.where(norms > 0, norms, 1)
    picked: list[int] = []
    for _ in range(count):
        left = np.sqrt((unexplained * unexplained).sum(axis=1))
        # Rounded, so that among copies of one lead the first wins on every platform.
        score = np.round(left * merit / (merit.max() or 1), 6)
        score[picked] = -1
        picked.append(int(score.argmax()))
        direction = unexplained[picked[-1]] / max(left[picked[-1]], 1e-6)
        unexplained = unexplained - (unexplained * direction).sum(axis=1)[:, None] * direction
    return picked
