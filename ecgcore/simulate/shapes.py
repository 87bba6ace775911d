"""Beats as paths of the heart's dipole, and the leads that see it.

The axes are Frank's: x to the patient's left, y to the feet, z to the back. Sizes are in mV.
"""

from typing import NamedTuple

Vector = tuple[float, float, float]

# Dower's lead vectors for the eight independent leads.
LEAD_VECTORS: dict[str, Vector] = {
    "I": (0.632, -0.235, 0.059),
    "II": (0.235, 1.066, -0.132),
    "V1": (-0.515, 0.157, -0.917),
    "V2": (0.044, 0.164, -1.387),
    "V3": (0.882, 0.098, -1.277),
    "V4": (1.213, 0.127, -0.601),
    "V5": (1.125, 0.127, -0.086),
    "V6": (0.831, 0.076, 0.230),
}
# Every standard lead as a sum of those, after Einthoven and Goldberger.
LEAD_SUMS: dict[str, dict[str, float]] = {
    "I": {"I": 1},
    "II": {"II": 1},
    "III": {"I": -1, "II": 1},
    "aVR": {"I": -0.5, "II": -0.5},
    "aVL": {"I": 1, "II": -0.5},
    "aVF": {"I": -0.5, "II": 1},
    **{f"V{number}": {f"V{number}": 1} for number in range(1, 7)},
}


class Wave(NamedTuple):
    """A bell curve along one direction, with its own width before and after its peak."""

    peak_s: float  # from the beat's annotation
    rise_s: float
    fall_s: float
    vector: Vector
    follows_rate: bool = False  # its timing is for 60 bpm, and shortens as the rate rises


class Focus(NamedTuple):
    coupling: float  # when it fires, as a share of the sinus interval
    waves: tuple[Wave, ...]


class Shape(NamedTuple):
    symbol: str  # WFDB's
    waves: tuple[Wave, ...]


_SINUS_P = (
    Wave(-0.165, 0.018, 0.018, (0.03, 0.09, -0.05)),
    Wave(-0.135, 0.018, 0.016, (0.07, 0.06, 0.03)),
)
_ECTOPIC_P = (Wave(-0.125, 0.017, 0.017, (0.03, -0.11, -0.05)),)
_CONDUCTED = (
    Wave(-0.024, 0.007, 0.007, (-0.14, -0.06, -0.22)),
    Wave(0.0, 0.010, 0.009, (1.45, 0.72, 0.15)),
    Wave(0.020, 0.010, 0.010, (-0.30, 0.05, 0.85)),
    Wave(0.275, 0.058, 0.036, (0.34, 0.17, -0.20), True),
)
FOCI = (
    # Right ventricular outflow tract: like left bundle branch block, and towards the feet.
    Focus(
        0.60,
        (
            Wave(-0.004, 0.024, 0.020, (0.85, 1.35, 0.85)),
            Wave(0.022, 0.016, 0.018, (0.40, 0.45, 0.45)),
            Wave(0.300, 0.070, 0.045, (-0.28, -0.45, -0.34), True),
        ),
    ),
    # Left ventricle, near the apex: like right bundle branch block, and towards the head.
    Focus(
        0.68,
        (
            Wave(-0.042, 0.014, 0.014, (0.25, 0.20, -0.25)),
            Wave(0.0, 0.019, 0.028, (-0.75, -1.35, -0.95)),
            Wave(0.290, 0.075, 0.045, (0.25, 0.42, 0.36), True),
        ),
    ),
    # Left ventricle, side wall: a deeply notched complex, towards the right and the feet.
    Focus(
        0.55,
        (
            Wave(-0.024, 0.018, 0.011, (-0.75, 1.20, -0.60)),
            Wave(0.006, 0.007, 0.007, (0.30, 0.10, 0.15)),
            Wave(0.034, 0.011, 0.018, (-1.05, 0.85, -0.65)),
            Wave(0.300, 0.070, 0.045, (0.36, -0.34, 0.26), True),
        ),
    ),
)
_PACED = (
    Wave(-0.066, 0.002, 0.002, (0.8, -1.6, 1.2)),  # the spike, as a recorder's filter leaves it
    Wave(-0.005, 0.022, 0.022, (0.45, -1.05, 0.95)),
    Wave(0.040, 0.018, 0.022, (0.35, -0.50, 0.45)),
    Wave(0.310, 0.075, 0.048, (-0.18, 0.40, -0.38), True),
)
FIBRILLATORY_VECTOR: Vector = (-0.01, 0.04, -0.06)


def _scaled(waves: tuple[Wave, ...], share: float) -> tuple[Wave, ...]:
    return tuple(
        wave._replace(vector=(share * x, share * y, share * z))
        for wave in waves
        for x, y, z in [wave.vector]
    )


SHAPES = {
    "normal": Shape("N", _SINUS_P + _CONDUCTED),
    "conducted": Shape("N", _CONDUCTED),
    "atrial": Shape("A", _ECTOPIC_P + _CONDUCTED),
    "paced": Shape("/", _PACED),
    **{f"ventricular {index}": Shape("V", focus.waves) for index, focus in enumerate(FOCI)},
    **{
        f"fusion {index}": Shape(
            "F", _SINUS_P + _scaled(_CONDUCTED, 0.55) + _scaled(focus.waves, 0.45)
        )
        for index, focus in enumerate(FOCI)
    },
}
