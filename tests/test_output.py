import json

import pandas as pd
import pytest
from matplotlib.text import Text

from semiopp import InputError
from semiopp.experiments.results import read_results
from semiopp.output.figures import draw
from semiopp.output.files import Output, save_figure
from semiopp.output.folders import default_folder
from semiopp.plots.curves import plot_sweep
from semiopp_app.report.rendering import render_markdown
from semiopp_readers import to_latex
from tests.disk import room_for

NAMES = ["NA", "010", "=1+1", "_mine", r"$\oops{$", "<b>é</b>"]


def trials():
    rows = [
        (name, True, "budget", 1, trial, name, 0.1 + trial / 3, 1.5, "ok", "")
        for name in NAMES
        for trial in range(2)
    ]
    columns = (
        "trace synthetic parameter value trial algorithm average_quality quality status message"
    )
    return pd.DataFrame(rows, columns=columns.split())


def test_results_come_back_as_they_were_written(tmp_path):
    Output(tmp_path).trials(trials(), "t")
    assert "\n=1+1" not in (tmp_path / "results/t.csv").read_text()
    pd.testing.assert_frame_equal(
        read_results(tmp_path / "results/t.csv"), trials(), check_exact=True
    )


def test_a_figure_shows_names_as_they_are_and_marks_synthetic_data(tmp_path):
    figure = plot_sweep(trials().assign(trace="T"))
    Output(tmp_path).figure(figure, "f", "")
    assert [text.get_text() for text in figure.legends[0].texts] == NAMES
    assert any("Synthetic" in text.get_text() for text in figure.findobj(Text))


def test_latex_keeps_text_as_text():
    latex = to_latex(pd.DataFrame({"a_b": [r"[\input{x} & 5%"], "p": [0.000123]}), "#1")
    assert r"{[}\textbackslash{}input\{x\} \& 5\% & 0.00012 \\" in latex
    assert r"a\_b & p \\" in latex and r"\caption{\#1}" in latex


def test_markdown_has_formulas_and_local_links_but_no_markup():
    page = render_markdown("<script>x</script> $a_1$ [n](04_bpt.ipynb) [d](../docs/paper.md)")
    assert "<script" not in page and "<msub>" in page
    assert 'href="04_bpt.html"' in page and "paper.md" not in page


def test_an_answer_is_hidden_in_the_report_too():
    page = render_markdown("<details><summary>Answer</summary>\n\n*Yes.*\n\n</details>\n<b>x</b>")
    assert page.startswith("<details><summary>Answer</summary><p><em>Yes.</em></p>\n</details>")
    assert "<b>" not in page


def test_different_settings_never_share_a_folder(tmp_path):
    folders = {default_folder(changes={"columns": name}) for name in ("a/b", "a:b", "../b", "a_b")}
    assert len(folders) == 4 and {folder.parent for folder in folders} == {tmp_path / "build"}


def finished(folder, **files):
    """Return the output of a run that has written these pages."""
    folder.mkdir()
    for name, text in files.items():
        (folder / f"{name}.html").write_text(text)
    return Output(folder)


def pages(folder):
    return {file.stem: file.read_text() for file in folder.glob("*.html")}


def test_a_run_replaces_the_last_run_and_nothing_else(tmp_path):
    output = finished(tmp_path / "out", before="mine")
    output.replace_with(finished(tmp_path / "a", index="first", only_first="first"))
    (output.folder / "after.html").write_text("mine")
    output.replace_with(finished(tmp_path / "b", index="second"))
    assert pages(output.folder) == {"before": "mine", "after": "mine", "index": "second"}
    with pytest.raises(InputError, match=r"holds after\.html, which is not listed"):
        output.replace_with(finished(tmp_path / "c", index="third", after="third"))
    assert pages(output.folder) == {"before": "mine", "after": "mine", "index": "second"}


def test_a_notebook_does_not_write_over_a_users_file(tmp_path):
    (mine := tmp_path / "results/t.csv").parent.mkdir()
    mine.write_text("mine")
    with pytest.raises(InputError, match=r"holds results/t\.csv"):
        Output(tmp_path).trials(trials(), "t")
    assert mine.read_text() == "mine"


def test_a_manifest_reaches_no_file_outside_its_folder(tmp_path):
    (mine := tmp_path / "mine.txt").write_text("mine")
    output = finished(tmp_path / "out", index="of version 1")
    (output.folder / ".written.json").write_text(
        json.dumps(["index.html", "../mine.txt", str(mine)])
    )
    output.replace_with(finished(tmp_path / "a", index="new"))
    assert mine.exists() and pages(output.folder) == {"index": "new"}


def test_a_full_disk_leaves_no_mixture_of_two_reports(tmp_path):
    output = Output(tmp_path / "out")
    output.replace_with(finished(tmp_path / "a", index="old", first="old", second="old"))
    new = finished(tmp_path / "b", index="new", first="new", second="new" * 9000)
    with pytest.raises(OSError, match="File too large"), room_for(8192):
        output.replace_with(new)
    assert pages(output.folder) == {}


def test_saving_keeps_the_room_that_a_legend_was_given(tmp_path):
    figure = draw("fig1", tmp_path)
    Output(tmp_path).figure(figure, "fig1", "")
    assert figure.legends[0].get_window_extent().y1 < figure.axes[0].get_window_extent().y0


def test_a_figure_that_does_not_fit_on_the_disk_is_named_with_the_cause(tmp_path):
    figure = plot_sweep(trials().assign(trace="T"))
    save_figure(figure, tmp_path / "old")
    with pytest.raises(OSError, match=r"File too large: .*new\.pdf"), room_for(4096):
        save_figure(figure, tmp_path / "new")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["old.pdf", "old.png"]
