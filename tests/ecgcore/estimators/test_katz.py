import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from ecgcore.estimators.katz import fractal_number


@pytest.mark.parametrize("line", [np.arange(50), -3.5 * np.arange(2), np.full(9, 4.0)])
def test_a_straight_line_gives_one(line):
    assert fractal_number(line) == pytest.approx(1, abs=1e-12)


def test_a_zigzag_tends_to_two():
    numbers = [fractal_number(np.arange(n) % 2, points=n) for n in (8, 32, 512)]
    assert numbers[0] < numbers[1] < numbers[2] < 2
    assert numbers[2] == pytest.approx(2 * np.log(511) / np.log(511 * np.sqrt(2)), abs=1e-4)


@given(st.integers(0, 10**6), st.integers(2, 90))
def test_it_follows_the_definition(seed, length):
    waveform = np.random.default_rng(seed).normal(size=length)
    y = np.interp(np.linspace(0, length - 1, 32), np.arange(length), waveform)
    points = np.column_stack([np.arange(32), 31 * (y - y.min()) / np.ptp(y)])
    curve = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
    assert fractal_number(waveform) == pytest.approx(np.log(curve) / np.log(pdist(points).max()))


def test_gain_offset_and_polarity_make_no_difference():
    waveforms = np.random.default_rng(0).normal(size=(3, 4, 40))
    np.testing.assert_allclose(fractal_number(7 - 200 * waveforms), fractal_number(waveforms))


def test_an_invalid_waveform_spoils_only_itself():
    numbers = fractal_number([[0, 1, np.nan], [0, 1, 2], [np.inf, 0, 1]])
    np.testing.assert_allclose(numbers, [np.nan, 1, np.nan])


@pytest.mark.parametrize(("waveform", "points"), [(1.0, 32), ([1.0], 32), ([0, 1, 0], 2)])
def test_too_few_points_are_refused(waveform, points):
    with pytest.raises(ValueError, match="at least"):
        fractal_number(waveform, points)
