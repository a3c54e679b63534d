"""One sweep as a run of its own: trials, tables, figures and the report."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from semiopp import statistics
from semiopp.experiments.design import Design
from semiopp.experiments.stops import default_stop
from semiopp.experiments.sweeps import Sweep
from semiopp.experiments.tables import name_of_measure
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
from semiopp_base import InputError, note, temporary_folder

CURVES = {
    "Semi_opt": "Semi_opt is the best plan.",
    "LPR": "LPR and BPT are the paper's two fast methods.",
    "Oppt_opt": "Oppt_opt is the best plan if everyone keeps to the usual route.",
}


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
    asked = parameters
    options: dict[str, Any] = {"by": by, "scheduler": scheduler}
    options |= sweep_record.algorithms_of(record or {}, parameters)
    design = Design.of(vary, values, parameters, **options)
    if record is None and not design.varied & set(stop := default_stop(parameters)):
        design = Design.of(vary, values, parameters.but(**stop), **options)
    named = checked_folder(out) if out else None  # all that can be refused is refused first
    sources = find_traces(traces)
    if record:
        sources = sweep_record.traces_of(record, sources, are_named=traces is not None)
    changes = asked.changed() | {axis.name: tuple(axis.changes) for axis in design.axes}
    folder = named or checked_folder(
        default_folder("sweep", *trace_words(sources), changes=changes)
    )
    Output(folder).require_free([REPORT, "results/record.json"])
    results, notes = design.run(sources, cores, scheduler, partial(load_routes, say=note))
    notes += (
        *(sweep_record.differences(record, Sweep(results, (), design)) if record else ()),
        *effects.among(design.varied, asked, "this sweep", "The sweep varies it."),
        *effects.among(REPRODUCTION_ONLY, asked, "a sweep", "It belongs to a reproduction."),
    )
    result = Sweep(results, notes, design)
    shown = {name: (record or {}).get(name) for name in ("measure", "baseline")}
    return result, Output(write_report(result, folder, **shown).parent)


def write_report(
    result: Sweep,
    folder: str | os.PathLike[str],
    *,
    measure: str | None = None,
    baseline: str | None = None,
) -> Path:
    """Write what `make sweep` writes: a report, figures, tables as CSV and LaTeX, and a record.

    `semiopp sweep --params FOLDER/results/record.json` repeats the sweep, unless it had functions.

    Args:
        result: What `sweep` has returned.
        folder: Where the files go. They replace those of an earlier report, and no others.
        measure: What the answer, the figures and the tables compare. None is as for `Sweep`.
        baseline: An algorithm's label, to add the figure and the table of the methods beside it.

    Returns:
        The report's file, index.html.
    """
    if getattr(result, "question", None) is None:
        raise InputError("a report needs what `sweep` returns, which knows the parameters")
    assert result.question
    target = checked_folder(Path(folder))
    measure = measure or statistics.main_measure(result.results)
    mark = f" {SYNTHETIC}." if result.results["synthetic"].any() else ""
    with temporary_folder() as stage:
        output = Output(stage)
        output.trials(result.results, "trials")
        for name, figure, caption in figures(result, measure, baseline):
            output.figure(figure, name, caption)
        for name, table, title in _tables(result, measure, baseline):
            table = table.rename(columns=_name_of_the_first_axis(result, table))
            output.table(table, name, title + mark)
        sweep_record.write(stage / "results", result, measure, baseline)
        report.write_report(output)
        Output(target).replace_with(output)
    return target / REPORT


def figures(
    result: Sweep, measure: str | None, baseline: str | None
) -> Iterator[tuple[str, Figure, str]]:
    """Yield the name, the figure and the caption of each figure of a sweep's report."""
    results, labels = result.results, set(result.results["algorithm"])
    measure = measure or statistics.main_measure(results)
    about = [f"The mean of {name_of_measure(measure)} against {results['parameter'].iloc[0]}."]
    about += [sentence for label, sentence in CURVES.items() if label in labels]
    yield "sweep", result.plot(measure), " ".join([*about, BARS])
    if statistics.has_gain(results) and len(statistics.point_columns(results)) > 2:
        yield "heatmap", result.heatmap(measure), f"{_gain(results, measure)}."
    if baseline is not None:
        caption = f"Paired differences from {baseline}. {BARS}"
        yield "methods", result.plot(measure, baseline=baseline), caption


def _gain(results: pd.DataFrame, measure: str) -> str:
    choice, usual = statistics.gain_pair(results)
    return f"The gain of {choice} over {usual} in {name_of_measure(measure)}, in percent"


def _tables(
    result: Sweep, measure: str, baseline: str | None
) -> Iterator[tuple[str, pd.DataFrame, str]]:
    assert result.question
    results, what, end = result.results, name_of_measure(measure), ", with 95% intervals."
    title = _gain(results, measure) if statistics.has_gain(results) else f"Mean of {what}"
    yield "table", result.table(measure), title + end
    if baseline is not None:
        methods = result.table(measure, baseline=baseline)
        yield "methods", methods, methods.attrs["note"]
    yield "summary", result.summary(measure), f"Mean of {what}{end}"
    if len(changes := result.differences(baseline, measure)):
        title = f"Paired differences in {what} from {changes['baseline'][0]}"
        yield "differences", changes, title + end
    title = f"Paired differences in {what} from each value to the next"
    yield "steps", result.steps(measure), title + end
    if names := list(result.question.measures):
        own = pd.concat({name: result.summary(name) for name in names}, names=["measure"])
        yield "measures", own.reset_index("measure"), f"Mean of each measure of your own{end}"


def _name_of_the_first_axis(result: Sweep, table: pd.DataFrame) -> dict[str, str]:
    vary = result.results["parameter"].iloc[0]
    return {} if vary in table else {"value": vary}


def gains_as_text(result: Sweep, vary: str) -> str:
    """Return a table with a row for each trace and point, and each algorithm's gain in it."""
    table, point = result.differences(), statistics.point_columns(result.results)
    if table.empty:
        return result.table().to_string(index=False)
    table[point] = table[point].map(as_text)
    table["gain"] = table.apply(size_of_gain, axis="columns").where(table["failed"] == 0, "failed")
    wide = table.pivot_table("gain", point, "algorithm", aggfunc="first", sort=False).reset_index()
    baseline = table["baseline"][0].replace(
        "Oppt_opt", "the best plan on the usual routes (Oppt_opt)"
    )
    shown = wide.rename(columns={"value": vary}).to_string(index=False)
    return f"Gain over {baseline}, with 95% intervals:\n{shown}"
