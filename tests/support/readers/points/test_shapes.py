import json

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

from semiopp_base import InputError
from tests.support.readers.made import write, zipped
from tests.support.readers.points.tracks import POINTS, assert_points, read

TABLE = POINTS[["uid", "datetime"]]
SHAPES = shapely.points(POINTS["lng"], POINTS["lat"])


@pytest.mark.parametrize(
    "cells",
    [
        SHAPES,
        [f"POINT Z ({p.x} {p.y} 7)" for p in SHAPES],
        [f"SRID=4326;point({p.x} {p.y})" for p in SHAPES],
        [f"[{p.x}, {p.y}]" for p in SHAPES],
        shapely.to_wkb(SHAPES),
        shapely.to_wkb(SHAPES, hex=True),
    ],
    ids=range(6),
)
def test_a_point_in_any_form(cells):
    assert_points(read(TABLE.assign(geometry=cells)))


@pytest.mark.parametrize("crs", [4326, 32631, 28992, 2263])
def test_a_geodataframe_and_its_files_in_any_crs(tmp_path, crs):
    geopandas = pytest.importorskip("geopandas")
    frame = geopandas.GeoDataFrame(TABLE, geometry=SHAPES, crs=4326).to_crs(crs)
    frame = frame.assign(x=frame.geometry.x, y=frame.geometry.y).rename_geometry("place")
    frame.to_parquet(write(tmp_path / "a/points.parquet", ""))
    packed = zipped(tmp_path / "a", tmp_path / "a.zip")
    geojson = write(tmp_path / "a.geojson", frame.astype({"datetime": str}).to_json())
    for source in (frame, tmp_path / "a", packed, geojson):
        pd.testing.assert_frame_equal(read(source), POINTS, rtol=0, atol=1e-7)
    if crs == 32631:
        assert read(frame, units="metres")["x"].tolist() == frame["x"].tolist()
    elif crs != 28992:
        with pytest.raises(InputError, match="its CRS is not in metres"):
            read(frame, units="metres")


def test_a_line_is_a_trip_with_a_point_every_few_seconds():
    rows = [
        (own["uid"].iloc[0], own["datetime"].iloc[0], shapely.LineString(SHAPES[own.index]).wkt)
        for _, own in POINTS.groupby(POINTS.index // 10)
    ]
    frame = pd.DataFrame([*rows, ("17", rows[0][1], None)], columns=["user", "time", "wkt"])
    points = read(frame, point_seconds=15)
    assert_points(points)
    assert points.groupby(["uid", "trip"]).size().tolist() == [10] * 4
    with pytest.raises(InputError, match=r"row 1: .*a line of 10 points.*point_seconds"):
        read(frame)


@pytest.mark.parametrize("cell", ["POLYGON ((0 0, 1 0, 1 1, 0 0))", "POINT (4.7", "[[4.7,52", 7])
def test_what_is_no_point_is_refused(cell):
    with pytest.raises(InputError, match=r"row 1: .*is not a POINT"):
        read(TABLE.assign(geometry=cell))


@pytest.mark.parametrize("features", ['[{"geometry": {"type": "Dot"}}]}', "[3]}", '[{"a'])
def test_bad_geojson(tmp_path, features):
    text = json.dumps({"type": "FeatureCollection"})[:-1] + f', "features": {features}'
    with pytest.raises(InputError, match=r"a\.geojson.*JSON"):
        read(write(tmp_path / "a.geojson", text))


@pytest.mark.parametrize("kind", ["Point", "LineString"])
def test_geojson_with_altitudes(tmp_path, kind):
    features = []
    for _, own in POINTS.groupby(POINTS.index if kind == "Point" else "uid"):
        positions = own[["lng", "lat"]].assign(altitude=20.0).to_numpy().tolist()
        geometry = {"type": kind, "coordinates": positions[0] if kind == "Point" else positions}
        properties = own[["uid", "datetime"]].astype(str).iloc[0].to_dict()
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    text = json.dumps({"type": "FeatureCollection", "features": features})
    assert_points(read(write(tmp_path / "a.geojson", text), point_seconds=15))


class Wkb(pa.ExtensionType):
    """The Arrow type that is written as Parquet's GEOMETRY."""

    def __init__(self, crs):
        self.crs = crs
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return json.dumps({"crs": self.crs}).encode()

    @classmethod
    def __arrow_ext_deserialize__(cls, storage_type, serialized):
        return cls(json.loads(serialized)["crs"])


@pytest.mark.skipif(int(pa.__version__.split(".")[0]) < 21, reason="it has no GEOMETRY type")
@pytest.mark.parametrize(
    "crs",
    ["EPSG:4807", "srid:4807", "projjson:ours", pyproj.CRS(4807).to_json_dict()],
    ids=range(4),
)
def test_the_crs_of_parquets_own_geometry_type(tmp_path, crs):
    to_paris = pyproj.Transformer.from_crs(4326, 4807, always_xy=True)
    shapes = shapely.points(*to_paris.transform(POINTS["lng"], POINTS["lat"]))
    column = pa.ExtensionArray.from_storage(Wkb(crs), pa.array(shapely.to_wkb(shapes)))
    table = pa.table(TABLE).append_column("place", column)
    with pq.ParquetWriter(tmp_path / "a.parquet", table.schema, store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"ours": pyproj.CRS(4807).to_json()})
    pd.testing.assert_frame_equal(read(tmp_path / "a.parquet"), POINTS, rtol=0, atol=1e-6)
