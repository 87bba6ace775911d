import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcore.methods.recommended.gain import find_gains

PHASE = np.linspace(0, 2 * np.pi, 24, endpoint=False)
NORMAL, OTHER = np.sin(PHASE), np.sin(2 * PHASE)


def gains_of(shapes, scale):
    complexes = (np.array(shapes) * np.array(scale)[:, None])[:, None].astype(np.float32)
    return find_gains(complexes, np.sqrt((complexes**2).mean(axis=2)))[:, 0]


@given(st.integers(12, 88), st.sampled_from([0.01, 0.05, 0.3, 4, 20]))
def test_a_step_is_undone_at_its_own_beat(place, factor):
    scale = np.where(np.arange(100) < place, 1, factor)
    levelled = scale / gains_of([NORMAL] * 100, scale)
    np.testing.assert_allclose(levelled, levelled[0], rtol=1e-5)


def test_bigeminy_keeps_its_sizes_across_a_step():
    sizes = np.tile([1, 2], 50)
    scale = sizes * np.repeat([1, 0.05], 50)
    levelled = scale / gains_of([NORMAL, OTHER] * 50, scale)
    np.testing.assert_allclose(levelled / levelled[0], sizes, rtol=1e-5)


@pytest.mark.parametrize(
    ("shapes", "scale"),
    [
        ([NORMAL] * 50 + [OTHER] * 50, np.repeat([1, 5], 50)),
        ([NORMAL] * 100, np.repeat([1, 0], 50)),
        ([NORMAL] * 100, np.repeat([1, 0.5], 50)),
        ([NORMAL] * 100, np.geomspace(1, 0.1, 100)),
        ([NORMAL] * 100, np.zeros(100)),
        ([NORMAL] * 10, np.repeat([1, 0.05], 5)),
    ],
    ids=["another rhythm", "lead dies", "small step", "slow fade", "flat", "few beats"],
)
def test_what_is_no_step_is_left_alone(shapes, scale):
    assert (gains_of(shapes, scale) == 1).all()
