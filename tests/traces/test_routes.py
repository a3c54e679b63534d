from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import given, strategies as st

from semiopp.traces.routes import cells_along, erase_loops, rank


@pytest.mark.parametrize("size", [2, 7, 20])
def test_cells_are_those_met_by_tiny_steps_along_the_line(size):
    points = np.random.default_rng(size).random((12, 2))
    starts = np.array([0, 2, 7, 12])
    for (begin, end), cells in zip(
        pairwise(starts), cells_along(points, starts, size), strict=True
    ):
        steps = np.vstack([np.linspace(*leg, 30_000) for leg in pairwise(points[begin:end])])
        assert cells == [cell for cell, _ in groupby((steps * size).astype(int) @ (1, size))]


def test_a_line_through_corners_to_the_far_edge_moves_one_cell_at_a_time():
    corners = np.array([[0.0, 0.0], [1.0, 1.0]])
    assert list(cells_along(corners, np.array([0, 2]), 3)) == [[0, 1, 4, 5, 8]]


def test_many_trips_on_a_fine_grid_stay_apart():
    points = np.tile([[0.0005, 0.0005], [0.0025, 0.0005]], (50, 1))
    assert list(cells_along(points, np.arange(0, 101, 2), 1000)) == [[0, 1, 2]] * 50


def test_loops_are_erased_as_they_close():
    assert erase_loops([1, 2, 3, 2, 4, 5, 3, 6]) == (1, 2, 4, 5, 3, 6)


@given(st.lists(st.integers(0, 6), min_size=1))
def test_an_erased_walk_is_simple_and_uses_only_steps_of_the_walk(cells):
    path = erase_loops(cells)
    assert len(set(path)) == len(path)
    assert (path[0], path[-1]) == (cells[0], cells[-1])
    assert set(pairwise(path)) <= set(pairwise(cells))


def test_the_two_readings():
    gym, north, south = (0, 4, 8), (0, 1, 5), (0, 4, 5)
    ranked = rank([gym] * 3 + [south, north, north[::-1], south[::-1]])
    assert ranked == {"frequent": (gym, south, north), "same_trip": (south, north)}
