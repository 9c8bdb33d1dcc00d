import numpy as np
import pytest

from waveatlas.core.geo.seaways import sea_distance, sea_distances


@pytest.mark.parametrize("seed", range(5))
def test_windows_that_are_searched_together_do_not_leak_into_each_other(seed):
    random = np.random.default_rng(seed)
    wet = random.random((30, 40)) < 0.8
    steps = random.uniform(900, 1100, wet.shape) + 0j, 1j * random.uniform(400, 600, wet.shape)
    starts = [tuple(cell) for cell in random.permutation(np.argwhere(wet))[:12]]
    windows = [
        tuple(slice(max(at - random.integers(6), 0), at + 1 + random.integers(6)) for at in start) for start in starts
    ]
    for window, start, found in zip(windows, starts, sea_distances(wet, steps, windows, starts), strict=True):
        cell = np.ravel_multi_index([at - part.start for at, part in zip(start, window)], wet[window].shape)
        alone = sea_distance(wet[window], (steps[0][window], steps[1][window]), np.array([cell]), np.zeros(1))
        np.testing.assert_allclose(found, alone, atol=1e-9)
