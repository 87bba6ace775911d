"""What the networks tell apart, and how that becomes a label and a confidence."""

import numpy as np

from .arrays import Array

OUTCOMES = ("normal", "supraventricular", "ventricular", "fusion", "paced", "unclassifiable")
NORMAL, SUPRAVENTRICULAR, VENTRICULAR, FUSION, PACED, UNCLASSIFIABLE = range(len(OUTCOMES))
LABELS = np.array(["N", "S", "V", "F", "Q", "Q"])
DETAILS = np.array(OUTCOMES, dtype=object)

CLEAN_QUALITY = 0.7  # below this signal quality, confidence falls in proportion


def without_supraventricular(shares: Array, in_fibrillation: Array) -> Array:
    """In atrial fibrillation no beat is on time, so none is premature either."""
    shares = shares.copy()
    shares[in_fibrillation, NORMAL] += shares[in_fibrillation, SUPRAVENTRICULAR]
    shares[in_fibrillation, SUPRAVENTRICULAR] = 0
    return shares


def confidence(shares: Array, quality: Array) -> Array:
    """Give the winning probability, lowered where the signal is poor or the beat may be noise."""
    readable = shares[:, :UNCLASSIFIABLE].max(axis=1)
    return np.minimum(readable, 1) * np.minimum(quality / CLEAN_QUALITY, 1)
