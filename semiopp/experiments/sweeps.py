"""A sweep varies parameters, and compares algorithms on paired trials."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from semiopp import statistics
from semiopp.experiments import stops
from semiopp.experiments.asking import PAPER as PAPER
from semiopp.experiments.asking import Question
from semiopp.experiments.jobs import Algorithms
from semiopp.experiments.trials import Measures
from semiopp.instances import DEFAULTS
from semiopp.parameters import Parameters
from semiopp.parameters.declared import as_text
from semiopp.problem import Instance
from semiopp_base.errors import unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SKIPPING = ("lpr_skip", "bpt_skip")  # the heuristics in the form that passes over what does not fit


@dataclass(frozen=True)
class Sweep:
    """The trials of a sweep, and the tables and figures that are made from them.

    A `measure` is a column of the results: "average_quality", "coverage", or one of your own.

    Attributes:
        results: A row for each trace, point, trial and algorithm. The first axis is the column
            `value`, and each further one has its own name. If there are several readings or varied
            parameters, as behind Fig. 2, the tables keep these apart too.
        notes: A sentence for each parameter that had no effect, and for values that gave the same
            trials.
        question: What the sweep was asked, which `write_report` needs.
    """

    results: pd.DataFrame
    notes: tuple[str, ...] = ()
    question: Question | None = field(default=None, repr=False, compare=False)

    def summary(self, measure: str = "average_quality") -> pd.DataFrame:
        """Return the means with 95% intervals, and count the trials that failed or are unproven.

        Args:
            measure: The measure.
        """
        return statistics.summary(self.results, measure)

    def differences(
        self, baseline: str | None = None, measure: str = "average_quality"
    ) -> pd.DataFrame:
        """Return each algorithm's paired difference from a baseline, with 95% intervals.

        Args:
            baseline: An algorithm's label. None means Oppt_opt, or else the first algorithm.
            measure: The measure.
        """
        labels = list(self.results["algorithm"].unique())
        wanted = baseline or "Oppt_opt"
        alike = [label for label in labels if label.lower() == wanted.lower()]
        if baseline and not alike:
            raise unknown("baseline", baseline, labels)
        chosen = wanted if wanted in labels else (alike or labels)[0]
        return statistics.differences(self.results, chosen, measure)

    def gains(self, measure: str = "average_quality") -> pd.DataFrame:
        """Return Semi_opt minus Oppt_opt at each point, also in percent, with 95% intervals.

        Args:
            measure: The measure.
        """
        table = self.differences("Oppt_opt", measure).rename(columns={"difference": "gain"})
        sizes = ["gain", "low", "high", "percent", "percent_low", "percent_high"]
        columns = [*statistics.point_columns(self.results), *sizes, "trials", "failed"]
        return table.loc[table["algorithm"] == "Semi_opt", columns]

    def steps(self, measure: str = "average_quality") -> pd.DataFrame:
        """Return each algorithm's paired difference from one value to the next.

        Args:
            measure: The measure.
        """
        return statistics.steps(self.results, measure)

    def compare(self, algorithm: str, baseline: str) -> str:
        """Say in a sentence of Markdown whether two algorithms agree, and if not, which is better.

        Args:
            algorithm: The label of the algorithm in question.
            baseline: The label of the one to compare it with.
        """
        quality = statistics.by_trial(self.results)
        for label in (algorithm, baseline):
            if label not in quality:
                raise unknown("algorithm", label, quality.columns)
        change = quality[algorithm] - quality[baseline]
        if change.isna().any():
            return f"{algorithm} **cannot be compared** with {baseline}, because trials failed."
        if not change.any():
            return f"{algorithm} **agrees with** {baseline} in all {len(change)} instances."
        return (
            f"{algorithm} **differs from** {baseline}. It is better in {(change > 0).sum()} of "
            f"{len(change)} instances and worse in {(change < 0).sum()}. On average, it changes "
            f"the average task quality by {change.mean():+.2f}."
        )

    def gap(self) -> float:
        """Return the largest share by which unproven trials may leave a mean below the true one."""
        at_most = statistics.summary(statistics.at_bounds(self.results))["mean"]
        return float((1 - self.summary()["mean"] / at_most).fillna(0).max())

    def problems(self) -> list[str]:
        """List the trials that failed, were infeasible or ran out of time before a proof."""
        return stops.problems(self.results)

    def table(self, measure: str = "average_quality") -> pd.DataFrame:
        """Return a table for a paper: a column for each trace, with cells such as "35 (24 to 45)".

        A cell has the gain in percent, and its 95% interval. If Semi_opt or Oppt_opt is not in the
        sweep, each algorithm gets rows with its mean instead.

        Args:
            measure: The measure.
        """
        if {"Semi_opt", "Oppt_opt"} <= set(self.results["algorithm"]):
            rows, title, form = self.gains(measure), "Gain on {} (%)", "z.0f"
            sizes = rows[["percent", "percent_low", "percent_high"]]
        else:
            rows, title = self.summary(measure), "Mean on {}"
            sizes = rows[["mean", "low", "high"]]
            form = "z.1f" if rows["mean"].abs().max() >= 5 else "z.2g"
        cells = [
            "undefined" if pd.isna(low) else f"{mean:{form}} ({low:{form}} to {high:{form}})"
            for mean, low, high in sizes.to_numpy()
        ]
        labels = rows.filter([*statistics.point_columns(self.results)[1:], "algorithm"]).map(
            as_text
        )
        table = labels.assign(trace=rows["trace"].map(title.format), _cell=cells)
        table = table.pivot_table("_cell", list(labels), "trace", aggfunc="first", sort=False)
        table = table.reindex(labels.drop_duplicates().set_index(list(labels)).index)
        varied = self.results["parameter"].unique()
        names = {"value": varied[0]} if len(varied) == 1 else {}
        return table.rename_axis(columns=None).reset_index().rename(columns=names)

    def plot(self, measure: str = "average_quality", *, width: float | None = None) -> "Figure":
        """Draw a curve for each algorithm, in a panel for each trace and value of a further axis.

        Args:
            measure: The measure.
            width: The figure's width in inches, such as 3.4 for a column of a paper. The text
                keeps its size.
        """
        from semiopp.plots.curves import plot_sweep

        return plot_sweep(self.results, measure, width=width)

    def heatmap(self, measure: str = "average_quality", *, width: float | None = None) -> "Figure":
        """Draw the gain in percent over the first two axes, in a panel for each trace.

        Args:
            measure: The measure.
            width: The figure's width in inches.
        """
        from semiopp.plots.heatmaps import plot_heatmap

        title = "Gain (%)" if measure == "average_quality" else f"Gain in {measure} (%)"
        return plot_heatmap(self.results, self.gains(measure), title, width)


def sweep(
    vary: str,
    values: Iterable[Any],
    traces: Any = None,
    parameters: Parameters = DEFAULTS,
    *,
    by: Mapping[str, Iterable[Any]] | None = None,
    draw: Callable[..., Instance] | None = None,
    measures: Measures | None = None,
    algorithms: Algorithms | None = None,
    cores: int | None = None,
    scheduler: str | None = None,
    **changes: Any,
) -> Sweep:
    """Run paired trials at each value of one or more axes. Stored trials are not run again.

    It warns if trials fail, if two values give the same trials, or if a parameter has no effect.

    Args:
        vary: The first axis: a parameter, an argument of `draw`, or your word for named cases.
        values: Its values. Named cases are a dictionary from each name to its changes, such as
            `{"fine grid": {"grid": 40}}`.
        traces: A folder, a file, a DataFrame of points, a source, routes, or a list of those.
            None looks in data/raw.
        parameters: The other parameters.
        by: Further axes with their values, such as `{"workers": [10, 20]}`. Every combination is
            run.
        draw: A function of routes, parameters and a trial's number that returns the instance, as
            `make_instance` does. Its further arguments can be axes or keywords of the sweep.
        measures: Further columns: for each name, a function from an instance and a plan to a
            number. They also work on trials that are stored.
        algorithms: Names, functions and (label, algorithm) pairs, or a dictionary from labels to
            algorithms. None means the paper's four and those that the parameters add.
        cores: How many processes run trials. None means one for each core.
        scheduler: The address of a Dask scheduler, to run the trials on its cluster.
        changes: Parameters that differ from `parameters`, such as `trials=20`.
    """
    own: dict[str, Any] = {"by": by, "draw": draw, "measures": measures, "algorithms": algorithms}
    question = Question.of(vary, values, parameters, **own, **changes)
    result = Sweep(*question.run(traces, cores, scheduler), question)
    for sentence in (*result.notes, *result.problems()):
        warnings.warn(sentence, stacklevel=2)
    return result
