"""Every number in the README's findings, computed here a second time from data/results."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from semiopp.experiments.claims import CLOSENESS

ROOT = Path(__file__).parents[1]
TRACES = ["GeoLife", "NCCU"]
FINDINGS = (ROOT / "README.md").read_text().partition("## What we found")[2].partition("\n## ")[0]
RECORD = json.loads((ROOT / "data/results/record.json").read_text())["parameters"]


def table(name, query="trace == trace"):
    return pd.read_csv(ROOT / f"data/results/{name}.csv").query(query)


def by_trace(trials, measure="quality"):
    """For each trace, a table with a row for each trial and a column for each algorithm."""
    wide = trials.pivot(index=["trace", "trial"], columns="algorithm", values=measure)
    return [wide.loc[trace] for trace in TRACES]


def percentage(part, whole):
    """A ratio of means and its interval, from the variances and the covariance."""
    ratio, (first, second) = part.mean() / whole.mean(), np.cov(part, whole)
    variance = (first[0] - 2 * ratio * first[1] + ratio**2 * second[1]) / len(part)
    half = stats.t.ppf(0.975, len(part) - 1) * variance**0.5 / whole.mean()
    return [f"{100 * x:.0f}" for x in (ratio, ratio - half, ratio + half)]


def gains(name, reading):
    trials = table(name, f"reading == '{reading}' and value == {RECORD['max_paths']}")
    yield from (f"{t['Semi_opt'].mean():.1f}" for t in by_trace(trials, "paths_offered"))
    for t in by_trace(trials):
        yield from percentage(t["Semi_opt"] - t["Oppt_opt"], t["Oppt_opt"])


def paradigms():
    trials, most = table("paradigms", f"value == {RECORD['detour']}"), f"K = {RECORD['max_paths']}"
    for t in by_trace(trials):
        yield from percentage(t[most] - t["Opportunistic"], t["Participatory"] - t["Opportunistic"])
    for name in most, "Participatory":
        yield from (f"{t[name].mean():.1f}" for t in by_trace(trials, "extra_cells"))
    means = table("price_for_planner").pivot_table("quality", ["trace", "value"], "algorithm")
    for trace in TRACES:
        behind = means.loc[trace, most] - means.loc[trace, "Participatory"]
        yield f"{np.interp(0, behind, behind.index):.1f}"


def closeness():
    for name in "LPR", "LPR_skip", "BPT", "BPT_skip":
        rows = table("claims", f"claim == 'Close to the optimum' and algorithm == '{name}'")
        yield from (f"{rows['effect'].min():.1f}", f"{rows['effect'].max():.1f}")
        yield from (str((rows["verdict"] == v).sum()) for v in ("holds", "unclear", "fails"))


def choices():
    trials = table("choices", "reading == 'frequent'")
    means = trials.pivot_table("quality", ["trace", "value"], "algorithm")
    percents = 100 * (means["Search"] / means["Oppt_opt"] - 1)
    name, value = percents.idxmin()[1].split("=")
    assert name == "min_trips"
    return f"{percents.min():.0f}", f"{percents.max():.0f}", value


def test_every_number_is_that_of_the_results():
    promise = table("task_selection", "form == 'as printed'").iloc[0]
    expected = [
        *(RECORD[name] for name in ("max_paths", "trials", "question_trials", "budget")),
        *gains("fig2", "frequent"),
        *gains("fig2", "same_trip"),
        *gains("routes_alone", "same_trip"),
        RECORD["detour"],
        *gains("fig2_further", "detour"),
        *gains("routes_alone", "detour"),
        *paradigms(),
        RECORD["incentive"],
        f"{CLOSENESS:g}",
        *closeness(),
        *choices(),
        str(promise["below_half"]),
        f"{promise['paths']:,}",
    ]
    text = re.sub(r"\]\(.*?\)|Fig\. 2|2-approximation|95% intervals", "", FINDINGS)  # only names
    assert re.findall(r"\d+(?:[.,]\d+)*", text) == expected


def test_the_statements_without_a_number():
    helps = table("claims", "claim != 'Close to the optimum'")
    assert "More paths help" in FINDINGS and set(helps["verdict"]) == {"holds"}
    alone = table("routes_alone_claims", "trace == 'NCCU' and reading == 'same_trip'")
    assert "no heuristic clearly beats" in FINDINGS and set(alone["verdict"]) == {"unclear"}


def test_the_sizes_of_the_packages():
    rows = re.findall(r"\| `([\w/]+)` \| ([\d,]+) \|", (ROOT / "README.md").read_text())
    assert {ROOT / folder for folder, _ in rows} == {ROOT / "semiopp", *ROOT.glob("support/semi*")}
    for folder, stated in rows:
        lines = sum(file.read_bytes().count(b"\n") for file in (ROOT / folder).rglob("*.py"))
        assert int(stated.replace(",", "")) == pytest.approx(lines, rel=0.1), folder
