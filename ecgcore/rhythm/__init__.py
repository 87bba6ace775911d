"""Rhythm episodes and heart-rate variability."""
