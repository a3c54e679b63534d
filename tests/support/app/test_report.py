"""The report, on a small made-up run and a made-up committed run."""

import html
import json
import re
import shutil

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from semiopp import Parameters, home
from semiopp.algorithms.table import ALGORITHMS
from semiopp.experiments.claims import claims
from semiopp.output.files import Output
from semiopp.parameters.declared import DECLARED, OURS
from semiopp_app.record import write_record
from semiopp_app.report import terms, write_report

NAME = "<img src=x> *a*"
NOISY = [20, 20, 20, 20, 20, 20, 21, 20, 20, 29, 20, 20]


def trials(trace="GeoLife", reading="frequent", slope=5, loss=0.01, count=4, last=3, other="BPT"):
    """Oppt_opt has 20 on average, and each further path adds `slope` to Semi_opt."""
    rows = [
        (trace, reading, "paths", k, trial, name, quality, quality, np.nan, "ok", "", k)
        for k in range(1, last + 1)
        for trial, base in enumerate(np.linspace(19, 21, count))
        for best in [base + slope * (k - 1)]
        for name, quality in [("Semi_opt", best), (other, best * (1 - loss)), ("Oppt_opt", base)]
    ]
    columns = "trace reading parameter value trial algorithm average_quality quality upper_bound"
    return pd.DataFrame(rows, columns=[*columns.split(), "status", "message", "paths_offered"])


def blank():
    return Figure(figsize=(0.2, 0.2), layout="none").add_subplot().figure


def edit_record(results, edit):
    record = json.loads((results / "record.json").read_text())
    edit(record)
    (results / "record.json").write_text(json.dumps(record))


def record(folder, table, settings, synthetic=False, fingerprint="a", **about):
    write_record(folder / "results", Parameters(**settings), [], notes=[], warnings=[], **about)
    trace = {"synthetic": synthetic, "fingerprint": fingerprint}
    traces = dict.fromkeys(table["trace"], trace)
    edit_record(folder / "results", lambda record: record.update(traces=traces))


def make_run(folder, table, settings=(), figures=("fig2",), **trace):
    output = Output(folder)
    output.trials(table, "fig2")
    output.table(claims(table), "claims", "")
    output.trials(table[table["algorithm"] != "BPT"], "fig2_further")
    for name in figures:
        output.figure(blank(), name, f"About {name}.")
    record(folder, table, dict(settings), command="reproduce", **trace)
    return output


@pytest.fixture(autouse=True)
def drawn(tmp_path, monkeypatch):
    """Commit a run. Return the trials of it from which Fig. 2 is drawn again."""
    make_run(tmp_path / "data", trials(), figures=())
    tables = []

    def draw(name, results):
        tables.append(pd.read_csv(results / f"{name}.csv"))
        return blank()

    monkeypatch.setattr("semiopp_app.report.committed.draw", draw)
    return tables


@pytest.fixture
def report(tmp_path):
    def write(table=None, cells=(), **options):
        output = make_run(tmp_path / "run", trials() if table is None else table, **options)
        if cells:
            (output.folder / "notebooks").mkdir()
            notebook = new_notebook(cells=[new_markdown_cell("# A title"), *cells])
            nbformat.write(notebook, output.folder / "notebooks/07_a.ipynb")
        write_report(output)
        return (output.folder / "index.html").read_text(encoding="utf-8")

    return write


def code(tags, *said, **data):
    shown = [{"text/markdown": text} for text in said] + ([data] if data else [])
    outputs = [new_output("display_data", each) for each in shown]
    return new_code_cell("x = 1", metadata={"tags": tags.split()}, outputs=outputs)


def part(page, name):
    return page.partition(f'<h2 id="{name}">')[2].partition("<h2")[0]


def text(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", page)).split())


def in_order(page, *pieces):
    return re.search(".*".join(map(re.escape, pieces)), page, re.DOTALL)


def test_the_findings_come_first_and_link_to_their_cells(report, tmp_path):
    cells = [code("finding", "**One.** [b](08_b.ipynb)", f"**Two.** {NAME}"), code("", "Aside")]
    page = report(cells=cells)
    assert re.findall(r'<h2 id="(\w+)"', page)[:4] == ["findings", "figures", "claims", "terms"]
    assert in_order(page, 'id="findings"', "figures/fig2.png")
    link = "notebooks/07_a.html#cell-1"
    assert in_order(page, "<strong>One.", '"notebooks/08_b.html"', link, "<strong>Two.", link)
    assert "Aside" not in page and "<img src=x" not in page and "the gain is" not in page
    assert 'id="cell-1"' in (tmp_path / "run/notebooks/07_a.html").read_text(encoding="utf-8")


def test_notebooks_without_tags_still_give_findings_and_figures(report):
    page = report(cells=[code("")], figures=["visits", "fig2"])
    assert "the gain is 50% (47 to 53). That is at K = 3" in text(part(page, "findings"))
    assert in_order(page, "fig2.png", 'id="figures"', "<details>", "visits.png")


def test_each_conclusion_stands_beside_its_figure(report):
    cells = [
        new_markdown_cell("## 1. Settings\n### Budget\n```python\n# a comment\n```"),
        code("figure:a figure:bare"),
        code("conclusion:a", "First.", **{"text/plain": "junk"}),
        new_markdown_cell("### Workers"),
        code("figure:b"),
        new_markdown_cell("## 2. Time"),
        code("figure:c figure:unsaved"),
        code("conclusion:b conclusion:c conclusion:unsaved", "Shared."),
        code("conclusion:a", "Second."),
    ]
    page = part(report(cells=cells, figures=["visits", "c", "b", "a", "bare"]), "figures")
    headings = [("3", "Settings"), ("4", "Budget"), ("4", "Workers"), ("3", "Time")]
    assert re.findall(r"<h(\d)>(.*?)</h", page) == headings
    assert in_order(page, "About a.", "First.", "Second.", "07_a.html#cell-1", "Workers")
    assert in_order(page, "About b.", "Shared.", "Time", "About c.", "Shared.", "<details>")
    assert in_order(page, "<details>", "visits.png", "bare.png")
    assert "junk" not in page and "unsaved" not in page
    assert '<a href="figures/a.png"><img' in page


def test_the_terms_are_those_that_the_run_uses(report):
    page = report(trials(trace=NAME, reading="detour", other=NAME + "!"))
    defined = [html.unescape(term) for term in re.findall("<dt>(.*?)</dt>", part(page, "terms"))]
    assert defined[:5] == ["K", "Average task quality", "Gain", "Trial", "Interval"]
    assert defined[5:] == ["Semi_opt", NAME + "!", "Oppt_opt", "detour", NAME]
    assert "nobody was recorded" in part(page, "findings") and "<img src=x" not in page


def test_derived_paths_are_also_named_beside_the_notebooks_findings(report):
    page = report(trials(reading="detour"), cells=[code("finding", "**One.**")])
    assert "nobody was recorded" in part(page, "findings")


def test_every_built_in_algorithm_has_a_definition():
    assert {algorithm.label for algorithm in ALGORITHMS.values()} <= set(terms.CURVES)
    assert "up to 3 paths" in terms.algorithm("K = 3")


def test_our_choices_have_the_values_of_the_run(report):
    page = part(report(settings={"budget": 500}), "choices")
    assert in_order(page, "budget = 500", "trials = 50", "within 5%", "<details>", "seed = 0")
    ours = {name for name, declared in DECLARED.items() if declared.metadata["source"] == OURS}
    assert set(re.findall(r"<dt>(\w+) =", page)) == ours | {"close"}


@pytest.mark.parametrize(
    ("table", "sentence"),
    [
        (
            trials(),
            "grows with each higher value of paths. It is 0% (0 to 0) at paths = 1, 25% (23 to",
        ),
        (trials(slope=-1), "the gain shrinks"),
        (trials(count=2, last=2).assign(average_quality=NOISY), "is not clearly different from"),
        (trials().query("value == 2"), "the gain is 25% (23 to 27) at paths = 2."),
        (trials(slope=0), "is 0% (0 to 0) at each value"),
        (trials().assign(average_quality=0.0), "is 0.0 points at each value"),
        (trials().assign(average_quality=np.nan), "no results"),
    ],
)
def test_a_sweep_opens_with_its_gain(tmp_path, table, sentence):
    output = Output(tmp_path / "sweep")
    output.trials(table, "trials")
    record(output.folder, table, {"seed": 1}, command="sweep", vary="paths", values=["1", "2", "3"])
    write_report(output)
    page = (output.folder / "index.html").read_text(encoding="utf-8")
    assert sentence in text(part(page, "findings"))
    assert in_order(page, "Paths K that each worker offers", "20 workers", "What this run found")
    assert "<dt>Oppt_opt" in page and not part(page, "committed")


def test_other_parameters_are_shown_beside_the_committed_run(report, tmp_path):
    page = part(report(trials(slope=2, loss=0.1), settings={"budget": 500}), "committed")
    assert "<td>budget</td><td>500</td><td>1000</td>" in page
    assert in_order(text(page), "4.0 (20%) at K = 3", "10.0 (50%) at K = 3", "2 of the 6 verdicts")
    change = "Close to the optimum, for BPT on GeoLife under frequent: from holds to fails."
    assert change in text(page)
    assert [(tmp_path / "run" / file).exists() for file in re.findall('src="(.*?)"', page)] == [
        1,
        1,
    ]
    assert 'class="note"' not in page


def test_a_short_run_is_set_beside_the_same_trials_of_the_committed_one(report, drawn):
    first_two = trials(slope=2).query("trial < 2 and value < 3")
    page = text(part(report(first_two, settings={"trials": 2, "budget": 500}), "committed"))
    assert in_order(page, "the first 2 trials", "2.0 (10%) at K = 2", "5.0 (26%) at K = 2")
    assert (set(drawn[0]["trial"]), set(drawn[0]["value"])) == ({0, 1}, {1, 2})


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        ({}, "none of the 6 verdicts"),
        ({"fingerprint": "b"}, "different files for GeoLife"),
        ({"table": pd.concat([trials(), trials("NCCU")])}, "do not share NCCU"),
        ({"table": trials(trace="Mine")}, "other traces, so the two runs are not compared"),
        ({"synthetic": True}, "other traces, so the two runs are not compared"),
    ],
)
def test_the_comparison_says_what_else_differs(report, options, sentence):
    assert sentence in text(part(report(**{"settings": {"seed": 1}} | options), "committed"))


def test_a_parameter_that_the_committed_record_lacks_is_no_difference(report, tmp_path):
    edit_record(tmp_path / "data/results", lambda record: record["parameters"].pop("premium"))
    assert not part(report(), "committed")
    shutil.rmtree(tmp_path / "run")
    assert "<td>premium</td><td>1</td><td>not recorded</td>" in report(settings={"premium": 1})


@pytest.mark.parametrize("content", [None, "", '{"format": 1}'])
@pytest.mark.parametrize("name", ["record.json", "fig2.csv", "fig2_further.csv"])
def test_damaged_committed_files_do_not_stop_the_report(report, tmp_path, name, content):
    [file] = tmp_path.rglob(name)
    file.unlink() if content is None else file.write_text(content)
    page = part(report(settings={"seed": 1}), "committed")
    assert "missing or damaged" in page and "<img" not in page


def test_an_installed_package_compares_with_its_shipped_copy(report, tmp_path, monkeypatch):
    shutil.move(tmp_path / "data/results", tmp_path / "package/_results")
    monkeypatch.setattr(home, "PACKAGE", tmp_path / "package")
    assert "none of the 6 verdicts" in text(report(settings={"seed": 1}))


def test_a_notebook_page_folds_its_code_and_hides_widgets(report, tmp_path):
    widget = {"application/vnd.jupyter.widget-view+json": {}, "text/plain": "VBox(children=())"}
    report(cells=[code("", **widget), code("", **{"image/png": "AAAA"})])
    page = (tmp_path / "run/notebooks/07_a.html").read_text(encoding="utf-8")
    assert in_order(page, "#fold-all:checked", 'id="fold-all"', *["<details", 'class="code"'] * 2)
    assert "VBox" not in page and "<script" not in page and '<img tabindex="0"' in page


def test_a_report_repeats_and_names_no_folder(report, tmp_path):
    page = report(settings={"budget": 500}, cells=[code("finding", "**One.**")])
    copy = shutil.copytree(tmp_path / "run", tmp_path / "copy")
    write_report(Output(copy))
    assert (copy / "index.html").read_text(encoding="utf-8") == page and str(tmp_path) not in page
