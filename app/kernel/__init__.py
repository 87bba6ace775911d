"""A matrix product in WebAssembly's SIMD instructions, several times quicker than `einsum`."""

from collections.abc import Callable
from functools import partial
from importlib.resources import files

import numpy as np

from ecgcore.dsp.matrices import Matrix, einsum_product, multiply_with

TILE_ROWS, TILE_COLUMNS = 4, 8

# Takes the addresses of both factors and of the result, then the rows, terms and columns.
Kernel = Callable[[int, int, int, int, int, int], None]


def install(instantiate: Callable[[bytes], Kernel]) -> None:
    """Use the kernel for every product. `instantiate` links its binary to Python's memory."""
    kernel = instantiate(files(__name__).joinpath("product.wasm").read_bytes())
    multiply_with(partial(kernel_product, kernel))


def kernel_product(kernel: Kernel, left: Matrix, right: Matrix) -> Matrix:
    (rows, terms), columns = left.shape, right.shape[1]
    fits = rows >= TILE_ROWS and columns >= TILE_COLUMNS and terms == len(right) > 0
    if not (fits and left.dtype == right.dtype == np.float32):
        return einsum_product(left, right)
    left, right = np.ascontiguousarray(left), np.ascontiguousarray(right)
    result = np.empty((rows, columns), np.float32)
    kernel(_address(left), _address(right), _address(result), rows, terms, columns)
    return result


def _address(array: Matrix) -> int:
    return array.__array_interface__["data"][0]
