"""One sweep as a run of its own: trials, tables, a figure and the report."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from semiopp.experiments.stops import default_stop
from semiopp.experiments.sweeps import PAPER, Sweep, contenders, sweep, variations
from semiopp.output.files import Output
from semiopp.output.folders import checked_folder, default_folder
from semiopp.parameters import Parameters, effects
from semiopp.parameters.declared import as_text, known_name
from semiopp.plots.curves import BARS
from semiopp.plots.style import SYNTHETIC
from semiopp.traces.finding import find_traces
from semiopp.traces.loading import load_routes
from semiopp_app.naming import trace_words
from semiopp_app.record import write_record
from semiopp_app.report import write_report
from semiopp_app.report.findings import size_of_gain
from semiopp_app.staging import staged
from semiopp_base.notes import note

CAPTION = (
    "The quality that the platform collects, per task, against {}. Semi_opt is the best plan, and "
    "LPR and BPT are the paper's two fast methods. Oppt_opt is the best plan if everyone keeps to "
    f"the usual route. {BARS}"
)
REPRODUCTION_ONLY = ("question_trials", "max_paths", "planner_detour")


def answer(
    vary: str,
    values: Sequence[str],
    parameters: Parameters,
    traces: Path | None = None,
    out: Path | None = None,
    *,
    cores: int | None = None,
    scheduler: str | None = None,
) -> tuple[Sweep, Output]:
    vary, asked = known_name(vary), parameters
    if vary not in (stop := default_stop(parameters)):
        parameters = parameters.but(**stop)
    settings = variations(vary, values, parameters)
    contenders((*PAPER, *parameters.algorithms))  # all that can be refused is refused first
    named = checked_folder(out) if out else None
    sources = find_traces(traces)
    routes = [load_routes(source, settings[0], say=note) for source in sources]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=__name__)  # the report lists the problems
        result = sweep(vary, values, sources, parameters, cores=cores, scheduler=scheduler)
    notes = [*result.notes, *effects.among([vary], asked, "this sweep", "The sweep varies it.")]
    notes += effects.among(REPRODUCTION_ONLY, asked, "a sweep", "It belongs to a reproduction.")

    shown = tuple(as_text(getattr(setting, vary)) for setting in settings)
    changes = asked.changed() | {vary: shown}
    folder = named or default_folder("sweep", *trace_words(sources), changes=changes)
    mark = f" {SYNTHETIC}." if any(source.synthetic for source in sources) else ""
    tables = {
        "summary": (result.summary(), "Mean of the average task quality"),
        "differences": (result.differences(), "Paired differences from Oppt_opt"),
        "steps": (result.steps(), "Paired differences from each value to the next"),
    }
    with staged(folder) as stage:
        output = Output(stage)
        output.trials(result.results, "trials")
        output.figure(result.plot(), "sweep", CAPTION.format(vary))
        for name, (table, title) in tables.items():
            table = table.rename(columns={"value": vary})
            output.table(table, name, f"{title}, with 95% intervals.{mark}")
        about = {"command": "sweep", "vary": vary, "values": shown, "notes": notes}
        write_record(stage / "results", parameters, routes, **about)
        write_report(output)
    return result, Output(folder)


def gains_as_text(result: Sweep, vary: str) -> str:
    """Return a table with a row for each trace and value, and each algorithm's gain in it."""
    table = result.differences().rename(columns={"value": vary})
    table[vary] = table[vary].map(as_text)
    table["gain"] = table.apply(size_of_gain, axis="columns").where(table["trials"] > 0, "failed")
    wide = table.pivot_table("gain", ["trace", vary], "algorithm", aggfunc="first", sort=False)
    title = "Gain over the best plan on the usual routes (Oppt_opt), with 95% intervals:"
    return f"{title}\n{wide.reset_index().to_string(index=False)}"
