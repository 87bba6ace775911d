"""Simulated ECG with true annotations, for examples, tests and benchmarks.

A dipole traces each beat, and the standard leads are its projections. No accuracy figure of this
project rests on these signals: they are tidier than any patient.
"""

from .examples import EXAMPLES, Example
from .generator import STANDARD_LEADS, simulate_record
from .script import Passage

__all__ = ["EXAMPLES", "STANDARD_LEADS", "Example", "Passage", "simulate_record"]
