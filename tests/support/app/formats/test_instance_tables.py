import random
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import semiopp
from semiopp import InputError, Instance, Path, Task, Worker
from tests.support.app.formats.examples import instances

TASKS = "id,time,quality\n010,20.5,90\n10,35,1200.25\nZoë,1,2\n"
PATHS = "worker,path,incentive,time_budget,tasks\n2,0,80,40.5,010\n2,1,110,60,010 10\n11,0,0,0,\n"
A, B, C = Task("010", 20.5, 90), Task("10", 35, 1200.25), Task("Zoë", 1, 2)
FIRST, SECOND = Path(80, 40.5, (A,)), Path(110, 60, (A, B))
CLEAN = Instance(150, (A, B, C), (Worker(2, (FIRST, SECOND)), Worker(11, (Path(0, 0, ()),))))

# 0.001 degrees of latitude are 111.2 m.
PLACED = "id,time,quality,lat,lon\nnear,1,1,39.901,116.405\nfar,1,1,39.902,116.405\n"
POINTS = "worker,incentive,time_budget,lat,lon\nw,1,5,39.9,116.4\nw,,,39.9,116.41\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def read(tasks=TASKS, paths=PATHS, saved="utf-8", budget=150, **options):
        (folder / "Tasks.CSV").write_bytes(tasks.encode(saved))
        (folder / "paths.csv").write_bytes(paths.encode(saved))
        return semiopp.read_instance(folder, budget=budget, **options)

    return read


def listed(instance):
    return [[task.id for task in path.tasks] for _, _, path in instance.offers()]


@settings(max_examples=60)
@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([",.", ";,", ";.", "\t,", "\t."]),
    st.sampled_from(["\n", "\r\n", "\r", " \n\n"]),
    st.sampled_from(["", "Exported tasks\n"]),
    st.sampled_from([str, str.upper, lambda header: header.replace("_", " ").title()]),
    st.integers(),
)
def test_files_as_people_save_them(read, saved, marks, end, title, spell, seed):
    def resave(text):
        header, *rows = text.translate(str.maketrans(",.", marks)).splitlines()
        rows.append(rows[seed % 3])
        random.Random(seed).shuffle(rows)
        return title + end.join([spell(header), *rows]) + end

    assert read(resave(TASKS), resave(PATHS), saved) == CLEAN


@settings(max_examples=40)
@given(instances(st.integers(0, 99)))
def test_dataframes_and_their_csv_give_the_instance(read, instance):
    tasks = pd.DataFrame(
        [(t.id, t.time, t.quality) for t in instance.tasks], columns=["id", "time", "quality"]
    )
    paths = pd.DataFrame(
        [
            (w.id, k, p.incentive, p.time_budget, [t.id for t in p.tasks])
            for w, k, p in instance.offers()
        ],
        columns=["worker", "path", "incentive", "time_budget", "tasks"],
    )
    for found in (
        semiopp.instance_from_tables(tasks.set_index("id"), paths, instance.budget),
        semiopp.instance_from_tables(tasks, paths.explode("tasks"), instance.budget),
        read(tasks.to_csv(), paths.to_csv(), budget=instance.budget),
    ):
        assert (found.task_by_id, found.worker_by_id) == (
            instance.task_by_id,
            instance.worker_by_id,
        )


@pytest.mark.parametrize(
    "cell", ["010;10", "010 | 10", '"010, 10"', "\"['010', '10']\"", '"[""010"", 10]"']
)
def test_ways_to_list_tasks(read, cell):
    assert read(paths=PATHS.replace("010 10", cell)) == CLEAN


def test_rows_are_paths_where_no_column_numbers_them(read, caplog):
    paths = "worker,incentive,time_budget,tasks\n2,80,40.5,010\n2,110,60,010 10\n2,80,40.5,010\n"
    assert read(paths=paths) == replace(CLEAN, workers=CLEAN.workers[:1])
    assert "paths.csv, line 4: dropped this row: repeated" in caplog.text


def test_rows_of_single_tasks_with_the_same_terms_are_one_path(read):
    paths = "worker,incentive,time_budget,task\n2,80,40.5,010\n2,110,60,010\n2,110,60,10\n"
    assert read(paths=paths).workers == CLEAN.workers[:1]


def test_units_and_totals_are_no_tasks(read):
    assert (
        read(TASKS.replace("quality\n", "quality\n,min,points\n") + "Total,56.5,1292.25\n") == CLEAN
    )
    assert "Total" in read(TASKS + "Total,1,1\n").task_by_id


def test_parquet(tmp_path):
    pd.DataFrame({"id": ["a"], "time": [1], "quality": [2]}).to_parquet(tmp_path / "tasks.parquet")
    paths = {"worker": [1], "incentive": [1], "time_budget": [1], "tasks": [["a"]]}
    pd.DataFrame(paths).to_parquet(tmp_path / "paths.parquet")
    assert listed(semiopp.read_instance(tmp_path, budget=1)) == [["a"]]


@pytest.mark.parametrize(
    "paths",
    [
        POINTS,
        POINTS.replace(",", ";").replace(".", ","),
        "worker,seq,incentive,time_budget,lat,lon\nw,2,1,5,39.9,116.41\nw,1,1,5,39.9,116.4\n",
        'worker,incentive,time_budget,geometry\nw,1,5,"LINESTRING (116.4 39.9, 116.41 39.9)"\n',
        'worker,incentive,time_budget,positions\nw,1,5,"[(39.9, 116.4), (39.9, 116.41)]"\n',
    ],
)
def test_a_radius_round_the_line_stands_in_for_lists(read, paths):
    instance = read(PLACED.replace(",", ";").replace(".", ","), paths, radius=112)
    assert instance.geographic
    assert instance.workers[0].paths[0].positions == ((39.9, 116.4), (39.9, 116.41))
    assert listed(instance) == [["near"]]
    assert listed(read(PLACED, paths, radius=111)) == [[]]


def test_planar_dataframes_with_the_index_for_ids():
    tasks = pd.DataFrame({"time": 1, "quality": 1, "x": [500, 1003, 1004], "y": [5, 4, 4]})
    paths = pd.DataFrame({"worker": "w", "incentive": 1, "time_budget": 1, "x": [0, 1000], "y": 0})
    assert listed(semiopp.instance_from_tables(tasks, paths, 1, 5)) == [[0, 1]]


def test_swapped_axes(read):
    tasks, paths = (text.replace("lat,lon", "lon,lat") for text in (PLACED, POINTS))
    with pytest.raises(InputError, match=r"line 2: latitude 116\.405.*--axes swapped"):
        read(tasks, paths, radius=112)
    assert read(tasks, paths, radius=112, axes="swapped") == read(PLACED, POINTS, radius=112)
    with pytest.raises(InputError, match="if one table's coordinates were swapped"):
        read(tasks.replace("116", "16"), POINTS.replace("116", "16"), radius=112)


def test_an_ambiguous_number_is_settled_by_an_option(read):
    tasks = "id;time;quality\n010;1;1.234\n10;1;1\n"
    with pytest.raises(InputError, match=r"line 2, quality: '1\.234' may be 1234.*--decimal"):
        read(tasks)
    assert read(tasks, decimal="comma").tasks[0].quality == 1234
    assert read(tasks, decimal="point").tasks[0].quality == 1.234


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tasks": TASKS + "10,1,1\n"}, "line 5: duplicate id '10', first used on line 3"),
        ({"tasks": TASKS.replace("35", "NaN")}, "Tasks.CSV, line 3, time: 'NaN' is not a finite"),
        ({"tasks": TASKS.replace("35", "inf")}, "line 3, time: 'inf' is not a finite"),
        ({"tasks": TASKS.replace("35", "-35")}, "line 3, time: '-35' is negative"),
        ({"tasks": TASKS.replace("quality", "worth")}, "no column named quality among .*'worth'"),
        ({"paths": PATHS.replace("010 10", "010 9")}, "line 3, tasks: unknown task id '9'"),
        ({"paths": PATHS.replace("2,1,", "2,0,")}, "line 3: duplicate path, with incentive 110"),
        ({"paths": PATHS + "2,1,110,60,10 Zoë\n"}, "line 5: duplicate path, as on line 3"),
        ({"paths": PATHS[:-4]}, "line 4: .*this row has 3"),
        ({"paths": POINTS}, "give positions and --radius"),
        ({"radius": 5}, "line 2: a task needs one position"),
        ({"tasks": PLACED, "radius": 5}, "line 2: with a radius, a path needs positions"),
        ({"tasks": PLACED.replace("lat,lon", "x,y"), "paths": POINTS, "radius": 5}, "the other x"),
        (
            {
                "tasks": PLACED.replace("lat,lon", "x,y").replace("39.902", "42.5"),
                "paths": POINTS.replace("lat,lon", "x,y"),
                "radius": 50,
            },
            "look like degrees; name them lng and lat",
        ),
        ({"radius": -1}, "radius: -1 is negative"),
        ({"budget": None}, "--budget"),
    ],
)
def test_faults_are_named_with_their_place(read, changes, message):
    with pytest.raises(InputError, match=message):
        read(**changes)


def test_ids_that_differ_only_in_case_are_pointed_out(read, caplog):
    paths = PATHS + "Ann,0,1,1,010\nANN,0,1,1,010\n"
    assert len(read(TASKS + "ZOË,1,2\n", paths).workers) == 4
    assert "'Ann' and 'ANN' are read as two workers" in caplog.text
    assert "'Zoë' and 'ZOË' are read as two tasks" in caplog.text
