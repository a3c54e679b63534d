"""The labels that a run uses, what they mean, and the choices that the paper left to us."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from semiopp.algorithms.table import ALGORITHMS
from semiopp.parameters import Parameters
from semiopp.parameters.declared import DECLARED, OURS
from semiopp.parameters.effects import unmet_condition
from semiopp.statistics import PARADIGMS
from semiopp_app.report.question import axes_in, cases_in

CURVES = {row.label: row.about for row in ALGORITHMS.values() if row.about} | {
    "Oppt_search": "Search when each worker offers only its first path. It replaces Oppt_opt where "
    "proving the optimum would take too long.",
    PARADIGMS[0]: "The plan of one function, which need not be the best, with all paths.",
    PARADIGMS[1]: "The same function's plan when each worker offers only its usual route.",
    "Opportunistic": "Search's plan when each worker keeps to its usual route.",
    "Participatory": "The platform knows the tasks, and plans each worker's path itself.",
    "Usual route": "Search's plan when each worker offers only its usual route.",
    "Longest route": "The same when it offers only the longest of its routes.",
    "All routes": "The same when it offers all its routes, at one price and time budget.",
    "All routes and draws": "The same when each route has a price and time budget of its own.",
    "Cut routes": "The same when its routes share one price and time budget, and none is longer "
    "than the usual one.",
    "Cut routes and draws": "The same when each of those has a price and time budget of its own.",
    "All obey": "Search's plan if every worker takes its assigned path.",
    "Nobody obeys": "What is left of that plan if every worker keeps to its usual route.",
    "Semi planned": "Search's plan on the routes of each user's earlier days.",
    "Oppt planned": "The same when each worker offers only its usual route.",
    "Semi replayed": "What Semi planned delivers on a later day.",
    "Oppt replayed": "What Oppt planned delivers on a later day.",
    "All paths": "A plan chosen from a list of every allowed path, to check the planner.",
}
READINGS = {
    "frequent": "A worker offers its K most frequent routes, wherever they lead, as in the paper's "
    "evaluation.",
    "same_trip": "A worker offers up to K recorded routes between its most frequent pair of ends. "
    "The paper's model asks for the same two ends, but many people have few such routes.",
    "detour": "A worker offers its usual route, and other paths between the same two ends that "
    "visit no cell twice and are at most `detour` cells longer. They follow moves that people in "
    "the trace made, which is most moves. So they are detours on the grid, and were not recorded.",
}
TRACES = {
    "GeoLife": "GPS tracks of volunteers in Beijing (Zheng, Xie and Ma, 2010).",
    "NCCU": "Movements of students on a university campus (Tsai and Chan, 2015).",
}
REPRODUCTION_ONLY = ("question_trials", "max_paths", "planner_detour")
MAIN_CHOICES = ("budget", "trials", "question_trials", "placement", "reading", "detour")


def labels(trials: Iterable[pd.DataFrame], column: str) -> list[str]:
    """The distinct values of a column in a run's tables of trials, in their order."""
    return list(dict.fromkeys(v for table in trials if column in table for v in table[column]))


def algorithm(label: str) -> str:
    """Say what the label of a curve stands for."""
    if offers := re.match(r"K = (\d+)", label):
        return f"Semi-opportunistic sensing in which each worker offers up to {offers[1]} paths."
    return CURVES.get(label, "An algorithm that a notebook or the user added to this run.")


def choices(record: dict[str, Any], readings: list[str]) -> dict[str, list[tuple[str, str, str]]]:
    """The name, value and meaning of each parameter that we chose, as "main" and "other" ones."""
    values, main = dict(record["parameters"]), list(MAIN_CHOICES)
    if "detour" not in readings:
        main.remove("detour")
    if record["command"] == "sweep":
        main += axes_in(record)
        values |= {name: ", ".join(own) for name, own in axes_in(record).items()}
        values = {name: value for name, value in values.items() if _acts_in_sweep(name, record)}
    ours = [
        (name, values[name] or "none", declared.metadata["meaning"])
        for name, declared in DECLARED.items()
        if declared.metadata["source"] == OURS and name in values
    ]
    return {
        "main": [row for row in ours if row[0] in main],
        "other": [row for row in ours if row[0] not in main],
    }


def _acts_in_sweep(name: str, record: dict[str, Any]) -> bool:
    """Return whether a parameter is an axis, or has one value that can affect the sweep."""
    if name in axes_in(record):
        return True
    changes = [own for _, own in cases_in(record)]
    if name in (*REPRODUCTION_ONLY, "algorithms") or any(name in own for own in changes):
        return False
    if DECLARED[name].metadata["stage"] == "file":  # these say how a trace is read, if they are set
        return name in record["changed"]
    for axis, values in axes_in(record).items():
        if axis in DECLARED and axis not in record.get("cases", {}):
            changes += [{axis: value} for value in values]
    usual = Parameters(**record["parameters"])
    return not unmet_condition(
        name, [usual.but(**_parameters_in(own)) for own in changes] or [usual]
    )


def _parameters_in(changes: dict[str, str]) -> dict[str, str]:
    return {name: value for name, value in changes.items() if name in DECLARED}
