"""Notebook 11: the controls, the picture, and the command below it."""

import argparse
import os
import shlex
import shutil
import subprocess
from base64 import b64decode
from types import SimpleNamespace

import nbformat
import pandas as pd
import pytest

import make
import semiopp
from semiopp.output.tagged_cells import code_cells
from semiopp.run import IN_A_RUN
from semiopp_app.cli import shared, sweep
from semiopp_app.execution import execute
from tests.notebooks.student import NOTEBOOKS

[NOTEBOOK] = [path for path in NOTEBOOKS if path.name.startswith("11")]
pytestmark = pytest.mark.slow

WIDGET = "application/vnd.jupyter.widget-view+json"


class Output:
    """What `display` returns: it holds the latest content of one output."""

    def __init__(self, content):
        self.content = content

    def update(self, content, **_):
        self.content = content


class Shown:
    """The latest content of an output widget."""

    def __init__(self, widget):
        self.widget = widget

    @property
    def content(self):
        [output] = self.widget.outputs
        picture = output["data"].get("image/png")
        return SimpleNamespace(data=b64decode(picture) if picture else output["data"]["text/plain"])


@pytest.fixture
def open_page(shared_cache, tmp_path):
    """Run the notebook's cells in this process, and keep what they display."""

    def open_page(**parameters):
        names, outputs = {}, []

        def display(content, **_):
            outputs.append(Output(content))
            return outputs[-1]

        for cell in code_cells(NOTEBOOK):
            cell._replace(code=cell.code.removeprefix("%reset -f")).run(names)
            if "parameters" in cell.tags:  # the long limit lets a busy machine finish too
                names.update({"out": str(tmp_path / "out"), "seconds": 60} | parameters)
            names["display"] = display
            names["ON_WINDOWS"] = parameters.get("ON_WINDOWS", False)
        if names["live"]:
            outputs = [Shown(widget) for widget in outputs[-1].content.children[1:]]
        return SimpleNamespace(**names, picture=outputs[-2], command=outputs[-1])

    return open_page


def as_the_sweep_reads(command):
    """Return the arguments that make.py gives to `semiopp sweep` for a line in a shell."""
    program, *words = shlex.split(command)
    targets, variables = make.parse(words)
    assert (program, targets) == ("make", ["sweep"])
    calls = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "environ", variables)
        patch.setattr(make, "semiopp", lambda *arguments: calls.append(arguments))
        make.sweep()
    parser = argparse.ArgumentParser()
    sweep.add_arguments(parser)
    return parser.parse_args(calls[0][1:])


def texts(figure):
    return [figure.get_suptitle(), *(text.get_text() for text in figure.axes[2].get_yticklabels())]


def test_each_parameter_changes_the_picture_and_is_the_one_that_the_command_varies(open_page):
    page = open_page()
    assert page.command.content.data == 'make sweep VARY=paths VALUES="1 2 3 4 5"'
    moves = [
        ("budget", 500, "125 250 500 1000"),
        ("workers", 12, "3 6 12 24"),
        ("tasks", 100, "25 50 100 200"),
        ("paths", 6, "1 2 3 4 5 6"),
        ("reading", "detour", "frequent same_trip detour"),
    ]
    earlier = {}
    for name, value, values in moves:
        before = page.picture.content.data
        page.controls[name].value = value
        assert page.picture.content.data != before
        arguments = as_the_sweep_reads(page.command.content.data)
        assert (arguments.vary, arguments.values) == (name, [values])
        assert shared.parameters_of(arguments).changed() == earlier
        earlier[name] = value


def test_the_picture_follows_k_back_to_auto(open_page):
    page = open_page()
    at_first = page.picture.content.data
    page.controls["paths"].index = 1  # this is what the browser sends
    assert page.picture.content.data != at_first
    page.controls["paths"].index = 0
    assert page.picture.content.data == at_first


def test_the_other_controls_change_the_picture_and_only_search_changes_the_command(open_page):
    page = open_page()
    page.controls["budget"].value = 500
    command = page.command.content.data
    for name, value in [("trace", 1), ("trial", 3), ("algorithm", "BPT"), ("algorithm", "Search")]:
        assert page.command.content.data == command
        before = page.picture.content.data
        page.controls[name].value = value
        assert page.picture.content.data != before
    assert page.command.content.data == f'{command} SET="algorithms=search"'


@pytest.mark.parametrize("reading", ["frequent", "same_trip", "detour"])
def test_the_bars_are_the_scores_of_solve_and_the_heading_says_what_they_are(open_page, reading):
    page = open_page()
    routes, parameters = page.run.routes[1], page.p.but(budget=500, paths=4, reading=reading)
    figure = page.draw(routes, parameters, 3, "LPR")
    instance = semiopp.make_instance(routes, parameters, 3)
    heading, *names = texts(figure)
    assert names == ["Semi_opt", "Search", "LPR", "BPT", "Oppt_opt"]
    plans = [semiopp.solve(instance, name.lower(), solver="highs") for name in names]
    bars = [bar.get_width() for bar in figure.axes[2].patches]
    assert bars == pytest.approx([plan.quality / 200 for plan in plans])
    assert f"LPR\nhired: {len(plans[2].assignments)}, " in figure.axes[0].get_title()
    assert f"offers {len(list(instance.offers())) / 20:.1f} paths" in heading
    assert "Synthetic data" in heading
    assert ("detours on the grid" in heading) == (reading == "detour")


def test_an_optimum_that_is_not_proven_is_marked(open_page):
    page = open_page(seconds=1e-6)
    heading, *names = texts(page.draw(page.run.routes[0], page.p.but(tasks=1000), 0, "BPT"))
    assert "Semi_opt*" in names and "* Semi_opt ran out of time" in heading


def test_the_ends_of_the_sliders_give_a_picture_and_values_that_the_traces_supply(open_page):
    page = open_page(seconds=0.05)
    for end in ("min", "max"):
        for name in ("budget", "workers", "tasks"):
            page.controls[name].value = getattr(page.controls[name], end)
            assert page.picture.content.data.startswith(b"\x89PNG")
            arguments = as_the_sweep_reads(page.command.content.data)
            values = arguments.values[0].split()
            assert len(values) >= 2
            for routes in page.run.routes:
                for value in values:
                    semiopp.make_instance(
                        routes, shared.parameters_of(arguments).but(**{name: value})
                    )


def test_values_that_are_refused_give_a_sentence_until_the_slider_is_moved_back(open_page):
    page = open_page(workers=5000)
    assert page.picture.content.data.startswith("These values cannot be used.")
    assert "workers=5000" in page.picture.content.data and not page.command.content.data
    page.controls["workers"].value = 10
    assert page.picture.content.data.startswith(b"\x89PNG")


def test_the_command_runs_with_the_settings_and_gives_the_scores_on_show(open_page, tmp_path):
    page = open_page(profile="quick", settings="tasks=50 premium=0.25", trial=1)
    page.controls["algorithm"].value = "Search"
    page.controls["budget"].value = 400
    arguments = as_the_sweep_reads(page.command.content.data)
    arguments.out, arguments.cores = tmp_path / "sweep", 1
    assert sweep.run(arguments) == 0
    routes = page.run.routes[0]
    rows = pd.read_csv(tmp_path / "sweep/results/trials.csv")
    rows = rows[(rows["trace"] == routes.label) & (rows["value"] == 400) & (rows["trial"] == 1)]
    _, plans = page.solve_all(routes, page.p.but(budget=400), 1)
    swept = dict(zip(rows["algorithm"], rows["quality"], strict=True))
    assert swept == pytest.approx({name: plan.quality for name, plan in plans.items()})


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
@pytest.mark.parametrize("name", ["my traces", 'Ann\'s "$HOME" `x` \\ !'])
def test_a_shell_passes_the_folder_of_the_traces_on_unchanged(open_page, tmp_path, name):
    page = open_page()
    page.run.traces = tmp_path / name
    page.controls["budget"].value = 500
    script = f'make() {{ printf "%s\\n" "$@"; }}; {page.command.content.data}'
    words = subprocess.check_output(["sh", "-c", script], text=True).splitlines()
    assert words[-1] == f"TRACES={tmp_path / name}"
    assert as_the_sweep_reads(page.command.content.data).traces == tmp_path / name


def test_on_windows_the_command_needs_no_make_and_has_the_quotes_of_cmd_exe(open_page, tmp_path):
    page = open_page(ON_WINDOWS=True)
    page.run.traces = tmp_path / "Ann's 100% & more"
    assert page.sweep_command("budget", page.p.but(workers=5), "BPT") == (
        'python make.py sweep VARY=budget VALUES="250 500 1000 2000" SET="workers=5" '
        f'TRACES="{tmp_path.as_posix()}/Ann\'s 100"^%" & more"'
    )


def test_a_slider_for_the_grid_changes_the_routes(open_page):
    page = open_page()
    pictures = {page.view("grid", 0, 0, "BPT", grid=size)[0].data for size in (20, 30)}
    assert len(pictures) == 2


def test_in_a_run_the_command_names_no_folder(open_page, monkeypatch, tmp_path):
    monkeypatch.setenv(IN_A_RUN, str(tmp_path / "out"))
    page = open_page()
    page.run.traces = tmp_path
    assert "TRACES" not in page.sweep_command("budget", page.p, "BPT")


def test_a_run_stores_the_same_still_picture_every_time(monkeypatch, shared_cache, tmp_path):
    monkeypatch.setenv(IN_A_RUN, str(tmp_path / "out"))
    stored = []
    for _ in range(2):
        execute(NOTEBOOK, tmp_path / "done.ipynb", {"out": str(tmp_path / "out")})
        stored.append((tmp_path / "done.ipynb").read_text())
    assert stored[0] == stored[1]
    outputs = [o for cell in nbformat.reads(stored[0], 4).cells for o in cell.get("outputs", ())]
    assert ["image/png" in output.data for output in outputs] == [True, False]
    assert WIDGET not in stored[0]
