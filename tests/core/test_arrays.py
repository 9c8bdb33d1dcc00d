import numpy as np
import pytest

from waveatlas.core.arrays import summed


@pytest.mark.parametrize("size", [0, 1, 5000])
@pytest.mark.parametrize("types", [(np.intp, np.float64), (np.int32, np.float32), (np.uint16, bool)])
def test_sums_by_label_are_those_of_bincount(size, types):
    random = np.random.default_rng(size)
    labels, values = random.integers(0, 40, (size, 30)).astype(types[0]), random.random((size, 30)).astype(types[1])
    found = summed(labels, values, 50)
    assert found.dtype == np.float64
    np.testing.assert_array_equal(found, np.bincount(labels.ravel(), values.ravel(), 50))
