"""Tables of tasks and traces, read from the same kinds of source."""

import io
from pathlib import Path

import pandas as pd
import pytest

import semiopp
from semiopp import Task
from semiopp_base import InputError, limits
from tests.support.readers.points.tracks import read_points

# These columns make a table of tasks and a trace at once.
HEADER = "id,time,quality,lat,lng\n"
BODY = "7,10,1,39.5,116.25\n7,10,1,39.5,116.25\n"
TABLE = pd.read_csv(io.StringIO(HEADER + BODY))
PATHS = pd.DataFrame({"worker": ["w"], "incentive": 1, "time_budget": 1, "tasks": "7"})


@pytest.fixture(autouse=True)
def in_small_blocks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("semiopp_readers.tables.BATCH", 3)


def tasks(source):
    found = semiopp.instance_from_tables(source, PATHS, 1).tasks
    return {(str(task.id), task.time, *task.position) for task in found}


def points(source):
    found, _ = read_points(source if isinstance(source, pd.DataFrame) else [Path(source)])
    return {(p.uid, p.datetime.timestamp(), p.lat, p.lng) for p in found.itertuples()}


def saved(frame, name):
    if name == "DataFrame":
        return frame
    frame.to_csv(name, index=False) if name.endswith(".csv") else frame.to_parquet(name)
    return name


both = pytest.mark.parametrize("read", [tasks, points])
typed = pytest.mark.parametrize("name", ["DataFrame", "t.parquet", "t.PQ"])
EXPECTED = {("7", 10, 39.5, 116.25)}


@both
@typed
@pytest.mark.parametrize(
    "frame",
    [
        TABLE,
        TABLE.set_index("id"),
        TABLE.set_index(["id", "time"]),
        TABLE.set_index("id", drop=False),
        TABLE[:1].drop(columns="time").set_axis(pd.RangeIndex(10, 11, name="time")),
        TABLE.astype(str).map(" {} ".format),
        TABLE.astype(str).astype("string[pyarrow]"),
        TABLE.astype("category"),
        TABLE.astype(object),
        TABLE.convert_dtypes(),
    ],
)
def test_indexes_and_types(read, name, frame):
    assert read(saved(frame, name)) == EXPECTED


@typed
def test_an_unnamed_index_holds_the_ids_of_tasks_or_the_times_of_points(name):
    for index in (pd.RangeIndex(7, 8), pd.Index(["7"])):
        assert tasks(saved(TABLE[:1].drop(columns="id").set_axis(index), name)) == EXPECTED
    untimed = TABLE.drop(columns="time")
    assert points(saved(untimed.set_axis(pd.to_datetime([10, 10], unit="s")), name)) == EXPECTED
    with pytest.raises(InputError, match="no column for time"):
        points(saved(untimed, name))


@both
@pytest.mark.parametrize("name", ["DataFrame", "t.pq", "t.csv"])
@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (",s,points,deg,deg\n" + BODY, "units"),
        ("(text),[ISO 8601],-,°N (WGS 84),°E\n" + BODY, "units"),
        (",,,,\n" + BODY, "empty"),
        (BODY + HEADER, "a header"),
    ],
)
def test_rows_without_data_are_dropped_and_reported(read, name, text, reason, caplog):
    frame = pd.read_csv(io.StringIO(HEADER + text), dtype=str)
    assert read(saved(frame, name)) == EXPECTED
    assert f"dropped this row: {reason}" in caplog.text


@both
@pytest.mark.parametrize("total", ["Total,20,2,79,232.5", "Total,,2,,", ",Total,2,,"])
def test_a_last_row_of_totals_is_dropped(read, total, caplog):
    Path("t.csv").write_text(f"{HEADER}{BODY}{total}\n")
    assert read("t.csv") == EXPECTED
    assert "t.csv, line 4: dropped this row: " in caplog.text


def test_a_trace_counts_its_units_but_keeps_a_user_named_total():
    Path("t.csv").write_text("user,time,lat,lng\n,s,deg,deg\nTotal,1,2,3\n")
    found, dropped = read_points([Path("t.csv")])
    assert (list(found.uid), dropped) == (["Total"], {"units": 1})


@both
def test_units_stand_only_below_the_header(read):
    Path("t.csv").write_text(f"{HEADER}{BODY},s,points,deg,deg\n")
    with pytest.raises(InputError, match="line 4"):
        read("t.csv")


@both
@typed
def test_row_numbers_hold_over_many_blocks(read, name):
    frame = pd.concat([TABLE] * 4).astype(str)
    frame.iloc[6, 3] = "north"
    with pytest.raises(InputError, match=r"row 7.*'north'"):
        read(saved(frame, name))


@both
def test_bad_parquet_files(read, monkeypatch):
    Path("cut.pq").write_bytes(TABLE.to_parquet()[:-20])
    with pytest.raises(InputError, match=r"cut\.pq: cannot be read as Parquet: is it cut short"):
        read("cut.pq")
    with pytest.raises(InputError, match=r"absent\.pq: cannot be read: No such file"):
        read("absent.pq")
    for limit in ("MAX_PAIRS", "MAX_POINTS"):
        monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="2 rows; the limit is 1"):
        read(saved(TABLE, "t.pq"))


def test_pq_files_make_an_instance_and_a_solution(tmp_path):
    saved(TABLE, "tasks.pq"), saved(PATHS, "paths.pq")
    instance = semiopp.read_instance(tmp_path, budget=1)
    assert instance.tasks == (Task(7, 10, 1, (39.5, 116.25)),)
    solution = semiopp.Solution.of(instance, [semiopp.Assignment("w", 0, (7,))])
    file = saved(semiopp.solution_frame(instance, solution), "solution.pq")
    assert semiopp.read_solution(file) == solution
