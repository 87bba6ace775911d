"""Matrix products that are quick where NumPy has no BLAS, as in WebAssembly."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.floating[Any]]


def einsum_product(left: Matrix, right: Matrix) -> Matrix:
    """Without BLAS, this is quicker than `@`."""
    return np.einsum("ij,jk->ik", left, np.ascontiguousarray(right))


_multiply: Callable[[Matrix, Matrix], Matrix] = (
    einsum_product if sys.platform == "emscripten" else np.matmul
)


def product(left: Matrix, right: Matrix) -> Matrix:
    """Multiply two matrices, as `left @ right` does."""
    return _multiply(left, right)


def multiply_with(function: Callable[[Matrix, Matrix], Matrix]) -> None:
    """Have `product` call a function that is quicker on this platform."""
    global _multiply
    _multiply = function
