"""The notebooks' computed sentences stay true with no gain, no budget and a huge budget."""

import re

import nbformat
import pytest

from semiopp.output.sentences import choose, how_much_is_lost
from semiopp.statistics import Estimate
from tests.commuters import SETTINGS, commuters
from tests.notebooks.student import edit, read, text_of

CASES = {"no gain": "premium=100", "no budget": "budget=0", "huge budget": "budget=100000"}
NOTHING = "nothing is collected"
EXPECTED = {
    ("07", "no gain"): "do not help every algorithm",
    ("08", "no gain"): r"(?s)help\?\*\* Not clearly.*no gain to lose",
    ("08", "huge budget"): r"help\?\*\* Yes",
    ("09", "no gain"): r"(?s)there is no clear gain.*do not show one",
    ("11", "no gain"): "the planner gains nothing",
    ("11", "no budget"): "the planner gains nothing",
    ("13", "no gain"): r"(?s)no clear gain to make up for.*from\?\*\* There is no clear gain\.",
    ("13", "huge budget"): r"(?s)does not clearly lower the gain.*needs at most 25%",
    ("15", "no gain"): r"(?s)never clearly pay.*does not clearly pay",
}


@pytest.mark.parametrize(
    ("intervals", "expected"),
    [
        ([(1, 2), (3, 4)], "more"),
        ([(-2, -1)], "less"),
        ([(1, 2), (-2, -1)], "otherwise"),
        ([(-1, 2)], "otherwise"),
        ([(1e-14, 1e-14)], "otherwise"),
        ([(1, 2), (float("nan"), 4)], "nothing"),
        ([], "nothing"),
    ],
)
def test_the_sentence_that_intervals_bear_out(intervals, expected):
    sentences = {name: name for name in ("more", "less", "otherwise", "nothing")}
    assert choose([Estimate(0, *ends) for ends in intervals], **sentences) == expected


@pytest.mark.parametrize(
    ("ends", "word"), [((10, 49), "Most"), ((10, 51), "Some"), ((10, 101), "not clearly")]
)
def test_most_of_the_gain_is_lost_only_if_the_whole_interval_says_so(ends, word):
    assert word in how_much_is_lost([Estimate(30, *ends)])


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("number", ["07", "08", "09", "11", "13", "14", "15"])
def test_the_findings(work_through, tmp_path, number, case):
    commuters().to_csv(trace := tmp_path / "town.csv", index=False)
    settings = [pair for pair in SETTINGS if pair.split("=")[0] not in CASES[case]]
    settings += ["max_paths=2", "planner_detour=2", CASES[case]]
    notebook = read(number)
    for cell in notebook.cells:  # other tests look at the figures, which take most of the time
        if case != "no budget" and number != "11" and "figure:" in str(cell.metadata):
            cell.source = re.sub(r"(?m)^ *run\.(show|save)\(.*", "", cell.source.split("\n\n")[0])
    text, _ = work_through(notebook, traces=str(trace), settings=" ".join(settings))
    cells = nbformat.read(tmp_path / "done.ipynb", as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    sentences = " ".join(output.get("data", {}).get("text/markdown", "") for output in outputs)
    assert not re.search(r"\bnan\b|\binf\b|undefined", sentences)
    [finding] = [text_of(cell) for cell in cells if "finding" in cell.metadata.get("tags", ())]
    assert finding.startswith("**")
    if expected := EXPECTED.get((number, case)):
        assert re.search(expected, text), sentences
    elif case == "no budget":
        assert NOTHING in finding.lower()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "verdict"),
    [
        ("lambda instance: []", "clearly worse than BPT"),
        ("lambda instance: 1 / 0", "trials failed"),
    ],
)
def test_10_judges_the_function_that_ran(work_through, function, verdict):
    notebook = edit(read("10"), '"bpt", cheapest_first]', f'"bpt", ("mine", {function})]')
    text, _ = work_through(notebook, trials=8)
    assert re.search(f"mine [a-z ,A-Z]*{verdict}", text)
