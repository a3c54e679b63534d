"""The notebooks run as a student runs them: with the exercises, other values, and edits."""

import os
import re
import shutil
from pathlib import Path

import pytest

from tests.licence import needs_gurobi
from tests.notebooks.student import ALONE, NOTEBOOKS, answers, edit, outputs_of, read, with_answers

pytestmark = pytest.mark.slow

AGREEMENT = {
    "01": r"finds (\d+) routes for this commuter and the cells above find \1\. They have \*\*\1 in",
    "03": r"Semi_opt</td><td>([\d.]+)</td><td>\1</td>",
    "04": r"(?s)\*\*the same plan as\*\*.*\*\*agrees with\*\* BPT in all 18 instances",
    "05": r"\*\*agrees with\*\* LPR in all 18 instances",
    "07": r"Of the 16 rows of our own loop, \*\*16 are the same",
}


def expected(number):
    return [printed for _, printed in answers(read(number))]


def do_the_exercises(work_through, number, notebook=None, **parameters):
    text, printed = work_through(with_answers(notebook or read(number)), **parameters)
    assert printed == expected(number)
    return text


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_answers_are_right_and_the_plain_code_agrees_with_the_package(work_through, path):
    number, run = path.name[:2], os.environ.get("SEMIOPP_TEST_RUN")
    if run and number not in ALONE:
        text, printed = outputs_of(Path(run, "notebooks", path.name))
        assert printed == expected(number)
    else:
        text = do_the_exercises(work_through, number)
    if number in AGREEMENT:
        assert re.search(AGREEMENT[number], text)


def test_01_has_the_same_cells_for_fastmob(work_through):
    pytest.importorskip("fastmob")
    text = do_the_exercises(work_through, "01", settings="engine=fastmob")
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
    text = do_the_exercises(work_through, "03", notebook)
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
    assert re.search(r"of this notebook is higher in \d+ of 18 instances", text)


def test_03_marks_a_plan_that_ran_out_of_time(work_through):
    text, _ = work_through(
        edit(read("03"), "z, p.time_limit)\n    plot_map", "z, 0)\n    plot_map")
    )
    assert "A plan above is **unproven**" in text


def test_papermills_parameters_reach_the_instance_also_if_the_first_cell_lacks_them(work_through):
    text, _ = work_through(read("02"), budget=500, placement="visits", detour=4)
    assert "<td>budget</td><td>500</td>" in text and "<td>placement</td><td>visits</td>" in text
    assert text.count("detour=4 has no effect on this instance") == 1


def test_08_alone_draws_the_real_fig2_and_says_from_what(work_through, tmp_path):
    shutil.copytree(NOTEBOOKS[0].parents[1] / "data/results", tmp_path / "data/results")
    text, _ = work_through(read("08"), profile="full")
    assert "drawn from the committed trials" in text and "On GeoLife" in text
    assert "About to run" not in text and "Synthetic" not in text
