"""Scoring methods on annotated databases."""
