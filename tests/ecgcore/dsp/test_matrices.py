import numpy as np

from ecgcore.dsp import matrices


def test_the_product_without_blas_agrees_with_the_usual_one():
    left, right = np.random.default_rng(0).normal(size=(2, 5, 7))
    np.testing.assert_allclose(matrices.einsum_product(left, right.T), left @ right.T)


def test_a_platform_may_supply_its_own_product(monkeypatch):
    monkeypatch.setattr(matrices, "_multiply", matrices._multiply)  # restored afterwards
    matrices.multiply_with(lambda left, right: left + right)
    assert matrices.product(np.ones((1, 1)), np.ones((1, 1))) == 2
