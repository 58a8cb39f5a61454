"""Arrays laid out for vector instructions."""

import math

import numpy as np

from .kernels.common import Array
from .kernels.lanes import LANES

VECTOR_WIDTH = LANES  # Classes that one pass of a loop covers.
CACHE_LINE = 8  # Numbers.


def aligned(*shape: int) -> Array:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    memory = np.zeros(size + CACHE_LINE)
    start = -(memory.ctypes.data // memory.itemsize) % CACHE_LINE
    return memory[start : start + size].reshape(shape)


def padded(array: Array, fill: float = 0.0) -> Array:
    """An aligned copy whose last axis is extended to a whole number of vectors."""
    *others, lengths = array.shape
    copy = aligned(*others, lengths + -lengths % VECTOR_WIDTH)
    copy[..., :lengths], copy[..., lengths:] = array, fill
    return copy
