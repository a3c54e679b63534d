"""A reproduction: it finds the traces, executes the notebooks, and writes a record and a report."""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from semiopp.experiments.design import PAPER
from semiopp.experiments.methods import methods_of
from semiopp.home import find_notebooks, has_notebooks, home
from semiopp.instances import make_instance
from semiopp.output.files import REPORT, Output
from semiopp.output.folders import checked_folder, default_folder, trace_words
from semiopp.parameters import Parameters, effects
from semiopp.parameters.declared import as_text
from semiopp.parameters.settings import beyond_profile
from semiopp.run import IN_A_RUN
from semiopp.traces.finding import find_traces
from semiopp.traces.loading import load_routes
from semiopp.traces.sources import Source
from semiopp_app import publish
from semiopp_app.execution import execute
from semiopp_app.notebooks import chosen, is_of_the_paper, require_no_values_of_its_own
from semiopp_app.record import write_record
from semiopp_app.report import where_to_look, write_report
from semiopp_base import InputError, environment, note, python_command, temporary_folder
from semiopp_jobs import connect


def reproduce(
    parameters: Parameters,
    traces: Path | None = None,
    profile: str = "full",
    out: Path | None = None,
    *,
    only: Sequence[str] = (),
    paper_only: bool = False,
    refresh_notebooks: bool = False,
    cores: int | None = None,
    scheduler: str | None = None,
) -> Output:
    """Run all notebooks, those of the paper, or `only` some. Return the folder of their outputs."""
    # All that can be refused is refused before the work starts.
    methods_of((*PAPER, *parameters.algorithms))
    notebooks = chosen(only) if only else find_notebooks()
    words = []
    if only:
        numbers = {notebook: notebook.stem[:2] for notebook in find_notebooks()}
        words = ["only", *(numbers.get(notebook, notebook.stem) for notebook in notebooks)]
    elif paper_only:
        notebooks, words = list(filter(is_of_the_paper, notebooks)), ["paper-only"]
    for notebook in notebooks:
        require_no_values_of_its_own(notebook, parameters, profile)
    named = checked_folder(out) if out else None
    if scheduler:
        connect(scheduler).close()

    sources = find_traces(traces)
    special = [*([] if profile == "full" else [profile]), *trace_words(sources)]
    changes = beyond_profile(parameters, profile)
    is_default = not (special or changes or named or only) and has_notebooks(home())
    if refresh_notebooks and not is_default:
        raise InputError(
            "the committed files are renewed only by a default run on both real traces"
        )
    output = Output(named or checked_folder(default_folder(*words, *special, changes=changes)))
    output.require_free(
        [REPORT, "results/record.json", *(f"notebooks/{n.name}" for n in notebooks)]
    )
    notes = _without_effect(parameters, sources)
    for sentence in notes:  # now, while the user can still change the command
        note(sentence)

    with _compiling(), temporary_folder() as stage:
        routes = [load_routes(source, parameters, say=note) for source in sources]
        for each in routes:
            make_instance(each, parameters)

        def hand_over(command: str) -> None:
            about: dict[str, object] = {"command": command, "profile": profile, "notes": notes}
            about["warnings"] = [warning for each in routes for warning in each.warnings]
            about |= {"only": [notebook.stem for notebook in notebooks]} if only else {}
            write_record(stage / "results", parameters, routes, **about)
            write_report(Output(stage))
            output.replace_with(Output(stage))

        given = {
            "traces": str(traces.resolve()) if traces else None,
            "profile": profile,
            "settings": {name: as_text(v) for name, v in (parameters.changed() | changes).items()},
            "out": str(stage),
        }
        variables = {
            IN_A_RUN: stage,
            "SEMIOPP_HOME": home(),
            "SEMIOPP_CORES": cores,
            "SEMIOPP_SCHEDULER": scheduler,
            "SEMIOPP_OFFLINE": 1,  # whatever could be downloaded has been
        }
        of_the_paper = 0 if only else sum(map(is_of_the_paper, notebooks))
        for number, notebook in enumerate(notebooks, 1):
            _say(f"Notebook {number} of {len(notebooks)}: {notebook.name}")
            with environment(**variables):
                execute(notebook, stage / "notebooks" / notebook.name, given)
            if number == of_the_paper < len(notebooks):
                hand_over("paper")  # so that it stays, whatever becomes of the further studies
                _say(f"The paper's part is done.\n{where_to_look(output.folder)}")
        hand_over("paper" if paper_only else "reproduce")
        if refresh_notebooks and not output.has_failed_trials():
            publish.renew(stage)
    if is_default:
        publish.restore_figures()
    return output


@contextmanager
def _compiling() -> Iterator[None]:
    """Compile our solver on idle cores meanwhile. If that fails, its first use will say why."""
    command = python_command("semiopp_search.search", "warm_up")
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        with suppress(psutil.Error):  # the traces are needed first
            psutil.Process(process.pid).nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
        try:
            yield
        finally:
            process.kill()


def _without_effect(parameters: Parameters, sources: list[Source]) -> list[str]:
    """Name the parameters that were set, but do not change Fig. 2."""
    sentences = effects.not_for_these_traces(parameters, {s.label: s.kind for s in sources})
    sentences += effects.among(
        ["paths", "paths_mean", "paths_sd", "reading"],
        parameters,
        "Fig. 2",
        "That figure is drawn for each number of paths and each reading.",
    )
    sentences += effects.among(["gap", "work"], parameters, "Fig. 2", "Its optima are all proven.")
    settings = [parameters.but(paths=None, reading=name) for name in ("frequent", "detour")]
    return sentences + effects.without_effect(parameters.changed(), settings, "Fig. 2")


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
