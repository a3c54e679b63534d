import html
import json
import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings

import semiopp
from semiopp import Assignment, InputError, Instance, Solution, Task, Worker
from tests.support.app.formats.examples import ANSWER, EXAMPLE, instances

STORED = Path(__file__).parent / "version1"


@settings(max_examples=60)
@given(instances())
def test_round_trip_keeps_every_id(tmp_path_factory, instance):
    chosen = (Assignment(w.id, 0, tuple(t.id for t in w.paths[0].tasks)) for w in instance.workers)
    solution = Solution.of(instance, chosen)
    for name in ("s.json", "s.csv"):
        file = tmp_path_factory.getbasetemp() / name
        semiopp.write_solution(instance, solution, file)
        assert semiopp.read_solution(file) == semiopp.read_solution(file, instance) == solution


@pytest.mark.parametrize("name", ["w1 ", "0\f", "=a '", "a '", "' "])
def test_spaces_at_the_end_of_an_id_survive_a_table(tmp_path, name):
    instance = Instance(1, (), (Worker(name, (semiopp.Path(1, 1, ()),)),))
    solution = Solution.of(instance, [Assignment(name, 0, ())])
    semiopp.write_solution(instance, solution, tmp_path / "s.csv")
    assert semiopp.read_solution(tmp_path / "s.csv") == solution


def test_a_worker_named_total_is_no_row_of_totals(tmp_path):
    prices = {"a": 1, "b": 2, "Total": 3}
    workers = tuple(Worker(name, (semiopp.Path(r, 1, ()),)) for name, r in prices.items())
    instance = Instance(6, (), workers)
    solution = Solution.of(instance, [Assignment(name, 0, ()) for name in prices])
    semiopp.write_solution(instance, solution, tmp_path / "s.csv")
    assert semiopp.read_solution(tmp_path / "s.csv") == solution


@pytest.mark.parametrize("name", ["solution.json", "solution.csv", "solution.geojson"])
def test_files_of_version_1_still_open(name):
    assert semiopp.read_solution(STORED / name) == ANSWER


@pytest.mark.parametrize(
    ("name", "text"),
    [("s.json", '{"version": 2}'), ("s.csv", "worker,path,task,format_version\n1,0,1,2\n")],
)
def test_a_newer_version_is_refused(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match="version 2 is newer"):
        semiopp.read_solution(tmp_path / name)


def test_a_foreign_table_takes_the_instances_ids_and_totals(tmp_path):
    (tmp_path / "s.csv").write_text("Worker;Path;Tasks\n=1+1;1;noise 010\n2.0;0;\n")
    assert semiopp.read_solution(tmp_path / "s.csv", EXAMPLE) == ANSWER
    assert math.isnan(semiopp.read_solution(tmp_path / "s.csv").quality)


def test_frame():
    frame = semiopp.solution_frame(EXAMPLE, ANSWER)
    assert frame.iloc[1].tolist() == ["=1+1", 1, "010", 35, 120.5, 0, 39.91, 116.41]
    assert frame.task.tolist() == ["noise", "010", None]
    assert (frame.quality.sum(), frame.spent.sum()) == (210.5, 140)
    assert semiopp.read_solution(frame) == ANSWER


def test_geojson_has_longitude_first():
    features = semiopp.solution_geojson(EXAMPLE, ANSWER)["features"]
    line = {"type": "LineString", "coordinates": [[116.4, 39.9], [116.41, 39.91]]}
    assert features[0]["geometry"] == line
    tasks = {f["properties"]["task"]: f["properties"]["worker"] for f in features[2:]}
    assert tasks == {"noise": "=1+1", "010": "=1+1", 7: None}


@pytest.mark.parametrize("geographic", [True, False])
def test_ids_stay_text_on_the_map(geographic):
    name = "`${a}`</script><b x='\\'>{{7*7}}{% b %}{#"
    task = Task(name, 1, 1, (1, 2))
    worker = Worker(name, (semiopp.Path(1, 1, (task,), ((1, 2), (3, 4))),))
    instance = Instance(1, (task,), (worker,), geographic)
    solution = Solution.of(instance, [Assignment(name, 0, (name,))], algorithm=name)
    page = semiopp.solution_map(instance, solution).get_root().render()
    assert not any(part in page for part in ("${a}", "<b x", "{{7", "{% b"))
    labels = [json.loads(label) for label in re.findall(r'"label": (".*?")', page)]
    assert len(labels) == 2
    assert all(name in html.unescape(label) for label in labels)


@pytest.mark.parametrize("solution", [ANSWER, Solution()])
@pytest.mark.parametrize("name", ["s.html", "s.GeoJSON"])
def test_maps_need_positions(tmp_path, name, solution):
    semiopp.write_solution(EXAMPLE, solution, tmp_path / name)
    assert "116.41" in (tmp_path / name).read_text()
    with pytest.raises(InputError, match="needs positions"):
        semiopp.write_solution(Instance(1, (), ()), Solution(), tmp_path / name)


def test_a_solution_of_another_instance_is_refused():
    with pytest.raises(InputError, match="no worker 2"):
        semiopp.solution_frame(replace(EXAMPLE, workers=EXAMPLE.workers[:1]), ANSWER)
