"""The random numbers that every rule and operating model shares."""

from dataclasses import dataclass
from zlib import crc32

import numpy as np


@dataclass(frozen=True)
class Chance:
    """Independent streams by name. Adding years leaves the earlier years' numbers as they are."""

    seed: int
    simulations: int
    years: int

    def normal(self, name: str) -> np.ndarray:
        """Standard normal numbers [simulation, November]."""
        return self._stream(name).standard_normal((self.years + 1, self.simulations)).T

    def uniform(self, name: str) -> np.ndarray:
        """Numbers [simulation, November] from 0 up to 1."""
        return self._stream(name).random((self.years + 1, self.simulations)).T

    def resample(self, name: str, past: np.ndarray) -> np.ndarray:
        """[simulation, November] from past[simulation, year], or from one past for all."""
        drawn = (self.uniform(name) * past.shape[-1]).astype(int)
        return past[drawn] if past.ndim == 1 else np.take_along_axis(past, drawn, axis=1)

    def _stream(self, name: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, crc32(name.encode())])
