import re
import shutil
from pathlib import Path

import pytest

from semiopp_app.cli import main
from tests.commuters import SETTINGS, commuters

ROOT = Path(__file__).parents[4]


@pytest.mark.parametrize(
    ("vary", "values"),
    [
        ("budget", "250 100.5"),
        ("placement", "visits uniform"),
        ("paths", "auto 2"),
        ("box", "-34,151,-33.9,151.1 -34.1,151,-33.9,151.2"),
    ],
)
def test_a_sweeps_figure_is_redrawn_as_it_was(tmp_path, shared_cache, vary, values):
    commuters().to_csv(trace := tmp_path / "points.csv", index=False)
    out = tmp_path / "out"
    question = ["--vary", vary, f"--values={values}", "--traces", str(trace), "--out", str(out)]
    assert main(["sweep", *question, "--set", *SETTINGS]) == 0
    drawn = {file: file.read_bytes() for file in (out / "figures").iterdir()}
    shutil.rmtree(out / "figures")
    assert main(["figures", str(out)]) == 0
    assert {file: file.read_bytes() for file in (out / "figures").iterdir()} == drawn


def rows(change):
    def damage(file):
        header, *lines = file.read_text().splitlines(keepends=True)
        file.write_text("".join([header, *change(lines)]))

    return damage


def text(old, new):
    return lambda file: file.write_text(file.read_text().replace(old, new, 1))


DAMAGE = {
    "missing": (Path.unlink, "the file is missing"),
    "empty": (lambda file: file.write_text(""), "not a results table"),
    "only a header": (rows(lambda _: []), "rows"),
    "rows of one algorithm lost": (rows(lambda lines: lines[:4] + lines[5:]), "rows|are missing"),
    "a row twice": (rows(lambda lines: [*lines[:-1], lines[0]]), "repeats an earlier trial"),
    "cut off": (lambda file: file.write_text(file.read_text()[:-20]), "is cut off"),
    "a column lost": (text("algorithm", "method"), "lacks the column algorithm"),
    "a number lost": (text(",0,Semi_opt,1.0,", ",0,Semi_opt,1.0,x"), "row 1 has no number"),
}


@pytest.fixture
def refused(tmp_path, capsys):
    """Damage a copy of some results. Return the error, once it is clear that nothing changed."""

    def refused(source, name, damage):
        results = shutil.copytree(source, tmp_path / "data/results")
        damage(results / name)
        (tmp_path / "figures").mkdir()
        (picture := tmp_path / "figures/fig1.png").write_text("as it was")
        assert main(["figures"]) != 0
        assert list(picture.parent.iterdir()) == [picture] and picture.read_text() == "as it was"
        return capsys.readouterr().err

    return refused


@pytest.mark.parametrize("source", ["data/results", "tests/release/a4318bf/results"])
@pytest.mark.parametrize("kind", DAMAGE)
def test_damaged_results_are_named_and_change_nothing(refused, source, kind):
    damage, cause = DAMAGE[kind]
    assert re.search(f"fig2.csv: .*({cause})", refused(ROOT / source, "fig2.csv", damage))


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("fig2.csv", rows(lambda lines: [line for line in lines if ",LPR," not in line])),
        ("fig2.csv", rows(lambda lines: [line for line in lines if "NCCU" not in line])),
        ("claims.csv", rows(lambda lines: lines[1:])),
        ("planner.csv", Path.unlink),
    ],
)
def test_the_record_tells_if_a_whole_curve_or_study_is_gone(refused, name, damage):
    assert f"{name}: " in refused(ROOT / "data/results", name, damage)


@pytest.mark.slow
def test_a_figure_that_cannot_be_drawn_leaves_the_others_as_they_were(refused, monkeypatch):
    monkeypatch.setattr("semiopp_app.redraw.figure_cells", lambda: ["fig1", "claims"])
    error = refused(ROOT / "data/results", "claims.csv", text("verdict", "outcome"))
    assert "07_experiments.ipynb" in error and "verdict" in error
