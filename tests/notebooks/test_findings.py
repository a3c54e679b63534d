"""The notebooks' computed sentences stay true with no gain, no budget and a huge budget."""

import re
from collections import defaultdict

import pandas as pd
import pytest

from semiopp import Solution
from semiopp.output.sentences import choose, how_much_is_lost
from semiopp.statistics import Estimate
from tests.commuters import SMALL, commuters
from tests.notebooks.student import NOTEBOOKS, edit, read

CASES = {"no gain": {"premium": 100}, "no budget": {"budget": 0}, "huge budget": {"budget": 1e5}}
NOTHING = "nothing is collected"
EXPECTED = {
    ("07", "no gain"): "do not help every algorithm",
    ("08", "no gain"): r"help\?\*\* Not clearly",
    ("08", "huge budget"): r"help\?\*\* Not clearly.* gains 22%",
    ("12", "no gain"): "there is no clear gain",
    ("13", "no gain"): r"from\?\*\* There is no clear gain\.",
    ("13", "huge budget"): r"from\?\*\* There is no clear gain\.",
    ("15", "no gain"): "does not clearly pay",
    ("16", "no gain"): "Not clearly in each|cannot tell",
    ("17", "no gain"): "the planner gains nothing",
    ("17", "no budget"): "the planner gains nothing",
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


@pytest.fixture
def said_by(shared_cache, tmp_path, monkeypatch):
    """Run a notebook in this process, and return the sentences of its cells under their tags.

    Its own functions are called here too, and its figures are drawn only for a budget of 0. Other
    tests look at both, which would take most of the time.
    """
    said = []
    monkeypatch.setattr("semiopp.run.show_text", said.append)
    monkeypatch.setattr("semiopp.run.show_figure", lambda *_: None)
    monkeypatch.setattr("semiopp.run.map_stored", lambda f, cases: [f(*case) for case in cases])
    monkeypatch.setattr("semiopp.output.files.save_figure", lambda *_: None)
    monkeypatch.setattr("semiopp.experiments.stored.timed", lambda _: (Solution(optimal=True), 1))
    monkeypatch.setenv("SEMIOPP_TRIALS", str(tmp_path.parent / "trials-with-made-up-times"))

    def said_by(notebook, with_figures=False, **values):
        names, by_tag = {"__name__": "__main__"}, defaultdict(str)
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            tags = cell.metadata.get("tags", [])
            is_needed = re.search("figure:(fig|size|together)", str(tags))  # they also make tables
            if with_figures or is_needed or "figure:" not in str(tags):
                exec(cell.source.removeprefix("%reset -f"), names)
            if "parameters" in tags:
                names.update(values, out=tmp_path / "out")
            for tag in "all", *tags:
                by_tag[tag] += " ".join(said) + " "
            said.clear()
        return by_tag

    return said_by


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("number", ["07", "08", "12", "13", "14", "15", "16", "17"])
def test_the_findings(said_by, tmp_path, number, case):
    commuters().to_csv(trace := tmp_path / "town.csv", index=False)
    settings = SMALL | {"max_paths": 2, "planner_detour": 2} | CASES[case]
    said = said_by(read(number), case == "no budget", traces=trace, settings=settings)
    assert not re.search(r"\bnan\b|\binf\b|undefined", said["all"])
    assert said["finding"].startswith("**")
    if expected := EXPECTED.get((number, case)):
        assert re.search(expected, said["all"]), said["all"]
    elif case == "no budget":
        assert NOTHING in said["finding"].lower()


@pytest.mark.slow
@pytest.mark.parametrize(("quality", "expected"), [(10, "the gain is 0% on GeoLife"), (0, NOTHING)])
def test_the_summary_if_all_plans_are_equally_good(said_by, tmp_path, quality, expected):
    (folder := tmp_path / "data/results").mkdir(parents=True)
    for file in NOTEBOOKS[0].parents[1].glob("data/results/*.csv"):
        table = pd.read_csv(file, dtype=str, na_filter=False)
        for column in {"quality", "average_quality", "upper_bound"} & set(table):
            table[column] = quality
        table.to_csv(folder / file.name, index=False)
    finding = said_by(read("18"))["finding"]
    assert expected in finding and "nan" not in finding


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "verdict"),
    [
        ("lambda instance: []", "clearly worse than BPT"),
        ("lambda instance: 1 / 0", "trials failed"),
    ],
)
@pytest.mark.filterwarnings("ignore:mine")
def test_10_judges_the_function_that_ran(said_by, function, verdict):
    notebook = edit(read("10"), '"bpt", cheapest_first]', f'"bpt", ("mine", {function})]')
    notebook.cells = notebook.cells[:-3]
    assert re.search(f"mine [a-z ,A-Z]*{verdict}", said_by(notebook, trials=8)["all"])
