"""The whole reproduction: traces, every notebook, the record and the report."""

import re
import sys
from pathlib import Path

from semiopp.experiments.jobs import contenders
from semiopp.experiments.sweeps import PAPER
from semiopp.home import LAST_OF_THE_PAPER, find_notebooks, has_notebooks, home
from semiopp.instances import make_instance
from semiopp.output.files import Output
from semiopp.output.folders import checked_folder, default_folder
from semiopp.output.tagged_cells import code_cells
from semiopp.parameters import Parameters, effects
from semiopp.parameters.declared import as_text
from semiopp.parameters.from_notebook import ONE_TAGGED_CELL
from semiopp.parameters.settings import gather
from semiopp.run import IN_A_RUN
from semiopp.traces.finding import find_traces
from semiopp.traces.loading import load_routes
from semiopp.traces.sources import Source
from semiopp_app.execution import execute
from semiopp_app.kernels import compiling, fresh_kernels
from semiopp_app.naming import trace_words
from semiopp_app.publish import publish
from semiopp_app.record import write_record
from semiopp_app.report import where_to_look, write_report
from semiopp_app.staging import hand_over, staged
from semiopp_base.errors import InputError
from semiopp_base.notes import note
from semiopp_base.processes import environment
from semiopp_base.progress import NO_BARS, has_bars
from semiopp_jobs.parallel import connect


@compiling()
def reproduce(
    parameters: Parameters,
    traces: Path | None = None,
    profile: str = "full",
    out: Path | None = None,
    *,
    cores: int | None = None,
    scheduler: str | None = None,
    refresh_notebooks: bool = False,
    paper_only: bool = False,
) -> Output:
    """Run everything into a folder. The paper's own setting also updates the project's results.

    With `paper_only`, the further studies are left out.
    """
    contenders((*PAPER, *parameters.algorithms))  # refused before any work
    notebooks = find_notebooks()
    paper = [notebook for notebook in notebooks if notebook.name[:2] <= LAST_OF_THE_PAPER]
    for notebook in paper if paper_only else notebooks:
        _require_tag(notebook)
    named = checked_folder(out) if out else None
    if scheduler:
        connect(scheduler).close()
    sources = find_traces(traces)
    words = [*([] if profile == "full" else [profile]), *trace_words(sources)]
    changes = changes_from(gather(profile), parameters)
    is_paper = not (words or changes or named) and has_notebooks(home())
    if refresh_notebooks and not is_paper:
        raise InputError("notebooks are refreshed only from both real traces, with the defaults")
    notes = _without_effect(parameters, sources)
    for sentence in notes:  # now, while the user can still change the command
        note(sentence)

    routes = [load_routes(source, parameters, say=note) for source in sources]
    for each in routes:
        make_instance(each, parameters)

    if paper_only:
        notebooks, words = paper, ["paper-only", *words]
    folder = named or default_folder(*words, changes=changes)
    variables = {
        IN_A_RUN: 1,
        "SEMIOPP_HOME": home(),
        "SEMIOPP_CORES": cores,
        "SEMIOPP_SCHEDULER": scheduler,
        NO_BARS: not has_bars(),
        "SEMIOPP_OFFLINE": 1,  # whatever could be downloaded has been
    }
    with staged(folder) as stage, environment(**variables):
        given = {
            "traces": str(traces.resolve()) if traces else None,
            "profile": profile,
            "settings": {name: as_text(value) for name, value in changes.items()},
            "out": str(stage),
        }

        def report(command: str) -> None:
            about = {"command": command, "profile": profile, "notes": notes}
            write_record(stage / "results", parameters, routes, **about)
            write_report(Output(stage))

        with fresh_kernels(preloaded=len(paper)) as kernels:
            for number, notebook in enumerate(notebooks, 1):
                _say(f"Notebook {number} of {len(notebooks)}: {notebook.name}")
                execute(notebook, stage / "notebooks" / notebook.name, given, next(kernels))
                if number == len(paper) < len(notebooks):
                    report("paper")
                    hand_over(stage)  # so that it stays, whatever becomes of the further studies
                    _say(f"The paper's part is done.\n{where_to_look(folder)}")
            next(kernels)  # so that the last notebook's kernel is also shut down in good order
        report("paper" if paper_only else "reproduce")
        if is_paper and not Output(stage).failed_trials():
            publish(stage, refresh_notebooks)
    return Output(folder)


def _require_tag(notebook: Path) -> None:
    """Refuse a notebook that opens a run, but into which papermill cannot put the parameters."""
    cells = list(code_cells(notebook))
    opens_a_run = any(re.search(r"Run\.(from_notebook|open)", cell.code) for cell in cells)
    if opens_a_run and not any("parameters" in cell.tags for cell in cells):
        raise InputError(f"{notebook}: no cell has the tag `parameters`. {ONE_TAGGED_CELL}")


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


def changes_from(base: Parameters, parameters: Parameters) -> dict[str, object]:
    return {name: value for name, value in vars(parameters).items() if value != vars(base)[name]}
