"""Random counts that a seed fixes in every version of NumPy."""

import numpy as np

from ..base.arrays import Floats, Ints


def draw_binomial(rng: np.random.Generator, lives: Ints, p: Floats) -> Ints:
    """NumPy 2.5 changed what `rng.binomial` draws from a seed; RandomState's draws are frozen."""
    lives, p = np.broadcast_arrays(lives, p)
    counts, possible = np.zeros_like(lives), (lives > 0) & (p > 0)
    frozen = np.random.RandomState(rng.bit_generator)
    counts[possible] = frozen.binomial(lives[possible], p[possible])
    return counts
