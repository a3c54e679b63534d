"""A sweep varies one parameter and compares algorithms on paired trials."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from semiopp.errors import InputError, unknown
from semiopp.experiments import statistics
from semiopp.parameters import Parameters
from semiopp.traces import Routes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAPER = ("semi_opt", "lpr", "bpt", "oppt_opt")
SKIPPING = ("lpr_skip", "bpt_skip")  # the heuristics in the form that passes over what does not fit


@dataclass(frozen=True)
class Point:
    """One point of a sweep: one setting on one trace.

    Attributes:
        routes: The trace's routes.
        parameters: All parameters at this point.
        vary: The name of the parameter that the sweep varies.
        value: Its value here.
    """

    routes: Routes
    parameters: Parameters
    vary: str
    value: Any

    @property
    def names(self) -> dict[str, Any]:
        """The columns that identify this point in a table of trials."""
        return {
            "trace": self.routes.label,
            "synthetic": self.routes.synthetic,
            "reading": self.parameters.reading,
            "parameter": self.vary,
            "value": self.value,
        }


@dataclass(frozen=True)
class Sweep:
    """The trials of a sweep, and the tables and figure that are made from them.

    Attributes:
        results: A row for each trace, value, trial and algorithm. If they have several readings or
            varied parameters, as those of Fig. 2 have, the tables keep these apart.
        notes: A sentence for each parameter that had no effect, and for values that gave the same
            trials.
    """

    results: pd.DataFrame
    notes: tuple[str, ...] = ()

    def summary(self, measure: str = "average_quality") -> pd.DataFrame:
        """Return the means with 95% intervals, and count the trials that failed or are unproven.

        Args:
            measure: A column of the results, such as "average_quality" or "coverage".
        """
        return statistics.summary(self.results, measure)

    def differences(
        self, baseline: str | None = None, measure: str = "average_quality"
    ) -> pd.DataFrame:
        """Return each algorithm's paired difference from a baseline, with 95% intervals.

        Args:
            baseline: An algorithm's label. None means Oppt_opt, or else the first algorithm.
            measure: A column of the results, such as "average_quality" or "coverage".
        """
        labels = {label.lower(): label for label in self.results["algorithm"].unique()}
        wanted = (baseline or ("oppt_opt" if "oppt_opt" in labels else next(iter(labels)))).lower()
        if wanted not in labels:
            raise unknown("baseline", baseline, labels.values())
        return statistics.differences(self.results, labels[wanted], measure)

    def steps(self, measure: str = "average_quality") -> pd.DataFrame:
        """Return each algorithm's paired difference from one value to the next.

        Args:
            measure: A column of the results, such as "average_quality" or "coverage".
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
        return statistics.problems(self.results)

    def plot(self, measure: str = "average_quality") -> "Figure":
        """Draw a panel for each trace, with a curve for each algorithm.

        Args:
            measure: A column of the results, such as "average_quality" or "coverage".
        """
        from semiopp.plots.curves import plot_sweep

        return plot_sweep(self.results, measure)


def variations(vary: str, values: Iterable[Any], parameters: Parameters) -> list[Parameters]:
    """The parameters at each distinct value, checked."""
    if vary in ("trials", "question_trials", "max_paths", "algorithms"):
        raise InputError(f"{vary} sets the size of an experiment and cannot be varied within one")
    values = values.split() if isinstance(values, str) else values
    settings = list(dict.fromkeys(parameters.but(**{vary: value}) for value in values))
    if not settings:
        raise InputError(f"no values of {vary} were given")
    return settings
