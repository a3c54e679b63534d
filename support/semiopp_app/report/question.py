"""How a sweep's report opens: what was varied, what was held, and the answer."""

from itertools import pairwise
from math import comb
from typing import Any

import pandas as pd

from semiopp.experiments.no_effect import listed
from semiopp.output.sentences import choose
from semiopp.parameters.declared import as_text
from semiopp.statistics import change_of_gain, has_gain, point_columns
from semiopp_app.report.findings import gains, size_of_gain


def axes_in(record: dict[str, Any]) -> dict[str, list[str]]:
    """Return the values on each axis of a sweep."""
    return {record["vary"]: record["values"]} | record.get("by", {})


def cases_in(record: dict[str, Any]) -> list[tuple[str, dict[str, str]]]:
    """Return the name and the changes of each named case."""
    return [case for cases in record.get("cases", {}).values() for case in cases.items()]


def held(record: dict[str, Any]) -> list[str]:
    """Name the sizes that no axis varies, and any other parameter that the user has set."""
    values, varied = record["parameters"], set(axes_in(record))
    varied |= {name for _, changes in cases_in(record) for name in changes}
    paths = f"up to {values['paths']} paths for each worker"
    if values["paths"] == "auto":
        mean = "" if "paths_mean" in varied else f", about {values['paths_mean']}"
        paths = f"a random number of paths for each worker{mean}"
    sizes = {
        "workers": f"{values['workers']} workers",
        "tasks": f"{values['tasks']} tasks",
        "paths": paths,
        "budget": f"a budget of {values['budget']}",
        "trials": f"{values['trials']} trials at each point",
    }
    others = [name for name in record["changed"] if name not in (*sizes, "algorithms")]
    sizes |= {name: f"{name} = {values[name]}" for name in others}
    sizes |= {name: f"{name} = {text}" for name, text in record.get("held_in_draw", {}).items()}
    return [text for name, text in sizes.items() if name not in varied]


def answers(trials: pd.DataFrame, measure: str | None = None) -> list[tuple[str, str]]:
    """Return an answer and its detail for each trace. Together they cover every point."""
    if not has_gain(trials):
        return []
    by_trace = gains(trials, measure).groupby("trace", sort=False)
    return [_answer(name, rows, trials, measure) for name, rows in by_trace]


def _answer(
    trace: str, rows: pd.DataFrame, results: pd.DataFrame, measure: str | None
) -> tuple[str, str]:
    trials, axes = results[results["trace"] == trace], point_columns(results)[1:]
    is_whole = len(rows) == trials.groupby(axes).ngroups
    vary = trials["parameter"].iloc[0]

    def where(row: Any) -> str:
        return ", ".join(f"{vary if n == 'value' else n} = {as_text(row[n])}" for n in axes[::-1])

    def change(old: Any, new: Any) -> Any:
        before, after = (trials[(trials[axes] == r[axes]).all(axis=1)] for r in (old, new))
        return change_of_gain(before, after, measure)

    is_a_curve = len(axes) == 1 and pd.api.types.is_numeric_dtype(rows["value"])
    points = [row for _, row in (rows.sort_values("value") if is_a_curve else rows).iterrows()]
    if len(points) == 1:
        return f"On {trace}, the gain is {size_of_gain(points[0])} at {where(points[0])}.", ""
    if is_whole and len(set(map(size_of_gain, points))) == 1:
        return f"On {trace}, the gain is {size_of_gain(points[0])} at each value.", ""

    in_percent = sorted((p for p in points if pd.notna(p["percent"])), key=lambda p: p["percent"])
    answer = f"On {trace}, the gains cannot be compared in percent."
    is_clear = False
    if len(in_percent) > 1:
        lowest, highest = in_percent[0], in_percent[-1]
        # These two were picked after looking, so the test allows for all pairs on all traces.
        tests = comb(len(in_percent), 2) * results["trace"].nunique()
        spread = change(lowest, highest)
        may_be_chance = spread.p_value * tests >= 0.05  # p is missing if nothing varies
        is_clear = spread.low > 0 and not may_be_chance
        answer = f"On {trace}, the highest gain is not clearly different from the lowest."
        if is_clear:
            answer = (
                f"On {trace}, the gain is highest at {where(highest)}, and clearly lower at "
                f"{where(lowest)}."
            )
    if is_a_curve and is_clear and is_whole:
        answer = choose(
            [change(old, new) for old, new in pairwise(points)],
            more=f"On {trace}, the gain grows with each higher value of {vary}.",
            less=f"On {trace}, the gain shrinks with each higher value of {vary}.",
            otherwise=answer,
            nothing=answer,
        )
    if not is_whole:
        return (
            answer,
            "That leaves out the points at which trials failed or the measure is undefined.",
        )
    if len(axes) == 1:
        return answer, f"It is {listed(f'{size_of_gain(p)} at {where(p)}' for p in points)}."
    return answer, choose(
        rows,
        more="There is a clear gain at every point of the table.",
        otherwise="Not every point of the table has a clear gain.",
        nothing="The table has every point.",
    )
