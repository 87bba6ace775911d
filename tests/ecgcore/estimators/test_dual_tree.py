from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcore.estimators.dual_tree import dual_tree_transform, inverse_dual_tree_transform


@given(st.integers(1, 9), st.integers(0, 700))
def test_reconstruction_is_perfect(levels, extra):
    x = np.random.default_rng(extra).normal(size=(2, 2**levels + extra))
    rebuilt = inverse_dual_tree_transform(dual_tree_transform(x, levels))
    np.testing.assert_allclose(rebuilt, x, atol=1e-6)


def test_each_tree_keeps_the_energy():
    x = np.random.default_rng(0).normal(size=1024)
    tree = dual_tree_transform(x, 9)
    coefficients = np.concatenate([*tree.details, tree.approximation])
    assert (coefficients.real**2).sum() == pytest.approx((x**2).sum())
    assert (coefficients.imag**2).sum() == pytest.approx((x**2).sum())


@pytest.mark.parametrize("level", [2, 3, 4])
def test_energy_of_a_level_hardly_follows_a_shift_though_one_trees_does(level):
    detail = dual_tree_transform(np.eye(256)[100:132], 5).details[level]
    both, one = (abs(detail) ** 2).sum(axis=1), (detail.real**2).sum(axis=1)
    assert both.std() / both.mean() < 0.25 * one.std() / one.mean()


def test_the_two_wavelets_are_nearly_a_hilbert_pair():
    empty = dual_tree_transform(np.zeros(1024), 5)

    def wavelet(coefficient):
        details = (*empty.details[:4], coefficient * np.eye(32)[16])
        return inverse_dual_tree_transform(replace(empty, details=details))

    power = abs(np.fft.fft(wavelet(1) + 1j * wavelet(1j))) ** 2
    assert min(power[:512].sum(), power[512:].sum()) < 0.01 * power.sum()


@pytest.mark.parametrize("level", [1, 3, 5])
def test_a_tone_falls_in_its_own_octave(level):
    tone = np.sin(2 * np.pi * np.arange(1024) * 0.375 / 2**level)
    energies = [(abs(detail) ** 2).sum() for detail in dual_tree_transform(tone, 7).details]
    assert np.argmax(energies) == level


@pytest.mark.parametrize(("levels", "message"), [(0, "1 or more"), (7, "128 samples")])
def test_an_unusable_depth_is_refused(levels, message):
    with pytest.raises(ValueError, match=message):
        dual_tree_transform(np.zeros(100), levels)
