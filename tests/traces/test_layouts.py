"""Files without a header, and the published data sets with what lies beside their files."""

import gzip
import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from semiopp import InputError, Parameters, find_traces, load_routes, make_instance
from semiopp.traces.reading import read_own
from semiopp_readers.layouts import LAYOUTS
from tests.support.readers.made import write, zipped
from tests.support.readers.points.tracks import POINTS, START, assert_points, in_order, lines

PLANAR = POINTS.assign(
    datetime=(POINTS["datetime"] - START).to_numpy().view("datetime64[ns]"),
    x=(POINTS["lng"] - 4.76) * 2**16,
    y=(POINTS["lat"] - 52.31) * 2**16,
).drop(columns=["lat", "lng"])
PORTO = '"TRIP_ID","CALL_TYPE","ORIGIN_CALL","TAXI_ID","TIMESTAMP","MISSING_DATA","POLYLINE"\n'


def read(source, **settings):
    given = source if isinstance(source, pd.DataFrame) else find_traces(source)[0]
    return in_order(read_own(given, Parameters(**settings)).points)


def each_user(form, points=POINTS, order=1):
    return {f"{user}.txt": lines(form, own[::order]) for user, own in points.groupby("uid")}


def porto_row(trip, own):
    line = ",".join(f"[{lng},{lat}]" for lng, lat in zip(own["lng"], own["lat"], strict=True))
    return lines(f'"{trip}","B","","{{uid}}","{{unix}}","False","[{line}]"', own[:1])


FILES = {
    "tdrive": each_user("{uid},{datetime},{lng},{lat}\r")
    | {"5.txt": "", "guide.pdf": "%PDF 1", "index.dat": b"\x01\x00\x02"},
    "cabspotting": each_user("{lat} {lng} 1 {unix}", order=-1)
    | {"README": "A line is\n1.5 2.5 0 1213084687\n", "_cabs.txt": '<cab id="17" updates="20"/>\n'},
    "roma": {
        "taxis.txt": lines(
            "{uid};{datetime}+01;POINT({lat} {lng})",
            POINTS.assign(datetime=POINTS["datetime"] + (START.replace(hour=8) - START)),
        ),
        "roma-taxi-readme.txt": "Date: 20140717\n",
    },
    "porto": {
        "train.csv": PORTO
        + "".join(porto_row(trip, own) for trip, own in POINTS.groupby(POINTS.index // 10))
        + '"9","A","","17","1700000000","False","[]"\n',
    },
    "gowalla": {
        "checkins.txt.gz": gzip.compress(
            lines("{uid}\t{datetime:%Y-%m-%dT%H:%M:%SZ}\t{lat}\t{lng}\t88c46b").encode()
        ),
        "edges.txt.gz": gzip.compress(b"17\t23\n23\t17\n"),
    },
    "kaist": each_user("  {unix:.7e}\t {x:.16e}\t {y:.16e}\t", PLANAR),
}


def saved(folder, layout):
    for name, content in FILES[layout].items():
        write(folder / layout / "data" / name, content)
    return folder / layout


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_data_set_as_it_is_published(tmp_path, layout, packed):
    path = saved(tmp_path, layout)
    path = zipped(path, tmp_path / "all.zip") if packed else path
    assert_points(read(path, layout=layout), PLANAR if layout == "kaist" else POINTS)
    routes = load_routes(path, Parameters(layout=layout, engine="fastmob"))
    trips = {user: sum(taken.values()) for user, taken in routes.taken.items()}
    assert trips == dict.fromkeys(["17", "23"], 2 if layout == "porto" else 1)
    assert routes.grid.geographic == (layout != "kaist")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_without_its_layout_each_is_told_which_it_needs(tmp_path, layout):
    with pytest.raises(InputError, match=f"--set layout={layout}$"):
        read(saved(tmp_path, layout))


def test_what_the_user_sets_wins_over_the_layout():
    p = Parameters(layout="tdrive", stay_fixes=1, columns="user:@file").with_layout()
    assert (p.stay_fixes, p.gap_minutes) == (1, 25)
    assert dict(p.columns) == {"user": "@file", "time": "2", "lng": "3", "lat": "4"}
    assert p.with_layout() == p


@settings(max_examples=60)
@given(
    st.permutations(["uid", "unix", "lat", "lng"]),
    st.sampled_from([",", ", ", ";", "\t", "|", " ", "   ", " \t "]),
    st.sampled_from(["", "Recorded in 2023\n\n", "# id, when, where\n", "header", "numbers"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.booleans(),
)
def test_columns_by_position(tmp_path_factory, order, delimiter, top, encoding, comma):
    text = lines(delimiter.join(f"{{{name}}}" for name in order))
    text = text.replace(".", ",") if comma and "," not in delimiter else text
    header = {"header": "abcd", "numbers": "0123"}.get(top)
    text = (delimiter.join(header) + "\n" if header else top) + text
    file = write(tmp_path_factory.mktemp("points") / "trace", text.encode(encoding))
    roles = [{"uid": "user", "unix": "time"}.get(name, name) for name in order]
    assert_points(read(file, columns={role: n for n, role in enumerate(roles, 1)}))


def test_date_and_time_apart_where_spaces_separate(tmp_path):
    file = write(tmp_path / "a.txt", lines("{uid} {datetime} {lat} {lng}"))
    assert_points(read(file, columns="user:1,date:2,time:3,lat:4,lng:5"))
    with pytest.raises(InputError, match=r"line 1: lat '07:58:00' is not a decimal number"):
        read(file, columns="user:1,time:2,lat:3,lng:4")


def test_columns_that_are_named_by_numbers_keep_their_names():
    assert_points(read(POINTS.set_axis(range(4), axis=1), columns="user:0,time:1,lat:2,lng:3"))
    assert_points(read(POINTS.set_axis(range(4), axis=1), columns="user:1,time:2,lat:3,lng:4"))


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        ("", "23,2023-11-21 08:", "line 41: the table has 4 columns and this row has 2"),
        ("", "23,2023-11-21 08:09:00,4.7,north\n", "line 41: lat 'north'"),
        ("17,2023-11-21 07:00:00,4.7,north\n", "", "line 1: lat 'north'"),
    ],
)
def test_a_damaged_file_is_refused_and_not_passed_over(tmp_path, first, last, message):
    folder = saved(tmp_path, "tdrive")
    write(folder / "9.txt", first + lines("{uid},{datetime},{lng},{lat}") + last)
    with pytest.raises(InputError, match=message):
        read(folder, layout="tdrive")


def test_a_box_in_metres(tmp_path):
    p = Parameters(layout="kaist", box="-1000,-1000,1000,3000", engine="fastmob")
    routes = load_routes(saved(tmp_path, "kaist"), p)
    assert (routes.grid.area.metres, list(routes.taken)) == ((4000, 2000), ["17"])
    with pytest.raises(InputError, match="for metres, say units=metres"):
        p.but(layout=None)


def campus_day(rng, outing):
    """Return the rows of seven walks between buildings within 700 m, and of an outing."""
    stops = [*rng.uniform(0, 700, (8, 2)), *outing]
    places = []
    for here, there in pairwise(stops):
        steps = int(np.hypot(*(there - here)) / 40) + 2
        places += [*[here] * 22, *np.linspace(here, there, steps)]
    return "".join(f"{30 * n}\t{x:.1f}\t{y:.1f}\n" for n, (x, y) in enumerate(places))


def test_a_small_campus_in_a_wide_area_has_enough_workers(tmp_path):
    rng = np.random.default_rng(0)
    outings = [[np.full(2, 4000)], [np.full(2, -4000)]] * 2 + [[]] * 22
    walks = [campus_day(rng, outing) for outing in outings]
    for number, day in enumerate(walks):
        write(tmp_path / f"KAIST/KAIST_30sec_{number:03}.txt", day)
    p = Parameters(layout="kaist", engine="fastmob")
    routes = load_routes(tmp_path / "KAIST", p)
    assert routes.grid.area.metres == pytest.approx((8000, 8000), rel=0.1)
    assert len(make_instance(routes, p).workers) == 20
    with pytest.raises(InputError, match="workers=20 needs as many users"):
        make_instance(load_routes(tmp_path / "KAIST", p.but(grid=20)), p)


SUMO = "timestep_time;vehicle_angle;vehicle_id;vehicle_type;vehicle_x;vehicle_y\n0.00;;;;;\n"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("out.xml", '<?xml version="1.0"?>\n<fcd-export>', "SUMO's floating car data"),
        ("Records.json", '{"locations": [{"latitudeE7": 1', "Google's location history"),
        ("Timeline.json", '{"semanticSegments": [{"startTime": "2"', "Google's location history"),
        ("points.json", '[{"lat": 1}]', "JSON, but not GeoJSON"),
        ("points.xlsx", b"PK\x03\x04", "a workbook; save its sheet as CSV"),
        ("cabs.tar.gz", gzip.compress(bytes(512), mtime=0), "unpack it"),
    ],
    ids=range(6),
)
def test_other_formats_are_named_alone_and_in_a_folder(tmp_path, name, content, message):
    file = write(tmp_path / "trace" / name, content)
    for path in (file, file.parent):
        with pytest.raises(InputError, match=f"{name}: this is .*{message}"):
            read(path)


def test_the_advice_for_sumo_works(tmp_path):
    with pytest.raises(InputError) as refusal:
        read(write(tmp_path / "out.xml", "<fcd-export>"))
    advice = dict(pair.split("=") for pair in str(refusal.value).partition("--set ")[2].split())
    file = write(tmp_path / "out.csv", SUMO + lines("{unix}.00;90;{uid};car;{x};{y}", PLANAR))
    assert_points(read(file, **advice), PLANAR)


@pytest.mark.parametrize("export", ["takeout", "phone"])
def test_the_manuals_advice_for_google_works(tmp_path, monkeypatch, export):
    mine = POINTS[:20].round({"lat": 7, "lng": 7}).assign(uid="history")
    rows = [(f"{p.datetime.isoformat()}Z", p.lat, p.lng) for p in mine.itertuples()]
    places = [{"timestamp": t, "latitudeE7": y * 1e7, "longitudeE7": x * 1e7} for t, y, x in rows]
    path = [{"time": t, "point": f"{y}°, {x}°"} for t, y, x in rows]
    history = {"semanticSegments": [{"visit": {}}, {"timelinePath": path}]}
    write(
        tmp_path / "Records.json",
        json.dumps(history if export == "phone" else {"locations": places}),
    )
    page = (Path(__file__).parents[2] / "docs/own-traces.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec(page.partition("This converts either:")[2].split("```")[1].removeprefix("python"), {})
    assert_points(read(tmp_path / "history.csv"), mine)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_manual_has_each_layouts_values(layout):
    page = (Path(__file__).parents[2] / "docs/own-traces.md").read_text(encoding="utf-8")
    values = dict(LAYOUTS[layout].settings)
    columns, rest = values.pop("columns"), " ".join(f"{k}={v}" for k, v in values.items())
    assert f"| `{layout}` | `{columns}` | `{rest}` |" in page
