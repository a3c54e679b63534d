"""Every number in the README's findings, computed here a second time from data/results."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from semiopp.experiments.claims import CLOSENESS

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
    return f"{100 * part.mean() / whole.mean():z.0f}"


def gains(reading, name="fig2"):
    trials = table(name, f"reading == '{reading}' and value == {RECORD['max_paths']}")
    return [share(t["Semi_opt"] - t["Oppt_opt"], t["Oppt_opt"]) for t in by_trace(trials)]


def other_people():
    """Notebook 12's interval, from the variances and the covariance of a trial and its twin."""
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


def shortfalls():
    """Each printed heuristic's largest mean shortfall over K, on each trace and reading."""
    trials = pd.concat([table("fig2"), table("fig2_further")])
    wide = trials.pivot(index=["trace", "reading", "value", "trial"], columns="algorithm")[
        "quality"
    ]
    lost = 100 * (1 - wide[["LPR", "BPT"]].div(wide["Semi_opt"], axis=0))
    means = lost.groupby(["trace", "reading", "value"]).mean()
    return list(means.groupby(["trace", "reading"]).max().stack())


def together(query):
    trials = by_trace(table("together", query))
    return [share(t["Semi_opt"] - t["Oppt_opt"], t["Oppt_opt"]) for t in trials]


def span(values):
    low, *_, high = sorted(values)
    return f"{low:.0f}", f"{high:.0f}"


def numbers(text):
    return re.findall(r"\d+(?:[.,]\d+)*", re.sub(r"\]\(.*?\)|Fig\. 2|95% conf|\n\d\. ", "", text))


def test_every_number_is_that_of_the_results():
    assert numbers(FINDINGS) == [
        RECORD["budget"],
        RECORD["workers"],
        *gains("frequent"),
        f"{CLOSENESS:g}",
        str(len(shortfalls())),
        *span(shortfalls()),
        *(f"{percent:.0f}" for percent in table("route_facts")["same_ends"]),
        *together("value == 'The same trip'"),
        *together("value == 'One morning' and reading == 'detour'"),
    ]
    _, nccu = by_trace(table("grid", "value == 4"))
    coarse = share(nccu["Semi_opt"] - nccu["Oppt_opt"], nccu["Oppt_opt"])
    assert numbers(LIMITS) == [*other_people(), coarse]


def test_the_statements_without_a_number():
    """test_article.py holds the verdicts, which the README shares with the article."""
    hired = table("obedience", "reading == 'frequent' and algorithm == 'Opportunistic'")["hired"]
    assert 0.4 < hired.mean() / int(RECORD["workers"]) < 0.6
    assert RECORD["max_paths"] == "5"


def test_the_solver_s_figures_are_those_of_the_generated_instances():
    page = (ROOT / "docs/performance.md").read_text(encoding="utf-8")
    [row] = re.findall(r"\| paper-size \| generated.*", page)
    search, _, highs = (numbers(cell) for cell in row.split(" | ")[3:6])
    section = (ROOT / "README.md").read_text().partition("## Our solver")[2].partition("```")[0]
    assert numbers(section) == [*search[:2], highs[1]]
