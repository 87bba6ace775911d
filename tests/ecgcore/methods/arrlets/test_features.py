import numpy as np
import pytest
from scipy.signal import detrend

from ecgcore import Record
from ecgcore.estimators.hermite import hermite_coefficients
from ecgcore.methods.arrlets.features import WIDTH, basis, expand, open_trace


def test_the_basis_is_orthonormal_in_its_window():
    np.testing.assert_allclose(basis() @ basis().T, np.eye(11), atol=1e-6)


def test_the_features_are_the_coefficients_of_the_detrended_window():
    windows = np.random.default_rng(0).normal(size=(20, 51)).cumsum(axis=1)
    expected = hermite_coefficients(detrend(windows), 11, WIDTH)
    np.testing.assert_allclose(expand(windows), expected, atol=1e-10)


def test_the_scale_ignores_a_long_silence_and_a_gap():
    signal = 3 * np.sin(np.arange(12_500) / 5)
    signal[2500:10_000] *= 0.001
    signal[10_000:] = np.nan
    assert open_trace(Record(signal, 125)).scale == pytest.approx(6, rel=0.01)
