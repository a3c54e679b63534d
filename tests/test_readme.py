"""Every number in the README's findings, computed here a second time from data/results."""

import json
import re
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from semiopp_app.report.findings import findings

ROOT = Path(__file__).parents[1]
TRACES = ["GeoLife", "NCCU"]
_, FINDINGS, LIMITS, *_ = (ROOT / "README.md").read_text().split("\n## ")
RECORD = json.loads((ROOT / "data/results/record.json").read_text())["parameters"]
USERS = [139, 104]  # those with five routes, as notebook 01 counts them
SEARCHES = ["Search", "Oppt_search"]


def table(name, query="trace == trace"):
    return pd.read_csv(ROOT / f"data/results/{name}.csv").query(query)


def by_trace(trials, measure="quality"):
    """For each trace, a table with a row for each trial and a column for each algorithm."""
    wide = trials.pivot(index=["trace", "trial"], columns="algorithm", values=measure)
    return [wide.loc[trace] for trace in TRACES]


def share(part, whole):
    return f"{100 * part.mean() / whole.mean():.0f}"


def gains(reading):
    trials = table("fig2", f"reading == '{reading}' and value == {RECORD['max_paths']}")
    return [share(t["Semi_opt"] - t["Oppt_opt"], t["Oppt_opt"]) for t in by_trace(trials)]


def other_people():
    """Notebook 09's interval, from the variances and the covariance of a trial and its twin."""
    where = f"reading == 'frequent' and value == {RECORD['max_paths']}"
    pairs = by_trace(table("fig2", where)), by_trace(table("twins", where)), USERS
    for trials, twins, users in zip(*pairs, strict=True):
        terms = []
        for semi, oppt in [trials[["Semi_opt", "Oppt_opt"]].T.values, twins[SEARCHES].T.values]:
            terms.append((semi - oppt * semi.mean() / oppt.mean()) / oppt.mean())
        (variance, covariance), team = np.cov(terms)[0], int(RECORD["workers"])
        variance = variance / len(trials) + covariance * team / (users - team)
        half = stats.t.ppf(0.975, len(trials) - 1) * variance**0.5
        gain = trials["Semi_opt"].mean() / trials["Oppt_opt"].mean() - 1
        yield from (f"{100 * end:.0f}" for end in (gain - half, gain + half))


def length_alone():
    trials = by_trace(table("gain_steps", "reading == 'frequent' and value == 0"))
    return [share(t["Longest route"] - t["Usual route"], t["Usual route"]) for t in trials]


def shortfall_of_lpr(factor):
    trials = pd.concat(by_trace(table("closeness", f"value == {factor} * {RECORD['budget']}")))
    return f"{100 * (1 - trials['LPR'] / trials['Semi_opt']).mean():.0f}"


def break_even():
    for t in by_trace(table("obedience", "reading == 'frequent'")):
        yield share(t["Opportunistic"] - t["Nobody obeys"], t["All obey"] - t["Nobody obeys"])


def share_of_the_planner(limit):
    most = f"K = {RECORD['max_paths']}"
    for t in by_trace(table("planner_limit", f"value == {limit}")):
        yield share(t[most] - t["Opportunistic"], t["Participatory"] - t["Opportunistic"])


def numbers(text):
    return re.findall(r"\d+(?:[.,]\d+)*", re.sub(r"\]\(.*?\)|Fig\. 2|95% conf|\n\d\. ", "", text))


def test_every_number_is_that_of_the_results():
    assert numbers(FINDINGS) == [
        *gains("frequent"),
        *length_alone(),
        shortfall_of_lpr(0.25),
        shortfall_of_lpr(2),
        *break_even(),
        *share_of_the_planner(RECORD["planner_detour"]),
    ]
    assert numbers(LIMITS) == list(other_people())


def test_the_notebooks_findings_have_the_same_numbers():
    files = sorted(ROOT.glob("notebooks/*.ipynb"))
    cells = {file.stem: nbformat.read(file, as_version=4).cells for file in files}
    said = " ".join(text for _, _, text in findings(cells))
    assert set(numbers(FINDINGS)) <= set(numbers(said))


def test_the_statements_without_a_number():
    assert set(table("claims", "claim != 'Close to the optimum'")["verdict"]) == {"holds"}
    parts = table("gain_parts", "reading == 'frequent' and length_price == 0")
    parts = parts.pivot(index="trace", columns="part", values="percent")
    assert (parts["Length"] > parts["Whole gain"] / 2).all()
    close = table("closeness_verdicts", "verdict == 'holds' and algorithm in ['LPR', 'BPT']")
    assert set(zip(close["algorithm"], close["budget"], strict=True)) == {("LPR", 2000)}
    skipping = table("closeness_verdicts", "algorithm == 'LPR_skip' and budget == 1000")
    assert set(skipping["verdict"]) == {"holds"}
    replay = table("held_out_gain", "reading == 'frequent'")
    assert (replay["replayed"] < replay["planned"] / 2).all()
    assert max(map(int, break_even())) < 50 < min(map(int, share_of_the_planner(RECORD["detour"])))
    assert max(map(int, gains("same_trip"))) < min(map(int, gains("frequent"))) / 2
    assert RECORD["max_paths"] == "5"


def test_the_solver_s_figures_are_those_of_the_generated_instances():
    page = (ROOT / "docs/performance.md").read_text(encoding="utf-8")
    [row] = re.findall(r"\| paper-size \| generated.*", page)
    search, _, highs = (numbers(cell) for cell in row.split(" | ")[3:6])
    section = (ROOT / "README.md").read_text().partition("## Our solver")[2].partition("```")[0]
    assert numbers(section) == [*search[:2], highs[1]]


def test_the_sizes_of_the_packages():
    rows = re.findall(r"\| `([\w/]+)` \| ([\d,]+) \|", (ROOT / "README.md").read_text())
    assert {ROOT / folder for folder, _ in rows} == {ROOT / "semiopp", *ROOT.glob("support/semi*")}
    for folder, stated in rows:
        lines = sum(file.read_bytes().count(b"\n") for file in (ROOT / folder).rglob("*.py"))
        assert int(stated.replace(",", "")) == pytest.approx(lines, rel=0.1), folder
