"""The intervals in data/results bear out each verdict of the article, and no number is typed."""

import re
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
SOURCE = (ROOT / "docs/article/article.typ").read_text(encoding="utf-8")
TEXT = " ".join(SOURCE.split())


def rows(name, query="index == index"):
    found = pd.read_csv(ROOT / f"data/results/{name}.csv").query(query)
    assert len(found)
    return found


def on_both(name, query="index == index"):
    return rows(name, query).set_index("trace").loc[["GeoLife", "NCCU"]]


def verdicts(query):
    return set(rows("claims", query)["verdict"])


def step(case, paths="Recorded routes"):
    return on_both("together_gain", f"paths == {paths!r} and case == {case!r}")


def control(case):
    return on_both("together_controls_gain", f"case == {case!r}")


def further(kind):
    return on_both("further_paths_gain", f"further == {kind!r}")


def is_clear(table):
    return (table["percent_low"] > 0).all()


def is_below(lower, upper):
    return (lower["percent_high"] < upper["percent_low"]).all()


def overlaps(one, other):
    return (one["percent_high"] > other["percent_low"]).all() and (
        other["percent_high"] > one["percent_low"]
    ).all()


CLOSE, START = "claim == 'Close to the optimum'", "The paper's setting"
VERDICTS = {
    "More paths help, in the paper's setting": lambda: (
        is_clear(rows("fig2_gain"))
        and verdicts(f"not {CLOSE}") == {"holds"}
        and (rows("other_people")["people_low"] > 0).all()
    ),
    "the heuristics do not meet our test of closeness": lambda: (
        "holds" not in verdicts(f"{CLOSE} and algorithm in ['LPR', 'BPT']")
    ),
    "measures a choice among journeys": lambda: (
        (rows("route_facts")["same_ends"] < 10).all()
        and overlaps(further("Strangers' routes"), further("Its own routes"))
    ),
    "they are in effect detours on the grid": lambda: overlaps(
        further("Detours on recorded moves"), further("Detours on the bare grid")
    ),
    "No single setting that we tried removes the gain": lambda: is_clear(rows("settings_gain")),
    "It also survives three richer models": lambda: is_clear(rows("richer_models_gain")),
    "If nobody does, the usual routes collect more": lambda: (
        rows("size_of_gain", "case == 'Nobody follows the plan'")["percent_high"] < 0
    ).all(),
    "two stricter controls": lambda: (
        rows("obedience_controls").groupby("trace")["on_path"].min()
        > on_both("obedience_break_even", "reading == 'frequent'")["on_path"]
    ).all(),
    "leave little gain from recorded routes, and some from detours": lambda: (
        (step("The same trip")["percent_high"] < 5).all()
        and (control("All, with a tariff")["percent_high"] < 5).all()
        and is_below(step("The same trip"), step("One morning", "Detours on the grid"))
        and is_clear(control("All for detours, with a tariff"))
    ),
    "The same trip finds little left to remove as the last step, yet alone it lowers": lambda: (
        (step("One morning")["percent_high"] < 10).all()
        and is_below(control("The same trip, alone"), step(START))
    ),
    "is worth more than doubling the workers": lambda: (
        rows("recruits_lead", "workers == 2 * workers.min()")["low"] > 0
    ).all(),
    "on average even #most are too few": lambda: (
        rows("recruits_lead", "trace == 'NCCU'")["lead"] > 0
    ).all(),
}


@pytest.mark.parametrize("verdict", VERDICTS)
def test_a_verdict(verdict):
    assert verdict in TEXT and VERDICTS[verdict]()


def test_every_claim_has_a_test():
    claims = re.findall(r"\*Claim \d: (.*?)\*", TEXT)
    assert len(claims) == 5 and all(any(v in claim for v in VERDICTS) for claim in claims)


def test_no_number_is_typed():
    body = SOURCE[SOURCE.index("#align(center)") :]
    names = r'Fig\.\s2|95%|Claim \d|"[^"\n]*"|fig2'
    layout = r"\d+(\.\d+)?(pt|cm|fr)|, \d+%\)\[|\(auto,\) \* \d"
    assert re.findall(r".{0,20}\d.{0,20}", re.sub(f"{layout}|{names}", "", body)) == []
