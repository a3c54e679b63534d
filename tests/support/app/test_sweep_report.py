"""What a sweep hands back: its report, its tables for LaTeX, and a record that repeats it."""

import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import semiopp
from semiopp_app.cli import main
from semiopp_app.cli.sweep import _further_axes
from semiopp_app.report.question import answers
from tests.commuters import SETTINGS, SMALL, commuters
from tests.support.app.test_report import part, text

RESULTS = Path(__file__).parents[3] / "data/results"


@pytest.fixture
def trace(tmp_path, shared_cache):
    commuters().to_csv(tmp_path / "town.csv", index=False)
    return tmp_path / "town.csv"


def repeat(folder, *options):
    return main(["sweep", f"--params={folder}/results/record.json", f"--out={folder}2", *options])


def assert_the_same_again(folder, trace):
    assert repeat(folder, f"--traces={trace}") == 0
    for name in "trials.csv", "table.tex":
        first, again = (Path(each, "results", name) for each in (folder, f"{folder}2"))
        assert first.read_bytes() == again.read_bytes()


def test_the_command_s_grid_has_a_report_and_can_be_repeated(trace, tmp_path, capsys):
    axes = ["--vary=premium", "--values=0.01 0.014 0.125", "--by", "workers", "3", "5"]
    out = tmp_path / "grid"
    assert main(["sweep", *axes, f"--traces={trace}", f"--out={out}", "--set", *SETTINGS]) == 0
    page = (out / "index.html").read_text()
    opening = text(page.partition('id="findings"')[0])
    assert re.search(
        r"0.014, 0.125.*workers 3, 5.*40 tasks.*about 3.*250; 3 trials.*Fig. 2", opening
    )
    assert "4 workers" not in opening and "heatmap.png" in page
    assert not re.search(
        "max_paths|encoding|date_order|time_zone|<dt>detour", part(page, "choices")
    )
    for name in "summary", "steps", "table":
        assert "0.014 &" in (out / f"results/{name}.tex").read_text()
    assert_the_same_again(out, trace)
    picture = (out / "figures/heatmap.png").read_bytes()
    (out / "figures/heatmap.png").unlink()
    assert (
        main(["figures", str(out)]) == 0 and (out / "figures/heatmap.png").read_bytes() == picture
    )
    assert repeat(out) == 2 and "ran on town; say with --traces" in capsys.readouterr().err


def test_so_can_a_sweep_from_python_with_cases_and_its_own_routes(trace, tmp_path):
    routes = semiopp.load_routes(trace, semiopp.Parameters(**SMALL))
    cases = {"<b>poor</b>": {"budget": 130, "reading": "detour"}, "rich": {}}
    sizes = {"workers": 4, "tasks": 40, "min_routes": 3, "trials": 2}
    result = semiopp.sweep("case", cases, routes, algorithms={"Mine": "bpt"}, **sizes)
    page = semiopp.write_report(result, tmp_path / "cases").read_text()
    assert "<b>poor" not in page and "<b>poor</b> (budget = 130, reading = detour)" in text(page)
    assert_the_same_again(tmp_path / "cases", trace)
    commuters(users=7).to_csv(trace, index=False)
    assert repeat(tmp_path / "cases", f"--traces={trace}", "--set", "algorithms=random") == 0
    page = (tmp_path / "cases2/index.html").read_text()
    assert "town has other data than the recorded sweep" in page and "Random" in page


def test_a_record_says_which_functions_it_cannot_hold(trace, tmp_path, capsys):
    result = semiopp.sweep("budget", [250], trace, measures={"one": lambda *_: 1}, **SMALL)
    page = semiopp.write_report(result, tmp_path / "own").read_text()
    assert "its record cannot hold (the measure one)" in page and "measures.csv" in page
    assert repeat(tmp_path / "own") == 2 and "the measure one" in capsys.readouterr().err


def test_two_traces_of_one_name_get_two_folders_and_a_report_has_their_warnings(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
        points = commuters()
        points.loc[0, "lat"] = 400
        points.to_csv(trace := tmp_path / name / "points.csv", index=False)
        command = ["sweep", "--vary=budget", "--values=250", f"--traces={trace}"]
        assert main([*command, "--set", *SETTINGS]) == 0
    first, second = (file.read_text() for file in tmp_path.glob("build/*/index.html"))
    assert '"warning">points.csv, line 2: dropped' in first and str(tmp_path) not in first + second


def test_a_report_leaves_the_users_files_alone(trace, tmp_path, monkeypatch):
    (notebooks := tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(notebooks)  # as in JupyterLab
    mine = [Path("answer", name) for name in ("unfinished/chapter.tex", "contents.json")]
    result = semiopp.sweep("budget", [250], trace, algorithms=["bpt"], **SMALL)
    for added in mine, [Path("answer/figures/mine.png")]:
        for file in added:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text("mine")
        assert semiopp.write_report(result, "answer") == notebooks / "answer/index.html"
        assert {file.read_text() for file in (*mine, *added)} == {"mine"}


def test_a_second_vary_is_refused(capsys):
    assert main(["sweep", "--vary=budget", "--values=1", "--vary=workers", "--values=2"]) == 2
    assert "--by" in capsys.readouterr().err


def test_make_gives_all_further_axes_in_one_text():
    expected = {"workers": ["10", "20"], "premium": ["0", "1"]}
    assert _further_axes([["workers 10;20; premium 0,1"]]) == expected


@pytest.mark.parametrize(
    ("gains", "answer"),
    [
        ({1000: 5, 0: 20, 250: 10}, "shrinks with each higher value of budget"),
        ({1: 5, 2: 20, 3: 5}, "highest at budget = 2, and clearly lower at budget = 1"),
        ({"a": 10, "b": 5, "c": 20}, "highest at budget = c, and clearly lower at budget = b"),
    ],
)
def test_the_answer_covers_every_value(gains, answer):
    rows = [
        ("T", "budget", value, trial, name, 100 + trial + gain * (name == "Semi_opt"), "ok")
        for value, gain in gains.items()
        for trial in range(3)
        for name in ("Semi_opt", "Oppt_opt")
    ]
    columns = ["trace", "parameter", "value", "trial", "algorithm", "average_quality", "status"]
    [(headline, detail)] = answers(pd.DataFrame(rows, columns=columns))
    assert answer in headline
    assert all(
        re.search(rf"\b{gain}% \(\d+ to \d+\) at budget = {v}\b", detail)
        for v, gain in gains.items()
    )


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_every_committed_table_fits_on_a_page(tmp_path):
    tables = "\\clearpage\n".join(file.read_text() for file in sorted(RESULTS.glob("*.tex")))
    preamble = r"\documentclass[a4paper]{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{preamble}\n{tables}\\end{{document}}")
    log = subprocess.check_output(["pdflatex", "-halt-on-error", "all"], cwd=tmp_path, text=True)
    assert "Overfull" not in log and "Float too large" not in log
