from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ecgcore.rhythm.spans import contains, crosses, merge, subtract

pairs = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), max_size=5)
samples = st.sets(st.integers(0, 40)).map(sorted)


def covered(spans):
    return {sample for start, end in spans for sample in range(start, end)}


@given(pairs)
def test_merged_spans_cover_the_same_samples_and_lie_apart(spans):
    merged = merge(spans)
    assert covered(merged) == covered(spans)
    assert np.all(np.diff(merged.ravel()) > 0)


@given(pairs, pairs)
def test_subtraction_is_that_of_sets(spans, holes):
    assert covered(subtract(merge(spans), merge(holes))) == covered(spans) - covered(holes)


@given(pairs, samples)
def test_contains_is_membership(spans, points):
    found = contains(merge(spans), np.array(points, dtype=np.int64))
    assert found.tolist() == [point in covered(spans) for point in points]


@given(pairs, samples)
def test_an_interval_crosses_a_span_when_they_share_a_sample(spans, points):
    found = crosses(merge(spans), np.array(points, dtype=np.int64))
    expected = [bool(covered([(a, b + 1)]) & covered(spans)) for a, b in pairwise(points)]
    assert found[1:].tolist() == expected
