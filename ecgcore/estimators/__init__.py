"""Estimators that are useful alone."""
