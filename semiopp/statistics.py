"""Means and paired differences of a results table, with Student's 95% intervals.

An optimum that is not proven lies somewhere between its solution and its upper bound. A mean uses
the solution. Each end of an interval uses whichever of the two makes the interval wider.

No number stands for trials that it leaves out. A point with a failed trial has no mean, and the
trials for which a measure is undefined are counted.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from semiopp.parameters.declared import DECLARED
from semiopp_base import InputError, unknown

MEASURES = ["average_quality", "coverage", "quality", "upper_bound", "spent"]
NAMES = ["trace", "synthetic", "reading", "parameter", "value", "trial", "algorithm"]
COLUMNS = [*NAMES, "paths_offered", *MEASURES, "status", "message"]  # of every sweep's results
OBJECTIVE = ["objective", "objective_bound"]  # further columns, if `both_paradigms` gives them
PARADIGMS = ("Choice of paths", "Usual routes")  # the labels of its two curves
FAILED = ["failed", "infeasible"]
ROUNDING = 1e-12  # a standard deviation below this share of the mean comes from rounding alone


class Estimate(NamedTuple):
    """A mean with its interval, and a test of whether it differs from zero."""

    mean: float
    low: float = math.nan  # the lower end of the 95% interval
    high: float = math.nan  # its upper end
    effect_size: float = math.nan  # the mean divided by the standard deviation
    p_value: float = math.nan  # of Student's two-sided test
    trials: int = 0  # how many values there were


class Bounded(NamedTuple):
    """An algorithm's value in each trial, and the bound that it may reach if it is unproven."""

    found: pd.Series
    bound: pd.Series

    @property
    def at_most(self) -> pd.Series:
        return np.maximum(self.found, self.bound)

    @property
    def at_least(self) -> pd.Series:
        return np.minimum(self.found, self.bound)  # a user's own objective may be a cost


class Mean(NamedTuple):
    """The columns with which `summary` describes one algorithm at one point."""

    mean: float
    low: float
    high: float
    trials: int
    failed: int
    unproven: int


class Comparison(NamedTuple):
    """The columns with which `differences` and `steps` describe one paired difference."""

    difference: float
    low: float
    high: float
    percent: float  # the difference as a percentage of the mean that it starts from
    effect_size: float
    p_value: float
    trials: int
    failed: int
    percent_low: float
    percent_high: float


def estimate(sample: pd.Series) -> Estimate:
    """Estimate the mean of a sample: `mean`, `low`, `high`, `effect_size`, `p_value`, `trials`.

    Args:
        sample: One value for each trial. Missing values are left out.
    """
    values = sample.dropna()
    mean, count = float(values.mean()), len(values)
    if count < 2 or math.isinf(mean):
        return Estimate(mean, trials=count)
    deviation = float(values.std())
    if deviation <= ROUNDING * abs(mean):  # nothing varies, so no test applies
        return Estimate(mean, low=mean, high=mean, trials=count)

    standard_error = deviation / math.sqrt(count)
    degrees_of_freedom = count - 1
    margin = float(stdtrit(degrees_of_freedom, 0.975)) * standard_error
    one_tail = float(stdtr(degrees_of_freedom, -abs(mean) / standard_error))
    return Estimate(
        mean,
        low=mean - margin,
        high=mean + margin,
        effect_size=mean / deviation,
        p_value=2 * one_tail,
        trials=count,
    )


def estimate_between(sample: pd.Series, least: pd.Series, most: pd.Series) -> Estimate:
    """Estimate a mean, where each trial's true value may be anywhere from `least` to `most`.

    The interval and the p-value are those that are least favourable to any conclusion.
    """
    lowest = estimate(least)
    highest = estimate(most)
    may_be_zero = lowest.mean < 0 < highest.mean
    larger_p_value = pd.Series([lowest.p_value, highest.p_value]).max()  # ignores a missing one
    p_value = 1.0 if may_be_zero else larger_p_value
    return estimate(sample)._replace(low=lowest.low, high=highest.high, p_value=p_value)


def difference(new: Bounded, old: Bounded) -> Estimate:
    """Estimate the mean of `new` minus `old` in the same trials."""
    least = new.at_least - old.at_most
    most = new.at_most - old.at_least
    return estimate_between(new.found - old.found, least, most)


def percentage(part: pd.Series, whole: pd.Series) -> Estimate:
    """Estimate one mean as a percentage of another that comes from the same trials.

    The interval allows for the chance in both means, by the delta method.

    Args:
        part: A value for each trial, such as a gain.
        whole: The values to compare with. A trial that lacks either value is left out.
    """
    terms = percent_terms(part, whole)
    return estimate(terms)._replace(trials=len(terms))


def change_of_gain(old: pd.DataFrame, new: pd.DataFrame, measure: str | None = None) -> Estimate:
    """Estimate by how many percentage points Semi_opt's gain differs between two settings.

    The trials are paired, so this is sharper than a look at the two gains' own intervals.

    Args:
        old: The trials of Semi_opt and Oppt_opt at one point.
        new: The same trials at another point.
        measure: The column to use. None means the one that `Sweep.gains` uses.
    """
    before, after = _gain_terms(old, measure), _gain_terms(new, measure)
    least = after.at_least - before.at_most
    most = after.at_most - before.at_least
    return estimate_between(after.found - before.found, least, most)


def share_of_gain(old: pd.DataFrame, new: pd.DataFrame) -> Estimate:
    """Estimate what percentage of Semi_opt's gain in one setting is left in another.

    Args:
        old: The trials of Semi_opt and Oppt_opt at one point.
        new: The same trials at another point.
    """
    before, after = _gain_terms(old), _gain_terms(new)
    least = percentage(after.at_least - 100, before.at_most - 100)
    most = percentage(after.at_most - 100, before.at_least - 100)
    found = percentage(after.found - 100, before.found - 100)
    return Estimate(found.mean, least.low, most.high, trials=found.trials)


class _GainTerms(NamedTuple):
    """Semi_opt as a percentage of Oppt_opt in each trial, and how far unproven optima move it."""

    found: pd.Series
    at_least: pd.Series
    at_most: pd.Series


def _gain_terms(trials: pd.DataFrame, measure: str | None = None) -> _GainTerms:
    measure = measure or main_measure(trials)
    semi, oppt = (bounded(trials[trials["algorithm"] == n], measure) for n in gain_pair(trials))
    return _GainTerms(
        found=percent_terms(semi.found, oppt.found),
        at_least=percent_terms(semi.at_least, oppt.at_most),
        at_most=percent_terms(semi.at_most, oppt.at_least),
    )


def gain_pair(results: pd.DataFrame) -> tuple[str, str]:
    """Return the labels of the two curves between which the gain lies."""
    return PARADIGMS if PARADIGMS[0] in set(results["algorithm"]) else ("Semi_opt", "Oppt_opt")


def has_gain(results: pd.DataFrame) -> bool:
    return set(gain_pair(results)) <= set(results["algorithm"])


def main_measure(results: pd.DataFrame) -> str:
    """Return the measure that is shown unless the user names another."""
    has_own = set(OBJECTIVE) <= set(results) and gain_pair(results) == PARADIGMS
    return "objective" if has_own else "average_quality"


def has_failed(results: pd.DataFrame) -> pd.Series:
    """Mark the trials that gave no plan."""
    return results.get("status", pd.Series("ok", results.index)).isin(FAILED)


def clear_after_holm(table: pd.DataFrame) -> pd.Series:
    """Mark the clear rows of `differences`, with a 5% chance of any false mark among them all."""
    is_constant = (table["low"] > 0) | (table["high"] < 0)  # where nothing varies, p is missing
    p_values = table["p_value"].fillna(1.0 - is_constant)[table["difference"].notna()].sort_values()
    passes = p_values * np.arange(len(p_values), 0, -1) < 0.05
    return passes.cummin().reindex(table.index, fill_value=False)


def percent_terms(part: pd.Series, whole: pd.Series) -> pd.Series:
    """Return a value for each trial. Their mean is `percentage`, and their spread its error.

    Args:
        part: A value for each trial, such as a gain.
        whole: The values to compare with.
    """
    both = part.notna() & whole.notna()
    part, whole = part.loc[both.index[both]], whole.loc[both.index[both]]
    if not whole.mean() > ROUNDING:
        return part * math.nan
    ratio = part.mean() / whole.mean()
    residuals = (part - ratio * whole) / whole.mean()
    return 100 * (ratio + residuals)


def percent(part: pd.Series, whole: pd.Series) -> pd.Series:
    """Return 100 * part / whole. That is 0 where the part is 0, else missing where the whole is.

    Args:
        part: The numerators.
        whole: The denominators.
    """
    shares = 100 * part / whole.where(whole != 0)
    return shares.mask(part == 0, 0.0)


def crossing(curve: pd.Series) -> float:
    """Return where a curve first reaches zero, by straight lines between its points.

    That is its first index if it starts at or above zero, and infinity if it never gets there.

    Args:
        curve: Values in the order of their index, such as a lead at each of several prices.
    """
    reached = (curve >= 0).to_numpy()
    if not reached.any():
        return math.inf
    if reached[0]:
        return float(curve.index[0])
    first = int(reached.argmax())
    step = curve.iloc[[first - 1, first]]
    return float(np.interp(0, step, step.index))


def further_axes(results: pd.DataFrame) -> list[str]:
    """Return the axes that a sweep's `by` has added. They stand between `value` and `trial`."""
    columns = list(results.columns)
    if not {"parameter", "value", "trial"} <= set(columns):
        return []
    between = columns[columns.index("value") : columns.index("trial")]
    return [name for name in between if name not in COLUMNS]


def point_columns(results: pd.DataFrame) -> list[str]:
    """Return the columns that tell one point of these results from another.

    Those are the trace, the further axes and the value, and also the reading and the varied
    parameter if the table has several. A table of both readings, such as fig2.csv, is thus never
    pooled.
    """
    readings, varied = (set(results[n].unique()) if n in results else set() for n in NAMES[2:4])
    axes = [*further_axes(results), "value"]
    columns = ["trace"]
    if len(readings) > 1 and varied != {"reading"}:  # else the value is the reading
        has_cases = not {*varied, *axes[:-1]} <= set(DECLARED)
        if not (has_cases and results.groupby(axes)["reading"].nunique().max() == 1):
            columns.append("reading")  # unless each named case has a reading of its own
    if len(varied) > 1:
        columns.append("parameter")
    return [*columns, *axes]


def require_measure(results: pd.DataFrame, measure: str) -> None:
    """Refuse a measure that the results lack, and name those that they have."""
    if measure not in results:
        numbers = results.select_dtypes("number").columns
        error = unknown("measure", measure, numbers.difference([*NAMES, *further_axes(results)]))
        raise InputError(f"{error} A sweep's `measures` adds others.")


def each_trial_once(results: pd.DataFrame) -> pd.DataFrame:
    """Drop rows that are exact copies, and refuse a trial that has two different results."""
    names = [*point_columns(results), "trial", "algorithm"]
    if not results.duplicated(names).any():
        return results
    distinct = results.drop_duplicates()
    conflicts = distinct[distinct.duplicated(names)]
    if conflicts.empty:
        return distinct
    place = ", ".join(f"{name} {conflicts[name].iloc[0]}" for name in names)
    raise InputError(
        f"the results have two different rows for {place}; if they come from sweeps with "
        "other settings, evaluate each sweep by itself"
    )


def by_trial(results: pd.DataFrame, measure: str = "average_quality") -> pd.DataFrame:
    """Return a row for each trace, value and trial, with a column for each algorithm.

    Args:
        results: A table of trials. If it has several readings, each gets rows of its own.
        measure: The column to use.
    """
    require_measure(results, measure)
    index = [*point_columns(results), "trial"]
    indexed = each_trial_once(results).set_index(index)
    by_algorithm = indexed.groupby("algorithm", sort=False)
    return pd.DataFrame({name: trials[measure] for name, trials in by_algorithm})


def at_bounds(results: pd.DataFrame, among: pd.Series | bool = True) -> pd.DataFrame:
    """Return the results with each unproven optimum raised to its bound, if it has one.

    Args:
        results: A table of trials.
        among: Marks the rows to which this applies.
    """
    if set(OBJECTIVE) <= set(results):
        has_bound = among & results["objective_bound"].notna()
        results = results.assign(
            objective=results["objective"].mask(has_bound, results["objective_bound"])
        )
    if not {"status", "upper_bound", "quality", "average_quality"} <= set(results):
        return results
    raised = among & (results["status"] == "unproven") & results["upper_bound"].notna()
    factor = (results["upper_bound"] / results["quality"]).where(raised, 1.0)
    average = results["average_quality"] * factor
    # Without any solution, the table does not tell how many tasks the bound is to be divided by.
    average = average.mask(factor == math.inf, math.inf)
    quality = results["quality"].mask(raised, results["upper_bound"])
    return results.assign(quality=quality, average_quality=average)


def bounded(trials: pd.DataFrame, measure: str = "average_quality") -> Bounded:
    """Return a measure of one algorithm at one point, by the number of the trial."""
    numbered = trials.set_index("trial")
    return Bounded(numbered[measure], at_bounds(numbered)[measure])


def mean_and_interval(trials: pd.DataFrame, measure: str) -> tuple[float, float, float]:
    """Return a mean and its interval, which reaches up to the bounds of unproven optima."""
    if has_failed(trials).any():
        return math.nan, math.nan, math.nan
    values = Bounded(trials[measure], at_bounds(trials)[measure])
    return estimate_between(values.found, values.at_least, values.at_most)[:3]


def summary(results: pd.DataFrame, measure: str = "average_quality") -> pd.DataFrame:
    """Return each algorithm's mean at each point, and count the failed and unproven trials."""
    require_measure(results, measure)
    names = [*point_columns(results), "algorithm"]
    rows = []
    for point, trials in each_trial_once(results).groupby(names, sort=False):
        counted, failed = trials[measure].count(), has_failed(trials).sum()
        unproven = (trials["status"] == "unproven").sum()
        row = Mean(*mean_and_interval(trials, measure), counted, failed, unproven)
        rows.append((*point, *row, max(len(trials) - counted - failed, 0)))
    return _table(rows, [*names, *Mean._fields])


def _table(rows: list[tuple[Any, ...]], columns: list[str]) -> pd.DataFrame:
    """Each row ends with its number of undefined trials, which is shown only if there are any."""
    table = pd.DataFrame(rows, columns=[*columns, "undefined"])
    return table if table["undefined"].any() else table.drop(columns="undefined")


def differences(
    results: pd.DataFrame, baseline: str, measure: str = "average_quality"
) -> pd.DataFrame:
    """Estimate each other algorithm's difference from a baseline in the same trials.

    Args:
        results: A table of trials. An interval holds wherever an unproven optimum may lie.
        baseline: The label of an algorithm, such as "Oppt_opt".
        measure: The column to use.
    """
    require_measure(results, measure)
    labels, names = list(results["algorithm"].unique()), point_columns(results)
    if baseline not in labels:
        raise unknown("baseline", baseline, labels)
    rows = []
    for point, trials in each_trial_once(results).groupby(names, sort=False):
        of = {label: trials[trials["algorithm"] == label] for label in labels}
        for label in (label for label in labels if label != baseline):
            rows.append((*point, label, baseline, *_compare(of[label], of[baseline], measure)))
    return _table(rows, [*names, "algorithm", "baseline", *Comparison._fields])


def steps(results: pd.DataFrame, measure: str = "average_quality") -> pd.DataFrame:
    """Estimate each algorithm's difference from one value to the next, in the same trials."""
    require_measure(results, measure)
    names = point_columns(results)
    panel_names = [name for name in names if name != "value"]
    curves = each_trial_once(results).groupby([*panel_names, "algorithm"], sort=False)
    rows = []
    for (*panel, algorithm), curve in curves:
        points = curve.groupby("value", sort=False)
        for (old_value, old), (value, new) in pairwise(points):
            change = _compare(new, old, measure)
            rows.append((*panel, value, algorithm, old_value, *change))
    return _table(rows, [*names, "algorithm", "from", *Comparison._fields])


def _compare(after: pd.DataFrame, before: pd.DataFrame, measure: str) -> tuple[Any, ...]:
    """Return the `Comparison` of two sets of trials, and the number of pairs that are undefined."""
    new, old = bounded(after, measure), bounded(before, measure)
    changes, change = new.found - old.found, difference(new, old)
    pairs = set(after["trial"]) & set(before["trial"])
    failed = len(pairs & {t for each in (after, before) for t in each["trial"][has_failed(each)]})
    row = Comparison(
        difference=change.mean,
        low=change.low,
        high=change.high,
        percent=percentage(changes, old.found).mean,
        effect_size=change.effect_size,
        p_value=change.p_value,
        trials=change.trials,
        failed=failed,
        percent_low=percentage(new.at_least - old.at_most, old.at_most).low,
        percent_high=percentage(new.at_most - old.at_least, old.at_least).high,
    )
    if failed:
        no_numbers: list[Any] = [math.nan] * len(row)
        row = Comparison(*no_numbers)._replace(trials=change.trials, failed=failed)
    return *row, max(len(pairs) - change.trials - failed, 0)
