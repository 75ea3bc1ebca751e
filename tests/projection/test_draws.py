import numpy as np

from actsc454.projection.draws import draw_binomial


def test_a_seed_gives_the_draws_that_numpy_2_4_gave():
    """On NumPy 2.5, Generator.binomial gives a total of 14,990,060,316."""
    p = np.linspace(0.5, 0.999, 2_000_000)
    assert draw_binomial(np.random.default_rng(2), np.array([10_000]), p).sum() == 14_990_058_968


def test_certain_counts_and_shapes():
    counts = draw_binomial(np.random.default_rng(0), np.array([[0], [7]]), np.array([0.0, 1.0]))
    assert counts.tolist() == [[0, 0], [0, 7]]
