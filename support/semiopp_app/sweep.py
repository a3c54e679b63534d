"""One sweep as a run of its own: trials, tables, figures and the report."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from semiopp import statistics
from semiopp.experiments.asking import Question
from semiopp.experiments.stops import default_stop
from semiopp.experiments.sweeps import Sweep
from semiopp.output.files import REPORT, Output
from semiopp.output.folders import checked_folder, default_folder, trace_words
from semiopp.parameters import Parameters, effects
from semiopp.parameters.declared import as_text
from semiopp.plots.curves import BARS
from semiopp.plots.style import SYNTHETIC
from semiopp.traces.finding import find_traces
from semiopp.traces.loading import load_routes
from semiopp_app import report, sweep_record
from semiopp_app.report.findings import size_of_gain
from semiopp_app.report.terms import REPRODUCTION_ONLY
from semiopp_base.errors import InputError
from semiopp_base.notes import note
from semiopp_base.temporary import temporary_folder

CURVES = {
    "Semi_opt": "Semi_opt is the best plan.",
    "LPR": "LPR and BPT are the paper's two fast methods.",
    "Oppt_opt": "Oppt_opt is the best plan if everyone keeps to the usual route.",
}
GAIN = "The gain of Semi_opt over Oppt_opt, in percent"


def answer(
    vary: str,
    values: Any,
    parameters: Parameters,
    traces: Path | None = None,
    out: Path | None = None,
    *,
    cores: int | None = None,
    scheduler: str | None = None,
    by: dict[str, Any] | None = None,
    record: dict[str, Any] | None = None,
) -> tuple[Sweep, Output]:
    """Run a sweep of the command, and write its report. `record` is one that it repeats."""
    asked, algorithms = parameters, sweep_record.algorithms_of(record or {}, parameters)
    question = Question.of(vary, values, parameters, by=by, algorithms=algorithms)
    if record is None and not question.varied & set(stop := default_stop(parameters)):
        question = Question.of(vary, values, parameters.but(**stop), by=by)
    named = checked_folder(out) if out else None  # all that can be refused is refused first
    sources = find_traces(traces)
    if record:
        sources = sweep_record.traces_of(record, sources, are_named=traces is not None)
    changes = asked.changed() | {axis.name: tuple(axis.changes) for axis in question.axes}
    folder = named or checked_folder(
        default_folder("sweep", *trace_words(sources), changes=changes)
    )
    Output(folder).require_free([REPORT, "results/record.json"])
    results, notes = question.run(sources, cores, scheduler, partial(load_routes, say=note))
    notes += (
        *sweep_record.other_data(record or {}, question),
        *effects.among(question.varied, asked, "this sweep", "The sweep varies it."),
        *effects.among(REPRODUCTION_ONLY, asked, "a sweep", "It belongs to a reproduction."),
    )
    result = Sweep(results, notes, question)
    return result, Output(write_report(result, folder).parent)


def write_report(result: Sweep, folder: str | os.PathLike[str]) -> Path:
    """Write what `make sweep` writes: a report, figures, tables as CSV and LaTeX, and a record.

    `semiopp sweep --params FOLDER/results/record.json` repeats the sweep, unless it had functions.

    Args:
        result: What `sweep` has returned.
        folder: Where the files go. They replace those of an earlier report, and no others.

    Returns:
        The report's file, index.html.
    """
    if getattr(result, "question", None) is None:
        raise InputError("a report needs what `sweep` returns, which knows the parameters")
    assert result.question
    target = checked_folder(Path(folder))
    mark = f" {SYNTHETIC}." if result.results["synthetic"].any() else ""
    with temporary_folder() as stage:
        output = Output(stage)
        output.trials(result.results, "trials")
        for name, figure, caption in figures(result):
            output.figure(figure, name, caption)
        for name, table, title in _tables(result, list(result.question.measures)):
            table = table.rename(columns=_name_of_the_first_axis(result, table))
            output.table(table, name, f"{title}, with 95% intervals.{mark}")
        sweep_record.write(stage / "results", result.question, result.notes)
        report.write_report(output)
        Output(target).replace_with(output)
    return target / REPORT


def figures(result: Sweep) -> Iterator[tuple[str, Figure, str]]:
    """Yield the name, the figure and the caption of each figure of a sweep's report."""
    results, labels = result.results, set(result.results["algorithm"])
    about = [
        f"The quality that the platform collects, per task, against {results['parameter'].iloc[0]}."
    ]
    about += [sentence for label, sentence in CURVES.items() if label in labels]
    yield "sweep", result.plot(), " ".join([*about, BARS])
    if _has_gains(result) and len(statistics.point_columns(results)) > 2:
        yield "heatmap", result.heatmap(), f"{GAIN}."


def _has_gains(result: Sweep) -> bool:
    return {"Semi_opt", "Oppt_opt"} <= set(result.results["algorithm"])


def _tables(result: Sweep, measures: list[str]) -> Iterator[tuple[str, pd.DataFrame, str]]:
    means = "Mean of the average task quality"
    yield "table", result.table(), GAIN if _has_gains(result) else means
    yield "summary", result.summary(), means
    if len(differences := result.differences()):
        yield "differences", differences, f"Paired differences from {differences['baseline'][0]}"
    yield "steps", result.steps(), "Paired differences from each value to the next"
    if measures:
        own = pd.concat({name: result.summary(name) for name in measures}, names=["measure"])
        yield "measures", own.reset_index("measure"), "Mean of each measure of your own"


def _name_of_the_first_axis(result: Sweep, table: pd.DataFrame) -> dict[str, str]:
    vary = result.results["parameter"].iloc[0]
    return {} if vary in table else {"value": vary}


def gains_as_text(result: Sweep, vary: str) -> str:
    """Return a table with a row for each trace and point, and each algorithm's gain in it."""
    table, point = result.differences(), statistics.point_columns(result.results)
    if table.empty:
        return result.table().to_string(index=False)
    table[point] = table[point].map(as_text)
    table["gain"] = table.apply(size_of_gain, axis="columns").where(table["trials"] > 0, "failed")
    wide = table.pivot_table("gain", point, "algorithm", aggfunc="first", sort=False).reset_index()
    baseline = table["baseline"][0].replace(
        "Oppt_opt", "the best plan on the usual routes (Oppt_opt)"
    )
    shown = wide.rename(columns={"value": vary}).to_string(index=False)
    return f"Gain over {baseline}, with 95% intervals:\n{shown}"
