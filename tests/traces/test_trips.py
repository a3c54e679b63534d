"""The steps from points to routes, on days that can be followed by hand."""

import numpy as np
import pandas as pd
import pytest

from semiopp import InputError
from semiopp.traces import engines, trips
from semiopp.traces.loading import load_routes
from tests.support.readers.made import CELL, walk, write_one
from tests.traces.made import FOUR_BY_FOUR

ENGINES = [name for name in engines.LIBRARIES if engines.version(name)]


def routes(*walks, **changes):
    return load_routes(pd.concat(walks, ignore_index=True), FOUR_BY_FOUR.but(**changes))


def frequent(*walks, **changes):
    return routes(*walks, **changes).ranked["frequent"]


def dropped(result):
    return {count.step: count.dropped for count in result.counts if count.dropped}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("rest", "expected"), [(8, ((0, 1, 2, 6, 10),)), (9, ((0, 1, 2), (2, 6, 10)))]
)
def test_a_stay_of_ten_minutes_until_the_next_fix_ends_a_trip(engine, rest, expected):
    assert frequent(walk((0, 0), (2, 0, rest), (2, 2)), engine=engine) == {"a": expected}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("bad", [0, 1, 6, 12])
def test_a_wild_fix_is_dropped_and_no_other(engine, bad):
    day = walk((0, 0), (3, 0))
    day.loc[bad, "lat"] = 3.9 * CELL
    result = routes(day, engine=engine, max_speed=100)
    assert result.ranked["frequent"] == {"a": ((0, 1, 2, 3),)}
    assert dropped(result) == {"noise": 1}


@pytest.mark.parametrize(
    ("start", "expected"),
    [("08:28:00", ((0, 1, 2, 6, 10),)), ("08:28:01", ((0, 1, 2), (2, 6, 10)))],
)
def test_a_silence_of_over_twenty_minutes_ends_a_trip(start, expected):
    later = walk((2, 0), (2, 2), start=f"2024-03-01 {start}")
    assert frequent(walk((0, 0), (2, 0)), later, stay_minutes=60) == {"a": expected}


def test_no_line_is_drawn_where_a_user_was_outside_the_area():
    day = walk((2, 0), (-1, 0), (-1, 2), (2, 2))
    assert frequent(day) == {"a": ((0, 1, 2), (8, 9, 10))}


def test_counts_and_visits():
    day = walk((0, 0), (2, 0, 15), (2, 1))
    abroad = walk((9, 9), (9, 10), uid="b")
    result = routes(day, day[:3], abroad)
    assert dropped(result) == {
        "thinning": 3,
        "outside the area": 5,
        "at rest or alone": 16,
        "too few cells": 1,
        "no route": 1,
    }
    assert result.visits.tolist() == [1, 1, 1] + [0] * 13
    assert (result.provenance["points"], result.provenance["users"]) == (36, 2)


def test_the_order_of_rows_does_not_matter_even_where_times_repeat():
    day = pd.concat([walk((0, 1), (3, 1)), walk((0, 0), (3, 0))])
    for seed in range(3):
        assert frequent(day.sample(frac=1, random_state=seed)) == {"a": ((0, 1, 2, 3),)}


@pytest.mark.parametrize("engine", ENGINES)
def test_users_do_not_affect_each_other_in_any_batches(engine, monkeypatch):
    days = [walk((0, n % 4), (2, n % 4, 12), (3, n % 4), uid=f"{n:02}") for n in range(12)]
    expected = {f"{n:02}": (tuple(range(n % 4 * 4, n % 4 * 4 + 3)),) for n in range(12)}
    assert frequent(*days, engine=engine, max_speed=20) == expected
    monkeypatch.setattr(trips, "BATCH_FIXES", 60)
    monkeypatch.setattr(trips, "PARALLEL_FIXES", 0)
    monkeypatch.setattr(trips, "MAX_PROCESSES", 1)
    assert frequent(*days, engine=engine, max_speed=21) == expected


@pytest.mark.parametrize(
    "corner", [(48, 11), (-34, -58), (-0.02, -0.02), (-17, 179.98), (69, -180)]
)
def test_the_area_is_where_points_are_dense(corner):
    tour = [(0, 0), (3, 0, 15), (3, 3, 15), (0, 0)]
    town = pd.concat(walk(*tour, uid=str(n)) for n in range(20))
    journey = walk((0, 900), (0, 910), uid="traveller")
    desk = walk((700, 0, 5000), uid="forgotten")
    points = pd.concat([town, journey, desk])
    points["lat"] += corner[0]
    points["lng"] = (points["lng"] + corner[1] + 180) % 360 - 180
    result = routes(points, box=None, stay_radius=50)
    area = result.grid.area
    assert (area.width, area.height) == pytest.approx((3 * CELL, 3 * CELL), abs=5e-4)
    assert result.ranked["frequent"]["0"][:2] == ((0, 1, 2, 3), (3, 7, 11, 15))
    assert np.allclose(
        result.grid.positions([0])[0], points.iloc[0][["lat", "lng"]].tolist(), atol=0.005
    )


def test_a_one_trace_has_a_ten_by_ten_grid_over_its_extent(tmp_path):
    result = load_routes(write_one(tmp_path / "day.csv"), FOUR_BY_FOUR.but(grid=None))
    assert (result.grid.size, result.grid.area.metres) == (10, (400, 400))
    assert result.ranked["frequent"] == {"7": ((*range(10), *range(19, 100, 10)),)}


@pytest.mark.parametrize(
    ("points", "changes", "message"),
    [
        (
            walk((0, 0), (3, 0)),
            {"box": "5,5,6,6"},
            r"Most points lie in .*box=0\.00.*13 fixes dropped",
        ),
        (walk((0, 0), (1, 0)), {}, "min_cells=3 .*too few cells: 1 trips dropped, 0 kept"),
        (walk((0, 0), (3, 0)), {"gap_minutes": 0.5}, "gap_minutes.*alone: 13 fixes dropped"),
        (walk((0, 0)), {"box": None}, "alone: 1 fixes dropped"),
    ],
)
def test_nothing_left_is_explained_with_counts(points, changes, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        routes(points, **changes)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("bad", [[0, 1], [0, 1, 2, 3], [0, 2, 3], [1, 2, 3]])
def test_several_wild_fixes_at_the_start_are_dropped_and_no_other(engine, bad):
    day = walk((0, 0, 0), (0, 0, 3), (3, 0))
    day.loc[bad, "lat"] = 3.9 * CELL
    result = routes(day, engine=engine, max_speed=40)
    assert result.ranked["frequent"] == {"a": ((0, 1, 2, 3),)}
    assert dropped(result) == {"noise": len(bad)}


def test_a_wild_fix_before_a_pause_does_not_make_noise_of_the_fixes_before_it():
    day = walk((0, 0), (3, 0))
    day.loc[4, "lat"] = 3.9 * CELL
    day.loc[5:, "datetime"] += pd.Timedelta(5, "min")
    result = routes(day, max_speed=100)
    assert result.ranked["frequent"] == {"a": ((0, 1, 2, 3),)}
    assert dropped(result) == {"noise": 1}


def test_a_short_jump_does_not_make_noise_of_the_fixes_before_it():
    day = walk((0, 0), (3, 0))
    day.loc[4:, "datetime"] -= pd.Timedelta(58, "s")
    assert dropped(routes(day, thin_seconds=0)) == {"noise": 1}


def test_fixes_at_zero_zero_do_not_capture_the_area():
    day = walk((700, 700), (703, 700))
    day.loc[1::3, ["lat", "lng"]] = 0
    result = routes(day, box=None)
    assert result.grid.area.west == pytest.approx(7.005, abs=1e-3)
    assert dropped(result) == {"position 0, 0": 4}
