"""The four statements of the paper's Section 4, tested on the trials behind Fig. 2."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from semiopp import statistics
from semiopp.statistics import Bounded, Estimate, difference, estimate, percent
from semiopp_base import InputError

RISES = "Quality rises with K"
EQUAL = "Equals Oppt_opt at K = 1"
BEATS = "Beats Oppt_opt for K > 1"
CLOSE = "Close to the optimum"
CLOSENESS = 5.0  # percent of the optimum; the paper gives no figure

CRITERIA = {
    RISES: "The interval of the rise from K = 1 to the largest K lies above 0, and no single step "
    "from one K to the next has an interval below 0.",
    EQUAL: "In every trial both optima are proven, and agree to six decimals.",
    BEATS: "At every K > 1, the interval of the difference from Oppt_opt lies above 0.",
    CLOSE: "At every K, the interval of the shortfall from Semi_opt lies below "
    f"{CLOSENESS:g}% of Semi_opt's quality.",
}
VERDICTS = (
    "A claim holds if its criterion is met. It fails if an interval lies wholly on the wrong side, "
    "and is unclear otherwise. It is also unclear if one of its trials failed or is missing. If an "
    "optimum is unproven, an interval holds wherever it may lie. Where a criterion applies to "
    "every K, the tables show the K that is least favourable to the claim. An effect is a mean "
    "difference in average task quality, or for closeness the mean shortfall in percent. The "
    "effect size is that mean divided by the standard deviation."
)

COLUMNS = ["trace", "reading", "claim", "algorithm", "at"]
COLUMNS += ["effect", "low", "high", "effect_size", "trials", "verdict"]

Curve = dict[int, Bounded]
"""One algorithm's average task quality in each trial, at each K."""


class _Test(NamedTuple):
    """What the trials say about one claim for one algorithm."""

    at: str  # the K that is shown
    effect: Estimate  # the difference or the shortfall there
    holds: bool  # whether the claim's criterion is met
    fails: bool  # whether an interval lies wholly on the wrong side


def claims(results: pd.DataFrame) -> pd.DataFrame:
    """Test the claims. The table has a row for each trace, reading, claim and algorithm.

    Args:
        results: The trials behind Fig. 2.

    Raises:
        InputError: The trials lack one of the two optima, K = 1, or a larger K.
    """
    rows = []
    for (trace, reading), trials in results.groupby(["trace", "reading"], sort=False):
        trials = statistics.each_trial_once(trials)
        _require_fig2(trials, f"{trace} under the reading {reading}")
        for claim, algorithm, test, is_sound in _tests(trials):
            rows.append(
                {
                    "trace": trace,
                    "reading": reading,
                    "claim": claim,
                    "algorithm": algorithm,
                    "at": test.at,
                    "effect": test.effect.mean,
                    "low": test.effect.low,
                    "high": test.effect.high,
                    "effect_size": test.effect.effect_size,
                    "trials": test.effect.trials,
                    "verdict": _verdict(test) if is_sound else "unclear",
                }
            )
    return pd.DataFrame(rows, columns=COLUMNS)


def closeness(results: pd.DataFrame) -> pd.DataFrame:
    """Test "Close to the optimum" at each value of any sweep, such as one over budgets.

    Args:
        results: The trials of a sweep that has Semi_opt and some heuristics.

    Returns:
        A row for each trace, value and heuristic, with its `shortfall` in percent, the ends `low`
        and `high` of its interval, and the `verdict`.
    """
    rows = []
    panels = statistics.point_columns(results)[:-1]
    for panel, trials in statistics.each_trial_once(results).groupby(panels, sort=False):
        curves = _curves(trials)
        semi_opt = curves.pop("Semi_opt")
        for algorithm, value in product(curves, semi_opt):
            own, best = {value: curves[algorithm][value]}, {value: semi_opt[value]}
            test = _is_close(own, best)
            verdict = _verdict(test) if _is_complete(own) and _is_complete(best) else "unclear"
            shortfall = test.effect
            sizes = shortfall.mean, shortfall.low, shortfall.high
            rows.append((*panel, value, algorithm, *sizes, verdict))
    columns = [*panels, "value", "algorithm", "shortfall", "low", "high", "verdict"]
    return pd.DataFrame(rows, columns=columns)


def _require_fig2(trials: pd.DataFrame, where: str) -> None:
    missing = [name for name in ("Semi_opt", "Oppt_opt") if name not in set(trials["algorithm"])]
    values = set(trials["value"])
    if set(trials.get("parameter", ["paths"])) != {"paths"} or statistics.further_axes(trials):
        missing.append("a sweep over paths alone")
    elif 1 not in values or len(values) == 1:
        missing.append("both K = 1 and a larger K")
    if missing:
        raise InputError(f"the claims need {' and '.join(missing)}, which {where} lacks")


def _verdict(test: _Test) -> str:
    if test.holds:
        return "holds"
    return "fails" if test.fails else "unclear"


def _tests(trials: pd.DataFrame) -> Iterator[tuple[str, str, _Test, bool]]:
    """Yield each claim and algorithm with its test, and whether all trials for it are there."""
    curves = _curves(trials)
    complete = {name for name, curve in curves.items() if _is_complete(curve)}
    semi_opt = curves["Semi_opt"]
    oppt_opt = curves["Oppt_opt"]
    semi_opportunistic = [name for name in curves if name != "Oppt_opt"]
    heuristics = [name for name in semi_opportunistic if name != "Semi_opt"]

    for name in semi_opportunistic:
        yield RISES, name, _rises(curves[name]), name in complete
    yield EQUAL, "Semi_opt", _equals(semi_opt[1], oppt_opt[1]), _optima_are_proven(trials)
    for name in semi_opportunistic:
        yield BEATS, name, _beats(curves[name], oppt_opt), {name, "Oppt_opt"} <= complete
    for name in heuristics:
        yield CLOSE, name, _is_close(curves[name], semi_opt), {name, "Semi_opt"} <= complete


def _optima_are_proven(trials: pd.DataFrame) -> bool:
    """Return whether both optima are there and proven, in every trial at K = 1."""
    is_optimum = trials["algorithm"].isin(["Semi_opt", "Oppt_opt"])
    proven = is_optimum & (trials["value"] == 1) & (trials["status"] == "ok")
    return proven.sum() == 2 * trials["trial"].nunique()


def _curves(trials: pd.DataFrame) -> dict[str, Curve]:
    """Give every algorithm every trial at every K. One that it lacks has no value."""
    numbers = trials["trial"].unique()
    path_counts = sorted(trials["value"].unique())
    curves: dict[str, Curve] = {}
    for name, own in trials.groupby("algorithm", sort=False):
        curves[name] = {}
        for k in path_counts:
            found, at_most = statistics.bounded(own[own["value"] == k])
            curves[name][k] = Bounded(found.reindex(numbers), at_most.reindex(numbers))
    return curves


def _is_complete(curve: Curve) -> bool:
    return all(np.isfinite(point.found).all() for point in curve.values())


def _rises(curve: Curve) -> _Test:
    """Test that the quality rises from K = 1 to the largest K, and falls at no step."""
    largest = max(curve)
    rise = difference(curve[largest], curve[1])
    steps = list(pairwise(curve.values()))
    falls = any(difference(new, old).high < 0 for old, new in steps)
    # An unproven optimum may lie as high as its bound, and then the next step may go down.
    may_fall = any(estimate(new.found - old.at_most).high < 0 for old, new in steps)
    return _Test(
        at=f"K = 1 to {largest}",
        effect=rise,
        holds=rise.low > 0 and not may_fall,
        fails=rise.high <= 0 or falls,
    )


def _equals(semi_opt: Bounded, oppt_opt: Bounded) -> _Test:
    """Test that the two optima agree in every trial."""
    gaps = (semi_opt.found - oppt_opt.found).round(6)
    differ = gaps.any()
    return _Test(at="K = 1", effect=estimate(gaps), holds=not differ, fails=differ)


def _beats(curve: Curve, oppt_opt: Curve) -> _Test:
    """Test that an algorithm is better than Oppt_opt at every K above 1."""
    gains = {k: difference(curve[k], oppt_opt[k]) for k in curve if k > 1}
    losing = [k for k in gains if gains[k].high <= 0]
    worst = min(losing or gains, key=lambda k: gains[k].low)
    return _Test(
        at=f"K = {worst}",
        effect=gains[worst],
        holds=all(gain.low > 0 for gain in gains.values()),
        fails=bool(losing),
    )


def _is_close(curve: Curve, semi_opt: Curve) -> _Test:
    """Test that an algorithm comes close to the optimum at every K."""
    shortfalls = {k: _shortfall(curve[k], semi_opt[k]) for k in curve}
    too_far = [k for k in shortfalls if shortfalls[k].low > CLOSENESS]
    worst = max(too_far or shortfalls, key=lambda k: shortfalls[k].high)
    return _Test(
        at=f"K = {worst}",
        effect=shortfalls[worst],
        holds=all(shortfall.high < CLOSENESS for shortfall in shortfalls.values()),
        fails=bool(too_far),
    )


def _shortfall(own: Bounded, best: Bounded) -> Estimate:
    """Estimate by how many percent an algorithm falls short of the optimum."""
    found = percent(best.found - own.found, best.found)
    least = percent(best.found - own.at_most, best.found)
    most = percent(best.at_most - own.found, best.at_most)
    most = most.mask(np.isinf(best.at_most), 100.0)  # nothing is known of the optimum
    return statistics.estimate_between(found, least, most)
