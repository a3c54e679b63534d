"""One table of spellings, run through every place that reads a number."""

import argparse
import math
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

import semiopp
from semiopp import InputError, Parameters
from semiopp.parameters.settings import gather
from semiopp_app.cli import shared, solve
from semiopp_readers import Options, read_movements, read_plts
from tests.support.readers.made import write
from tests.support.readers.points.tracks import read_points

NUMBERS = {
    "1000": 1000,
    " +1000 ": 1000,
    "1_000": 1000,
    "1e3": 1000,
    "1 000": 1000,
    "1\N{NARROW NO-BREAK SPACE}000": 1000,
    "1'000": 1000,
    "１０００": 1000,
    "1,000.0": 1000,
    "1,000.5": 1000.5,
    "1.000,5": 1000.5,
    "1 000,5": 1000.5,
    "1_000,5": 1000.5,
    "0,5": 0.5,
    "0,125": 0.125,
    ".5": 0.5,
}
LATITUDES = {
    "33.5° S": -33.5,
    "33,5°s": -33.5,
    "33.5 N": 33.5,
    "33.5°": 33.5,
    "−33.5": -33.5,
    "-33,125": -33.125,
    "3.35e1 S": -33.5,
}
PATHS = pd.DataFrame({"worker": ["w"], "incentive": 1, "time_budget": 1, "tasks": "a"})


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def frame(**cells):
    return pd.DataFrame([cells])


def as_csv(table):
    table.to_csv("table.csv", index=False)
    return "table.csv"


def as_parquet(table):
    table.to_parquet("table.pq")
    return "table.pq"


def task(save, **cells):
    tasks = frame(**{"id": "a", "time": 1, "quality": 1} | cells)
    return semiopp.instance_from_tables(save(tasks), PATHS, 1).tasks[0]


def path_latitude(text):
    tasks = frame(id="a", time=1, quality=1, lat=1, lng=1)
    instance = semiopp.instance_from_tables(tasks, as_csv(PATHS.assign(lat=text, lng=1)), 1)
    return instance.workers[0].paths[0].positions[0][0]


def point(save, **cells):
    source = save(frame(**{"user": "a", "time": 1, "lat": 1, "lng": 1} | cells))
    return read_points([source] if isinstance(source, str) else source)[0].iloc[0]


def document(budget=1, lat=1):
    tasks = [{"id": "a", "time": 1, "quality": 1, "position": [lat, 1]}]
    return semiopp.instance_from_dict(
        {"budget": budget, "geographic": True, "tasks": tasks, "workers": []}
    )


def option(name, text):
    parser = argparse.ArgumentParser(exit_on_error=False)
    solve.add_arguments(parser)
    shared.add_run_options(parser)
    try:
        return parser.parse_args(["in.json", f"--{name}={text}"])
    except argparse.ArgumentError as error:
        raise InputError(error) from None


def budget_option(text):
    semiopp.write_instance(document(), "in.json")
    return solve.instance_of(option("budget", text)).budget


def parameter_file(text):
    Path("p.yaml").write_text(f'budget: "{text}"\n', encoding="utf-8")
    return gather(file="p.yaml").budget


def movements(*xs):
    text = "0;9;0;9000;0;9\n" + "".join(f"1;a;{x};1\n" for x in xs)
    return read_movements(write(Path("day.txt"), text))[0].x.tolist()


def plt_latitude(text):
    return read_plts([write(Path("a.plt"), f"{text};1;0;0;0;2008-10-24;11:48:34\n")])[0].lat[0]


SINGLE_VALUES = {
    "--set": lambda text: gather(settings=f"budget={text}").budget,
    "--params": parameter_file,
    "--budget": budget_option,
    "--time-limit": lambda text: option("time-limit", text).time_limit,
    "JSON": lambda text: document(budget=text).budget,
}
TABLES = {
    "CSV table": lambda text: task(as_csv, time=text).time,
    "Parquet table": lambda text: task(as_parquet, time=text).time,
    "DataFrame table": lambda text: task(pd.DataFrame, time=text).time,
    "solution": lambda text: (
        semiopp.read_solution(frame(worker=1, path=0, task=1, spent=text)).spent
    ),
}
TRACES = {
    "CSV trace": lambda text: point(as_csv, time=text).datetime.timestamp(),
    "Parquet trace": lambda text: point(as_parquet, time=text).datetime.timestamp(),
    "DataFrame trace": lambda text: point(pd.DataFrame, time=text).datetime.timestamp(),
    "ONE": lambda text: movements(text)[0],
}
INTEGERS = {
    "--set": lambda text: gather(settings=f"workers={text}").workers,
    "--seed": lambda text: option("seed", text).seed,
    "--cores": lambda text: option("cores", text).cores,
}
COORDINATES = {
    "box": lambda text: Parameters(box=[text, 1, 80, 2]).box[0],
    "JSON": lambda text: document(lat=text).tasks[0].position[0],
    "tasks": lambda text: task(as_csv, lat=text, lng=1).position[0],
    "paths": path_latitude,
    "pairs": lambda text: task(pd.DataFrame, positions=[text, 1]).position[0],
    "CSV trace": lambda text: point(as_csv, lat=text).lat,
    "Parquet trace": lambda text: point(as_parquet, lat=text).lat,
    ".plt": plt_latitude,
}


def through(readers):
    return pytest.mark.parametrize("read", readers.values(), ids=readers)


@through(SINGLE_VALUES | TABLES | TRACES)
def test_numbers(read):
    assert {text: read(text) for text in NUMBERS} == NUMBERS


@through(INTEGERS)
def test_integers(read):
    assert {read(text) for text, value in NUMBERS.items() if value == 1000} == {1000}
    with pytest.raises(InputError, match="ambiguous; write 1000 or 1"):
        read("1.000")


@through(COORDINATES)
def test_latitudes(read):
    assert {text: read(text) for text in LATITUDES} == LATITUDES


@through(COORDINATES)
@pytest.mark.parametrize("text", ["33.5 E", "S", "33.500.000", "33°30'"])
def test_what_is_no_latitude(read, text):
    with pytest.raises(InputError):
        read(text)


@through(SINGLE_VALUES | TABLES | TRACES)
@pytest.mark.parametrize("text", ["1,2,3", "12 5", "1__0", "5 m", "33.5° S"])
def test_what_is_no_number(read, text):
    with pytest.raises(InputError):
        read(text)


@through(SINGLE_VALUES | TABLES)
@pytest.mark.parametrize("text", ["1,250", "+1,250", "1 000,250", "1,250e3"])
def test_an_ambiguous_comma_is_refused(read, text):
    with pytest.raises(InputError, match=r"250(e3)? or \+?[\d ]+\.250"):
        read(text)
    assert read("1.250") == 1.25


@through(TRACES)
def test_a_single_mark_in_a_trace_is_decimal(read):
    assert read("1,250") == read("1.250") == 1.25


def test_thousands_in_a_trace_settle_the_rest_of_their_column():
    assert movements("1,250", "1,000.5") == movements("1.250", "1.000,5") == [1250, 1000.5]


def test_a_date_with_underscores_is_no_number():
    assert point(pd.DataFrame, time="2024_03_14").datetime == pd.Timestamp("2024-03-14")


def test_hemispheres_in_a_box_and_with_swapped_axes():
    assert gather(settings="box=34° S, 71° W, 33.5° S, 70° W").box == (-34, -71, -33.5, -70)
    swapped = frame(id="a", time=1, quality=1, lat="70° W", lng="33.5° S")
    instance = semiopp.instance_from_tables(swapped, PATHS, 1, axes="swapped")
    points, _ = read_points(swapped, Options(axes="swapped"))
    assert instance.tasks[0].position == (points.lat[0], points.lng[0]) == (-33.5, -70)


def test_python_values():
    half = Decimal("0.5")
    assert Parameters(budget=half).budget == document(half).budget == 0.5
    assert task(as_parquet, time=half).time == point(as_parquet, lat=half).lat == 0.5
    for read in (document, lambda value: Parameters(budget=value)):
        for flag in (True, pd.Series([True])[0]):
            with pytest.raises(InputError, match="not a number"):
                read(flag)


def test_a_time_limit_may_be_infinite():
    assert option("time-limit", "inf").time_limit == math.inf
