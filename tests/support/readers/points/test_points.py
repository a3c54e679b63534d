import gzip
from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from semiopp_base import InputError, limits
from tests.support.readers.points.tracks import options, read_points

CSV = """user_id,timestamp,latitude,longitude
010,2024-03-14T08:00:00Z,-33.868,151.209
10,2024-03-14T08:00:30Z,-33.869113,151.2
Zoë,2024-03-15T17:30:00Z,-33.8,151.211064
"""
CLEAN = [
    ("010", datetime(2024, 3, 14, 8), -33.868, 151.209),
    ("10", datetime(2024, 3, 14, 8, 0, 30), -33.869113, 151.2),
    ("Zoë", datetime(2024, 3, 15, 17, 30), -33.8, 151.211064),
]
FRAME = pd.DataFrame(CLEAN, columns=["uid", "datetime", "lat", "lng"])
POINT = '<trkpt lon="{}" lat="{}"><ele>4</ele><time>\n{}Z</time></trkpt>\n'


def gpx(points):
    body = "".join(POINT.format(lng, lat, time.isoformat()) for _, time, lat, lng in points)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">'
        "<metadata><time>2020-01-01T00:00:00Z</time></metadata><wpt lat='1' lon='1'/>"
        f"<trk><name>é</name><trkseg>\n{body}</trkseg></trk></gpx>"
    )


def rows(source, **settings):
    return list(read_points(source, options(**settings))[0].itertuples(index=False, name=None))


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")

    def save(content, name="trace.csv"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return [folder / name]

    return save


@settings(max_examples=60)
@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([(",", "."), (" , ", "."), (";", ","), ("\t", ","), ("|", ".")]),
    st.sampled_from(["\n", "\r\n", "\r", " \n\n"]),
    st.sampled_from(["", "Time and latitude of each user\n", "user,all\n\n"]),
    st.sampled_from([str, str.upper, lambda header: header.replace("_", " ")]),
    st.sampled_from([bytes, gzip.compress]),
)
def test_files_as_people_save_them(save, encoding, marks, end, title, spell, pack):
    header, *lines = CSV.translate(dict(zip(b",.", marks, strict=True))).splitlines()
    text = title + end.join([spell(header), *lines]) + end
    assert rows(save(pack(text.encode(encoding)))) == CLEAN


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.astype(str),
        FRAME.astype(object),
        FRAME.convert_dtypes(dtype_backend="pyarrow"),
        FRAME.astype({"uid": "category", "lat": "Float64", "datetime": "datetime64[s]"}),
        FRAME.set_index(["uid", "datetime"]),
        FRAME.assign(id=range(3), date=FRAME.datetime.dt.date, time="x"),
        FRAME.set_axis(["ID", "t", "y", "x"], axis=1).iloc[[0, 1, 2, 2]],
    ],
)
def test_dataframes_and_parquet(save, frame):
    assert rows(frame)[:3] == rows(save(frame.to_parquet(), "trace.parquet"))[:3] == CLEAN


def test_a_trajdataframe():
    assert rows(pytest.importorskip("skmob").TrajDataFrame(FRAME.copy())) == CLEAN


@settings(max_examples=30)
@given(
    st.lists(
        st.tuples(st.floats(-56, 72), st.floats(-180, 180)).filter(any), min_size=1, max_size=5
    ),
    st.sampled_from(["utf-8", "utf-16"]),
    st.sampled_from([64, 100, 500]),
)
def test_gpx_in_any_blocks(save, positions, encoding, block):
    points = [("anna", CLEAN[0][1], lat, lng) for lat, lng in positions]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("semiopp_readers.files.BLOCK", block)
        assert rows(save(gpx(points).encode(encoding), "anna.GPX")) == points


@settings(max_examples=30)
@given(st.integers(1, len(gpx(CLEAN)) - 1))
def test_no_cut_in_gpx_goes_unnoticed(save, length):
    with pytest.raises(InputError, match=r"a\.gpx, line \d+: the file is cut short"):
        rows(save(gpx(CLEAN)[:length], "a.gpx"))


def test_a_file_or_a_folder_is_a_user(save):
    numbered = "id,time,lat,lon\n1,5,1,2\n2,6,1,2\n"
    files = save(gpx(CLEAN[:1]), "010.gpx") + save(numbered, "bob/monday.csv") + save(CSV)
    assert [row[0] for row in rows(files)] == ["010", "bob", "bob", "010", "10", "Zoë"]
    assert {row[0] for row in rows(files, columns="user:@file")} == {"010", "monday", "trace"}


def test_one_file_settles_the_dates_of_another(save):
    files = [save(f"time,lat,lon\n01/{day}/2024 8:00,1,2\n", f"{day}.csv")[0] for day in (2, 13)]
    assert [row[1] for row in rows(files)] == [datetime(2024, 1, 2, 8), datetime(2024, 1, 13, 8)]


def test_other_column_names(save):
    file = save("wer,wann,Breite,Länge\n" + CSV.partition("\n")[2])
    with pytest.raises(InputError, match=r"'wann'.*--set columns=time:NAME,lat:NAME,lng:NAME"):
        rows(file)
    assert rows(file, columns="user:wer,time:WANN,lat:breite,lng:Länge") == CLEAN
    with pytest.raises(InputError, match="no column 'who'"):
        rows(file, columns="user:who")


def test_dropped_rows_are_counted_and_located(save, caplog):
    bad = "a,1,NaN,2\na,1,1,inf\n\na,1,400.17,2\n,1,1,2\na,,1,2\na,9,33.5° S,−1\n"
    points, dropped = read_points(save(CSV + bad), options())
    assert points.iloc[3:, 2:].to_numpy().tolist() == [[-33.5, -1]]
    assert dropped == {
        "position missing, NaN or infinite": 2,
        "empty": 1,
        "position off the globe": 1,
        "user missing": 1,
        "time missing": 1,
    }
    assert "trace.csv, line 8: dropped this row: position off the globe" in caplog.text


@pytest.mark.parametrize("position", [(39.9, 116.4), (40.7, -74.0), (28.6, 77.2)])
def test_swapped_axes(position):
    frame = FRAME.assign(lat=position[1], lng=position[0])
    with pytest.raises(InputError, match=r"row 1.*--set axes=swapped"):
        rows(frame)
    assert rows(frame, axes="swapped")[0][2:] == position


def test_the_far_north_can_be_confirmed():
    assert rows(FRAME.assign(lat=78.2, lng=15.6), axes="as_named")[0][2:] == (78.2, 15.6)


def test_line_numbers_hold_over_many_blocks(save, monkeypatch):
    monkeypatch.setattr("semiopp_readers.files.BLOCK", 4096)
    with pytest.raises(InputError, match="line 5005: lat '3x' is not a decimal number"):
        rows(save(CSV + "a,1,1,2\n" * 5000 + "a,1,3x,2\n"))


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (CSV[:-15], "a.csv", "line 4: .*this row has 3"),
        (CSV.partition("\n")[0], "a.csv", "no point has a time and a position"),
        ("t,x,y\n1,448000,4418000\n", "a.csv", "line 2.*give degrees"),
        (FRAME.to_parquet()[:-20], "a.parquet", "cut short"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><gpx/>', "a.gpx", "entities"),
        (gpx(CLEAN).replace('-33.8"', 'south"'), "a.gpx", "line 7: lat 'south'"),
    ],
    ids=range(6),
)
def test_bad_files(save, content, name, message):
    with pytest.raises(InputError, match=message):
        rows(save(content, name))


@pytest.mark.parametrize("limit", ["MAX_POINTS", "MAX_FILE_BYTES", "MAX_UNPACKED_BYTES"])
def test_limits(save, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="the limit is 2"):
        rows(save(CSV))


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("time,lat,N/S,lon,E/W", "{},33.5,S,0.25,{}", ""),
        ("time,lat,Dir,lon,Dir", "{},33.5,s,0.25,{}", "time:1,lat:2,lng:4"),
        ("time,lat,lon,GPSLatitudeRef,GPSLongitudeRef", "{},-33.5,0.25,South,{}", "user:@file"),
        ("time,LATITUDE N/S,LONGITUDE E/W", "{},33.5S,000.25{}", ""),
        ("", "{},33.5,S,0.25,{}", "time:1,lat:2,lng:4"),
    ],
)
def test_hemispheres(save, header, row, columns):
    file = save(f"{header}\n{row.format(1, 'W')}\n{row.format(2, 'E')}\n")
    assert [point[2:] for point in rows(file, columns=columns)] == [(-33.5, -0.25), (-33.5, 0.25)]


def test_a_hemisphere_that_is_missing_or_unknown(save):
    frame = FRAME.assign(NS="S", EW=["W", None, "W"])
    for source in (frame, save(frame.to_parquet(), "trace.parquet")):
        assert [point[2:] for point in rows(source)] == [(-33.868, -151.209), (-33.8, -151.211064)]
    with pytest.raises(InputError, match="row 1: hemisphere 'O' is not E or W"):
        rows(FRAME.assign(EW="O"))


def test_hemispheres_for_one_axis_only_are_pointed_out(caplog):
    assert rows(FRAME.assign(NS="S", EW="")) == CLEAN
    assert "only one axis has hemispheres; lng is read as written" in caplog.text


def test_columns_that_only_look_like_hemispheres():
    assert rows(FRAME.assign(ns=7, lon_ref=1.5)) == CLEAN
    assert rows(FRAME.assign(mode="walk", tags=[[1]] * 3).iloc[:, [0, 1, 2, 4, 3, 5]]) == CLEAN


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", CSV, "3 points; the limit is 2"),
        ("a.parquet", FRAME.to_parquet(), "3 rows; the limit is 2"),
        ("a.geojson", "not even parsed" * 2, "30 bytes; the limit is 25"),
        ("a.json", '{"type": "FeatureCollection", ', "30 bytes; the limit is 25"),
    ],
    ids=range(4),
)
def test_little_memory_lowers_the_limits(save, monkeypatch, name, content, message):
    monkeypatch.setattr(limits, "memory", lambda: 250)
    with pytest.raises(InputError, match=f"{name}: at least {message} with 0.0 GB of memory"):
        rows(save(content, name))
