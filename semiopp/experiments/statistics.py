"""Means and paired differences of a results table, with Student's 95% intervals."""

import math
from itertools import pairwise
from typing import NamedTuple

import pandas as pd
from scipy.special import stdtr, stdtrit

POINT = ["trace", "value"]


class Estimate(NamedTuple):
    """A mean with its interval, its size in standard deviations, and a test against zero."""

    mean: float
    low: float
    high: float
    effect_size: float
    p_value: float
    trials: int


def estimate(sample: pd.Series) -> Estimate:
    """Estimate the mean of a sample: `mean`, `low`, `high`, `effect_size`, `p_value`, `trials`.

    Args:
        sample: One value for each trial. Missing values are left out.
    """
    values = sample.dropna()
    mean, count = float(values.mean()), len(values)
    if count < 2 or math.isinf(mean):
        return Estimate(mean, math.nan, math.nan, math.nan, math.nan, count)
    if (sd := float(values.std())) <= 1e-12 * abs(mean):  # nothing varies: no test applies
        return Estimate(mean, mean, mean, math.nan, math.nan, count)
    error = sd / math.sqrt(count)
    half = float(stdtrit(count - 1, 0.975)) * error
    p_value = float(2 * stdtr(count - 1, -abs(mean) / error))
    return Estimate(mean, mean - half, mean + half, mean / sd, p_value, count)


def percentage(part: pd.Series, whole: pd.Series) -> Estimate:
    """Estimate one mean as a percentage of another that comes from the same trials.

    The interval allows for the chance in both means, by the delta method.

    Args:
        part: A value for each trial, such as a gain.
        whole: The values to compare with. A trial that lacks either value is left out.
    """
    both = part.notna() & whole.notna()
    part, whole = part[both], whole[both]
    if not whole.mean() > 0:
        return Estimate(math.nan, math.nan, math.nan, math.nan, math.nan, len(whole))
    ratio = part.mean() / whole.mean()
    return estimate(100 * (ratio + (part - ratio * whole) / whole.mean()))


def percent_text(mean: float, low: float, high: float) -> str:
    """Write a percentage with its interval, as in "71% (66 to 77)".

    Args:
        mean: The percentage.
        low: The lower end of its interval.
        high: The upper end.
    """
    if math.isnan(mean):
        return "an undefined share"
    return f"{mean:z.0f}%" + ("" if math.isnan(low) else f" ({low:z.0f} to {high:z.0f})")


def by_trial(results: pd.DataFrame, measure: str = "average_quality") -> pd.DataFrame:
    """Return a row for each trace, value and trial, with a column for each algorithm.

    Args:
        results: A table of trials.
        measure: The column to use.
    """
    groups = results.groupby("algorithm", sort=False)
    return pd.DataFrame({name: rows.set_index([*POINT, "trial"])[measure] for name, rows in groups})


def percent(part: pd.Series, whole: pd.Series) -> pd.Series:
    """Return 100 * part / whole. That is 0 where the part is 0, else missing where the whole is.

    Args:
        part: The numerators.
        whole: The denominators.
    """
    return (100 * part / whole.where(whole != 0)).mask(part == 0, 0.0)


def at_bounds(results: pd.DataFrame, among: pd.Series | bool = True) -> pd.DataFrame:
    """Return the results with each unproven optimum, `among` these rows, raised to its bound."""
    has_bounds = {"status", "upper_bound", "quality", "average_quality"} <= set(results)
    if not has_bounds or not (raised := among & (results["status"] == "unproven")).any():
        return results
    factor = (results["upper_bound"] / results["quality"]).where(raised, 1.0)
    average = (results["average_quality"] * factor).mask(factor == math.inf, math.inf)
    quality = results["quality"].mask(raised, results["upper_bound"])
    return results.assign(quality=quality, average_quality=average)


def mean_and_interval(trials: pd.DataFrame, measure: str) -> tuple[float, float, float]:
    """Return a mean and its interval, which reaches up to the bounds of unproven optima."""
    return *estimate(trials[measure])[:2], estimate(at_bounds(trials)[measure]).high


def summary(results: pd.DataFrame, measure: str = "average_quality") -> pd.DataFrame:
    """Each algorithm's mean at each point. Trials that failed or are unproven are counted."""
    rows = []
    for point, group in results.groupby([*POINT, "algorithm"], sort=False):
        trials, unproven = group[measure].count(), (group["status"] == "unproven").sum()
        counts = trials, len(group) - trials, unproven
        rows.append((*point, *mean_and_interval(group, measure), *counts))
    columns = ["algorithm", "mean", "low", "high", "trials", "failed", "unproven"]
    return pd.DataFrame(rows, columns=[*POINT, *columns])


def differences(
    results: pd.DataFrame, baseline: str, measure: str = "average_quality"
) -> pd.DataFrame:
    """Estimate each other algorithm's difference from a baseline in the same trials.

    Args:
        results: A table of trials. An interval holds wherever an unproven optimum may lie.
        baseline: The label of an algorithm, such as "Oppt_opt".
        measure: The column to use.
    """
    rows, bounds = [], by_trial(at_bounds(results), measure)
    for (trace, value), wide in by_trial(results, measure).groupby(POINT, sort=False):
        bound = bounds.loc[wide.index]
        for name in wide.columns.drop(baseline):
            paired = _paired(wide[name], wide[baseline], bound[name], bound[baseline])
            rows.append((trace, value, name, baseline, *paired))
    return pd.DataFrame(rows, columns=[*POINT, "algorithm", "baseline", *_PAIRED])


def steps(results: pd.DataFrame, measure: str = "average_quality") -> pd.DataFrame:
    """Each algorithm at each value minus itself at the value before, trial by trial."""
    rows = []
    for (trace, name), group in results.groupby(["trace", "algorithm"], sort=False):
        at = {value: g.set_index("trial") for value, g in group.groupby("value", sort=False)}
        for before, value in pairwise(at):
            new, old = at[value][measure], at[before][measure]
            new_max, old_max = at_bounds(at[value])[measure], at_bounds(at[before])[measure]
            rows.append((trace, value, name, before, *_paired(new, old, new_max, old_max)))
    return pd.DataFrame(rows, columns=[*POINT, "algorithm", "from", *_PAIRED])


_PAIRED = ["difference", "low", "high", "percent", "effect_size", "p_value", "trials", "failed"]
_PAIRED += ["percent_low", "percent_high"]


def _paired(new: pd.Series, old: pd.Series, new_max: pd.Series, old_max: pd.Series) -> list[float]:
    """Each end of an interval takes the unproven optima where they are least favourable to it."""
    change, least, most = estimate(new - old), estimate(new - old_max), estimate(new_max - old)
    p_value = 1.0 if least.mean * most.mean < 0 else max(least.p_value, most.p_value)
    sizes = percentage(new - old, old).mean, change.effect_size
    counts = change.trials, len(new - old) - change.trials
    in_percent = percentage(new - old_max, old_max).low, percentage(new_max - old, old).high
    return [change.mean, least.low, most.high, *sizes, p_value, *counts, *in_percent]


def stopped_as_asked(results: pd.DataFrame) -> pd.Series:
    """Mark the trials that ended at the parameter `gap` or `work`, and not at the time limit."""
    unproven = results["status"] == "unproven"
    return unproven & results["message"].str.match("stopped") if unproven.any() else unproven


def problems(results: pd.DataFrame) -> list[str]:
    """A line for each algorithm and way in which its trials went wrong, with the first example."""
    lines = []
    bad = results[(results["status"] != "ok") & ~stopped_as_asked(results)]
    for (algorithm, status), rows in bad.groupby(["algorithm", "status"], sort=False):
        first, total = rows.iloc[0], (results["algorithm"] == algorithm).sum()
        kept = "count with their best solution in the means and with their bound in the intervals"
        effect = kept if status == "unproven" else "are not in the means"
        lines.append(
            f"{algorithm}: {len(rows)} of {total} trials {status}, and {effect}. The first is "
            f"{first['trace']}, {first['parameter']}={first['value']}, trial {first['trial']}: "
            f"{first['message']}"
        )
    return lines
