"""Drawings as compact `<svg>` strings, with no script and no ids.

They take their colours from the CSS variables --ink, --muted, --paper, --grid-minor, --grid-major
and --class-N, -S, -V, -F and -Q, and have fallbacks for a white page.
"""

from .beats import cluster_svg, histogram_svg
from .rhythm import poincare_svg, trend_svg
from .strip import strip_svg

__all__ = ["cluster_svg", "histogram_svg", "poincare_svg", "strip_svg", "trend_svg"]
