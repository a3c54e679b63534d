import numpy as np
import pytest

from semiopp.traces import Area, Grid
from semiopp.traces.area import BEIJING


def test_beijing_has_the_size_that_the_paper_states():
    assert BEIJING.metres == pytest.approx((17_000, 18_000), rel=1e-3)


def test_positions_are_latitude_first_on_the_globe_and_x_first_on_a_plane():
    assert Grid(Area(10, 20, 12, 24), 2).positions([1, 2]).tolist() == [[10.5, 23], [11.5, 21]]
    plane = Grid(Area(10, 20, 12, 24, geographic=False), 2)
    assert plane.positions([1, 2], [[0, 1], [1, 0]]).tolist() == [[22, 11], [22, 11]]
    assert plane.positions([]).shape == (0, 2)


def test_an_area_may_cross_the_180th_meridian():
    area = Area(-18, 179, -16, -179)
    assert Grid(area, 2).positions([0, 1]).tolist() == [[-17.5, 179.5], [-17.5, -179.5]]
    assert np.allclose(area.shares([179.5, -179.5], [-18, -17]), [[0.25, 0], [0.75, 0.5]])
