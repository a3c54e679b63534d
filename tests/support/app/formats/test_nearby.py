import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, strategies as st

from semiopp import InputError
from semiopp_app.formats import nearby
from semiopp_app.formats.nearby import EARTH_RADIUS, within
from semiopp_base import limits

POINTS = st.lists(st.tuples(st.integers(-20, 20), st.integers(-20, 20)), min_size=1, max_size=8)


def distance_on_a_plane(point, line):
    p, corners = complex(*point), [complex(*corner) for corner in line]
    nearest = [abs(p - corner) for corner in corners]
    for a, b in pairwise(corners):
        if a != b and 0 <= (turned := (p - a) / (b - a)).real <= 1:
            nearest.append(abs(turned.imag * (b - a)))
    return min(nearest)


def haversine(one, other):
    (lat1, lng1), (lat2, lng2) = np.radians(one), np.radians(other).T
    h = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lng2 - lng1) / 2) ** 2
    )
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(h))


@given(POINTS, st.lists(POINTS, max_size=4), st.integers(0, 15), st.sampled_from([2, 10**6]))
def test_plane_against_every_pair(points, lines, radius, batch):
    expected = [
        [n for n, point in enumerate(points) if distance_on_a_plane(point, line) <= radius + 1e-9]
        for line in lines
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(nearby, "_BATCH", batch)
        assert within(points, lines, radius, False) == expected


@pytest.mark.parametrize("centre", [(39.9, 116.4), (-33.9, -70.7), (-17, 180), (70, 0)])
def test_globe_against_haversine_to_points_along_the_line(centre):
    random = np.random.default_rng(0)
    points, line = (centre + random.normal(0, 0.005, (count, 2)) for count in (200, 4))
    dense = np.concatenate([np.linspace(a, b, 1000) for a, b in pairwise(line)])
    distances = np.array([haversine(point, dense).min() for point in points])
    points, line = ([(a, (b + 180) % 360 - 180) for a, b in some] for some in (points, line))
    [found] = within(points, [line], 150, True)
    assert len(found) > 10
    assert (
        set(np.flatnonzero(distances < 149.5))
        <= set(found)
        <= set(np.flatnonzero(distances < 150.5))
    )


def test_a_long_leg_follows_the_surface():
    degree = EARTH_RADIUS * math.pi / 180
    points = [(99.9 / degree, 5), (100.1 / degree, 5)]
    assert within(points, [[(0, 0), (0, 10)]], 100, True) == [[0]]


@pytest.mark.parametrize("start", [(0, 0), (-99, 0)])
def test_pairs_are_limited(monkeypatch, start):
    monkeypatch.setattr(limits, "MAX_PAIRS", 5)
    with pytest.raises(InputError, match="6 path-task pairs"):
        within([(0, 0)] * 3, [[start, (1, 0)]] * 2, 1, False)
