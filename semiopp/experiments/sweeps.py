"""A sweep varies parameters, and compares algorithms on paired trials."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from semiopp import statistics
from semiopp.experiments import stops, tables
from semiopp.experiments.design import Design
from semiopp.experiments.methods import Algorithms, NameOrFunction
from semiopp.experiments.trials import Measures
from semiopp.instances import DEFAULTS
from semiopp.parameters import Parameters
from semiopp.problem import Instance
from semiopp_base import unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SKIPPING = ("lpr_skip", "bpt_skip")  # the heuristics in the form that passes over what does not fit


@dataclass(frozen=True)
class Sweep:
    """The trials of a sweep, and the tables and figures that are made from them.

    A `measure` is a column of the results: "average_quality", "coverage", or one of your own.
    None means "average_quality", or "objective" if the plans of `both_paradigms` have one.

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
    question: Design | None = field(default=None, repr=False, compare=False)

    def summary(self, measure: str | None = None) -> pd.DataFrame:
        """Return the means with 95% intervals, and count the trials that failed or are unproven.

        Args:
            measure: The measure.
        """
        return statistics.summary(self.results, self._measure(measure))

    def differences(self, baseline: str | None = None, measure: str | None = None) -> pd.DataFrame:
        """Return each algorithm's paired difference from a baseline, with 95% intervals.

        Args:
            baseline: An algorithm's label. None means the usual routes, or else the first one.
            measure: The measure.
        """
        return statistics.differences(self.results, self._label(baseline), self._measure(measure))

    def gains(self, measure: str | None = None) -> pd.DataFrame:
        """Return the gain at each point, also in percent, with 95% intervals.

        That is the difference between the curves of `both_paradigms`, or Semi_opt minus Oppt_opt.

        Args:
            measure: The measure.
        """
        choice, usual = statistics.gain_pair(self.results)
        pair = self.results[self.results["algorithm"].isin([choice, self._label(usual)])]
        table = statistics.differences(pair, usual, self._measure(measure))
        table = table.rename(columns={"difference": "gain"})
        sizes = ["gain", "low", "high", "percent", "percent_low", "percent_high"]
        counts = ["trials", "failed", "undefined"]
        return table.filter([*statistics.point_columns(self.results), *sizes, *counts])

    def steps(self, measure: str | None = None) -> pd.DataFrame:
        """Return each algorithm's paired difference from one value to the next.

        Args:
            measure: The measure.
        """
        return statistics.steps(self.results, self._measure(measure))

    def compare(self, algorithm: str, baseline: str) -> str:
        """Say in a sentence of Markdown whether two algorithms agree, and if not, which is better.

        Args:
            algorithm: The label of the algorithm in question.
            baseline: The label of the one to compare it with.
        """
        algorithm, baseline = self._label(algorithm), self._label(baseline)
        measure = self._measure(None)
        both = self.results, statistics.at_bounds(self.results)
        found, bounds = (statistics.by_trial(each, measure) for each in both)
        change = found[algorithm] - found[baseline]
        if change.isna().any():
            return (
                f"{algorithm} **cannot be compared** with {baseline}: some trials have no result."
            )
        if not change.any():
            return f"{algorithm} **agrees with** {baseline} in all {len(change)} instances."
        # The instances of one trial share their draws, so together they count as one.
        found, bounds = (each.groupby("trial").mean() for each in (found, bounds))
        new, old = (statistics.Bounded(found[n], bounds[n]) for n in (algorithm, baseline))
        mean, low, high, *_ = statistics.difference(new, old)
        verdict = f"There is **no clear difference** between {algorithm} and {baseline}."
        if low > 0 or high < 0:
            verdict = f"{algorithm} **differs from** {baseline}."
        return (
            f"{verdict} {algorithm} is higher in {(change > 0).sum()} of {len(change)} instances "
            f"and lower in {(change < 0).sum()}. The mean difference in "
            f"{tables.name_of_measure(measure)} is {mean:+.2f}, with a 95% interval from "
            f"{low:z.2f} to {high:z.2f}."
        )

    def gap(self) -> float:
        """Return the largest share by which unproven trials may leave a mean below the true one."""
        at_most = statistics.summary(statistics.at_bounds(self.results))["mean"]
        return float((1 - self.summary()["mean"] / at_most).fillna(0).max())

    def problems(self) -> list[str]:
        """List the trials that failed, were infeasible or ran out of time before a proof."""
        return stops.problems(self.results)

    def table(self, measure: str | None = None, *, baseline: str | None = None) -> pd.DataFrame:
        """Return a table for a paper: a column for each trace, with cells such as "35 (24 to 45)".

        A cell has the gain in percent, and its 95% interval. If the sweep has no gain, each
        algorithm gets rows with its mean instead.

        Args:
            measure: The measure.
            baseline: An algorithm's label. Each algorithm then gets a column, with its mean and its
                difference from that one. A star marks a clear difference, after Holm's correction.
        """
        measure = self._measure(measure)
        if baseline is not None:
            return tables.by_algorithm(self.results, self._label(baseline), measure)
        rows = self.gains(measure) if statistics.has_gain(self.results) else self.summary(measure)
        return tables.by_trace(self.results, rows, measure)

    def plot(
        self, measure: str | None = None, *, width: float | None = None, baseline: str | None = None
    ) -> "Figure":
        """Draw a curve for each algorithm, in a panel for each trace and value of a further axis.

        Args:
            measure: The measure.
            width: The figure's width in inches, such as 3.4 for a column of a paper. The text
                keeps its size.
            baseline: An algorithm's label. The curves are then the paired differences from it.
        """
        from semiopp.plots.curves import plot_sweep
        from semiopp.plots.differences import plot_differences

        measure = self._measure(measure)
        if baseline is not None:
            return plot_differences(self.results, self._label(baseline), measure, width)
        return plot_sweep(self.results, measure, width=width)

    def heatmap(self, measure: str | None = None, *, width: float | None = None) -> "Figure":
        """Draw the gain in percent over the first two axes, in a panel for each trace.

        Args:
            measure: The measure.
            width: The figure's width in inches.
        """
        from semiopp.plots.heatmaps import plot_heatmap

        measure = self._measure(measure)
        which = "" if measure == "average_quality" else f" in {tables.name_of_measure(measure)}"
        return plot_heatmap(self.results, self.gains(measure), measure, f"Gain{which} (%)", width)

    def _measure(self, measure: str | None) -> str:
        return measure or statistics.main_measure(self.results)

    def _label(self, name: str | None) -> str:
        """Return the label that a name stands for, in any letter case, or the usual baseline."""
        labels = list(self.results["algorithm"].unique())
        wanted = statistics.gain_pair(self.results)[1] if name is None else str(name)
        alike = [label for label in labels if label.lower() == wanted.lower()]
        if name is not None and not alike:
            raise unknown("algorithm", name, labels)
        return wanted if wanted in labels else (alike or labels)[0]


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
    both_paradigms: NameOrFunction | None = None,
    cores: int | None = None,
    scheduler: str | None = None,
    **changes: Any,
) -> Sweep:
    """Run paired trials at each value of one or more axes. Stored trials are not run again.

    It warns if trials fail, if two values give the same trials, or if a parameter has no effect.
    An axis or keyword that is no parameter goes to each of your functions that has an argument of
    that name: `draw`, an algorithm or a measure.

    Args:
        vary: The first axis: a parameter, such an argument, or your word for named cases.
        values: Its values. Named cases are a dictionary from each name to its changes, such as
            `{"fine grid": {"grid": 40}}`.
        traces: A folder, a file, a DataFrame of points, a source, routes, or a list of those.
            None looks in data/raw.
        parameters: The other parameters.
        by: Further axes with their values, such as `{"workers": [10, 20]}`. Every combination is
            run.
        draw: A function of routes, parameters and a trial's number that returns the instance, as
            `make_instance` does.
        measures: Further columns: for each name, a function from an instance and a plan to a
            number, or to None where it is undefined. They also work on trials that are stored.
        algorithms: Names, functions and (label, algorithm) pairs, or a dictionary from labels to
            algorithms. None means the paper's four and those that the parameters add, or
            none with `both_paradigms`.
        both_paradigms: An algorithm that gets each instance as drawn, and again with the usual
            routes alone. The gain is then its own, in its plans' `objective` if they have one.
        cores: How many processes run trials. None means one for each core.
        scheduler: The address of a Dask scheduler, to run the trials on its cluster.
        changes: Parameters that differ from `parameters`, such as `trials=20`.
    """
    design = Design.of(
        vary, values, parameters, by=by, draw=draw, measures=measures, algorithms=algorithms,
        both_paradigms=both_paradigms, scheduler=scheduler, **changes,
    )  # fmt: skip
    result = Sweep(*design.run(traces, cores, scheduler), design)
    for sentence in (*result.notes, *result.problems()):
        warnings.warn(sentence, stacklevel=2)
    return result
