"""Placing each beat's mark, and rating the signal around it."""

from collections.abc import Sequence

import numpy as np

from ..dsp.segments import cut_windows, nearest
from .evidence import BEST_MATCH, Evidence
from .network import Floats, Indices

_REACH = 12  # 100 ms


def place_marks(leads: Sequence[Evidence], at: Indices, weight: Floats) -> Floats:
    """Give the centre of each complex's power, in fractional samples. `weight` is per lead.

    A high power of the signal puts the centre on the main peak. Unlike the peak itself, it does
    not jump between an R and an S wave of about one size.
    """
    power = np.zeros((len(at), 2 * _REACH + 1))
    for lead, share in zip(leads, weight, strict=True):
        wave = cut_windows(lead.traces.wave, at, _REACH, _REACH + 1)
        sharp = cut_windows(lead.traces.sharp, at, _REACH, _REACH + 1)
        # Of one sign with the wave, as the filter's side lobes are not.
        peaks = np.square(sharp) + np.maximum(sharp * (wave - wave.mean(axis=1, keepdims=True)), 0)
        power += share[:, None] * peaks
    lags = np.arange(-_REACH, _REACH + 1)
    power /= power.max(axis=1, keepdims=True) + 1e-300
    power = np.square(power * np.cos(lags * (np.pi / (2 * _REACH + 8)))) + 1e-12
    return at + (power * lags).sum(axis=1) / power.sum(axis=1)


def rate_leads(leads: Sequence[Evidence], at: Indices) -> Floats:
    """Give (leads, beats) from 0, where a lead is dead or drowned, to 1, where it is clean."""
    return np.array([_rate_lead(lead, at) for lead in leads])


def _rate_lead(lead: Evidence, at: Indices) -> Floats:
    state = lead.condition_at(at)
    # This rank falls between complexes.
    around = np.sort(cut_windows(lead.traces.envelope, at, 60, 60)[:, ::5])
    noise = around[:, 9] / state.height
    cleanness = 1 / (1 + (noise / 0.3) ** 2)
    if len(lead.position):
        # Wide, fast beats leave no baseline at all; that they repeat shows that they are clean.
        closest = nearest(lead.position, at)
        repeats = lead.likeness[closest, BEST_MATCH] * (abs(lead.position[closest] - at) <= _REACH)
        cleanness = np.maximum(cleanness, 0.75 * repeats)
    return np.sqrt(state.clarity * state.near_clarity) * cleanness
