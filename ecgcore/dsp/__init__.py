"""Signal-processing primitives on NumPy alone, each tested against its SciPy counterpart.

SciPy would double the site's download and start-up time for the sake of these few functions.
"""
