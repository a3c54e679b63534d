"""The notebooks run as a student runs them: with the exercises, other values, and edits."""

import re
import shutil

import pytest

from semiopp import InputError
from tests.licence import needs_gurobi
from tests.notebooks.student import NOTEBOOKS, answers, edit, read

pytestmark = pytest.mark.slow

AGREEMENT = {
    "01": r"finds (\d+) routes for this commuter and the cells above find \1\. They have \*\*\1 in",
    "03": r"Semi_opt</td><td>([\d.]+)</td><td>\1</td>",
    "04": r"(?s)\*\*the same plan as\*\*.*\*\*agrees with\*\* BPT in all 18 instances",
    "05": r"\*\*agrees with\*\* LPR in all 18 instances",
    "07": r"Of the 16 rows of our own loop, \*\*16 are the same",
}


def do_the_exercises(work_through, notebook, **parameters):
    code, expected = zip(*answers(notebook), strict=True)
    text, printed = work_through(notebook, exercises=code, **parameters)
    assert printed == list(expected)
    return text


@pytest.mark.parametrize("number", [path.name[:2] for path in NOTEBOOKS])
def test_the_answers_are_right_and_the_plain_code_agrees_with_the_package(work_through, number):
    text = do_the_exercises(work_through, read(number))
    if number in AGREEMENT:
        assert re.search(AGREEMENT[number], text)


def test_01_has_the_same_cells_for_fastmob(work_through):
    pytest.importorskip("fastmob")
    text = do_the_exercises(work_through, read("01"), settings="engine=fastmob")
    assert "Using fastmob" in text and re.search(AGREEMENT["01"], text)


def test_01_with_a_stay_so_long_that_there_is_none(work_through):
    text, _ = work_through(read("01"), stay_minutes=20)
    assert "There are 0 stays" in text and "The first of 16 trips" in text


@pytest.mark.parametrize(
    "obstacle",
    [
        "import sys; sys.modules['gurobipy'] = None",
        pytest.param(
            "import gurobipy\ndef expired(**_): raise gurobipy.GurobiError(10009, 'expired')\n"
            "gurobipy.Env = expired",
            marks=needs_gurobi,
        ),
    ],
    ids=["not installed", "expired"],
)
def test_03_goes_on_with_highs_and_says_so(work_through, obstacle):
    notebook = edit(read("03"), "p = run.parameters", f"p = run.parameters\n{obstacle}")
    text = do_the_exercises(work_through, notebook)
    assert "Going on with HiGHS" in text and re.search(AGREEMENT["03"], text)
    assert "upper bound 480" in text and "upper bound with the cut 430" in text
    assert "the plan hires 5 workers" in text


@pytest.mark.parametrize(
    ("number", "old", "new"),
    [
        ("04", "return ratio(candidate.quality, candidate.incentive)", "return candidate.quality"),
        ("05", "    return z\n", "    return task.quality * z\n"),
    ],
)
def test_an_edited_heuristic_runs_to_the_end_and_is_reported(work_through, number, old, new):
    text, _ = work_through(edit(read(number), old, new))
    assert "**differs from**" in text


def test_03_marks_a_plan_that_ran_out_of_time(work_through):
    text, _ = work_through(
        edit(read("03"), "z, p.time_limit)\n    plot_map", "z, 0)\n    plot_map")
    )
    assert "A plan above is **unproven**" in text


def test_a_named_parameter_reaches_the_instance(work_through):
    text, _ = work_through(read("00"), budget=500, workers=12)
    assert "of 12 workers" in text and "of the budget of 500" in text


def test_so_does_one_that_the_first_cell_does_not_name(work_through):
    text, _ = work_through(read("02"), placement="visits", detour=4)
    assert "<td>placement</td><td>visits</td>" in text
    assert text.count("detour=4 has no effect on this instance") == 1


def test_a_misspelt_name_stops_the_notebook(work_through):
    with pytest.raises(InputError, match="unknown parameter 'budgte'; did you mean 'budget'"):
        work_through(read("07"), budgte=500)


def test_08_alone_draws_the_real_fig2_and_says_from_what(work_through, tmp_path):
    shutil.copytree(NOTEBOOKS[0].parents[1] / "data/results", tmp_path / "data/results")
    text, _ = work_through(read("08"), profile="full")
    assert "drawn from the committed trials" in text and "On GeoLife" in text
    assert "About to run" not in text and "Synthetic" not in text
