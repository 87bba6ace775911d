import numpy as np
import pytest

from ecgcore.methods.arrlets.annotation import Scan, density_peaks, select
from ecgcore.methods.arrlets.network import QRS, UNKNOWN, VPB1
from ecgcore.methods.arrlets.parameters import Parameters


def annotated(*humps, unknown=-10.0, **settings):
    """Give (position, class) for humps of log density, each (class, position, height, width)."""
    densities = np.full((5, 200), -500.0)
    densities[UNKNOWN] = unknown
    for code, position, height, width in humps:
        hump = height - ((np.arange(200) - position) / width) ** 2
        densities[code] = np.maximum(densities[code], hump)
    parameters = Parameters(**settings)
    scanned = Scan(1000, np.zeros((200, 11)), densities, np.ones(200, dtype=bool))
    found = select(density_peaks(scanned, parameters), parameters)
    return list(zip(found.position - 1000, found.code, strict=True))


def test_an_arrlet_lies_where_its_density_peaks():
    assert annotated((QRS, 50.25, 0, 1), (VPB1, 120, 0, 2)) == [(50.25, QRS), (120, VPB1)]


def test_of_two_close_arrlets_the_more_salient_stays():
    assert annotated((QRS, 50, 0, 1), (VPB1, 65, 5, 1)) == [(65, VPB1)]


@pytest.mark.parametrize(
    ("hump", "unknown", "relaxed"),
    [
        ((QRS, 50, -80, 1), -100, {"min_log_density": -60}),
        ((QRS, 50, -9.2, 9), -10, {"min_posterior": 0.5}),
        ((QRS, 50, 0, 0.1), -10, {"min_hold_s": 0}),
    ],
)
def test_each_threshold_rejects_on_its_own(hump, unknown, relaxed):
    assert annotated(hump, unknown=unknown) == []
    assert annotated(hump, unknown=unknown, **relaxed) == [(50, QRS)]
