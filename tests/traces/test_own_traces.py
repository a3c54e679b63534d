"""A user's own points, from their files to their routes."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from semiopp import InputError, Parameters, load_routes
from semiopp.plots.maps import plot_density
from tests.support.readers.made import walk, write
from tests.support.readers.points.test_shapes import SHAPES, TABLE
from tests.support.readers.points.test_users import NOBODY, WHO
from tests.support.readers.points.tracks import POINTS, assert_points, read
from tests.traces.made import FOUR_BY_FOUR


def test_tracks_that_nothing_keeps_apart_are_pointed_out(caplog):
    load_routes(POINTS, Parameters(engine="fastmob"))
    assert "two places" not in caplog.text
    load_routes(NOBODY.assign(user="user"), Parameters(engine="fastmob"))
    assert "put user 'user' in two places at once" in caplog.text


@pytest.mark.parametrize(
    ("column", "setting", "trips"),
    [
        ({"occupied": [0] * 9 + [1] * 8}, "", 2),
        ({"trip_id": ["out"] * 9 + [None] * 8}, "", 2),
        ({"fahrt": [5] * 9 + [6] * 8}, "trip:fahrt", 2),
        ({"occupied": [0] * 9 + [1] * 8}, "trip:@none", 1),
        ({"tid": range(17)}, "", 1),
    ],
)
def test_trips_are_cut_where_they_are_marked(column, setting, trips):
    day = walk((0, 0), (2, 0), (2, 2)).assign(**column)
    expected = ((0, 1, 2), (2, 6, 10)) if trips == 2 else ((0, 1, 2, 6, 10),)
    assert load_routes(day, FOUR_BY_FOUR.but(columns=setting)).ranked["frequent"] == {"a": expected}


def test_other_sensors_are_passed_over_and_named(tmp_path):
    for user, rows in NOBODY.groupby(WHO):
        shaken = rows[["datetime"]].assign(x=0.03, y=-0.02, z=-0.99)
        write(tmp_path / f"study/{user}/accelerometer.csv", shaken.to_csv(index=False))
        write(tmp_path / f"study/{user}/battery/day1.csv", "time,level\n1,99\n")
        write(tmp_path / f"study/{user}/gps.csv", rows.to_csv(index=False))
    assert_points(read(tmp_path / "study"))
    said = []
    load_routes(tmp_path / "study", Parameters(engine="fastmob"), say=said.append)
    assert "17/accelerometer.csv, 23/accelerometer.csv (x and y are not near" in said[0]
    assert "17/battery/day1.csv, 23/battery/day1.csv (no column for lat or lng" in said[0]
    assert len(read(tmp_path / "study", units="degrees", columns="user:@folder")) == 80
    write(tmp_path / "study/17/more.csv", "time,Breite,Laenge\n1,52,4\n")
    with pytest.raises(InputError, match=r"more\.csv, line 1: no column for lat or lng"):
        read(tmp_path / "study")


def test_the_crs_is_part_of_what_the_cache_knows():
    geopandas = pytest.importorskip("geopandas")
    frame = geopandas.GeoDataFrame(TABLE, geometry=SHAPES, crs=4326).to_crs(32631)
    zones = frame, frame.set_crs(32632, allow_override=True)
    first, second = (load_routes(zone, Parameters(engine="fastmob")).grid.area for zone in zones)
    assert second.west - first.west == pytest.approx(6)


def test_a_slow_logger_whose_fixes_are_a_little_late_keeps_its_trips_whole():
    day = walk((0, 0), (3, 0), (3, 3))[::4]
    seconds = 1200 * np.arange(7) + [0, 4, -3, 5, 0, 2, -1]
    day = day.assign(datetime=pd.Timestamp("2024-03-01 08:00") + pd.to_timedelta(seconds, "s"))
    routes = load_routes(day, FOUR_BY_FOUR.but(stay_fixes=2))
    assert routes.taken == {"a": {(0, 1, 2, 3, 7, 11, 15): 1}}
    assert routes.found_with["gap_minutes"] == 30


def test_the_density_shows_only_places_where_three_users_were():
    walks = [walk((0, 0), (3, 0), uid=user) for user in "abc"] + [walk((0, 3), (3, 3), uid="a")]
    walks[-1]["datetime"] += pd.Timedelta(1, "D")
    [picture] = plot_density(load_routes(pd.concat(walks), FOUR_BY_FOUR), Figure().gca()).images
    assert set(np.nonzero(picture.get_array())[0]) == {12}  # the row of the shared street
    assert not plot_density(load_routes(walks[0], FOUR_BY_FOUR), Figure().gca()).images
