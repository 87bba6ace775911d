import numpy as np
import pytest

from ecgcore.review.picker import Picker


@pytest.mark.parametrize("changes", [0, 3, 900])
def test_few_changes_or_many_pick_the_same_rows_as_indexing(changes):
    random = np.random.default_rng(changes)
    source = np.delete(np.arange(2000), random.integers(0, 2000, changes))
    source[random.integers(0, len(source), changes)] = -1
    values = random.random((2000, 3))
    expected = np.where(source[:, None] < 0, 7, values[source])
    np.testing.assert_array_equal(Picker(source).rows(values, 7), expected)
