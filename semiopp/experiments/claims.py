"""The four statements of the paper's Section 4, tested on the trials behind Fig. 2."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from semiopp.errors import InputError
from semiopp.experiments import statistics
from semiopp.experiments.statistics import Bounded, Estimate, difference, estimate, percent

RISES, EQUAL, BEATS, CLOSE = (
    "Quality rises with K",
    "Equals Oppt_opt at K = 1",
    "Beats Oppt_opt for K > 1",
    "Close to the optimum",
)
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
    """What the trials say about one claim for one algorithm, at the K that is shown."""

    at: str
    effect: Estimate
    holds: bool
    fails: bool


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
        for claim, name, test, is_sound in _tests(trials):
            mean, low, high, effect_size, _, count = test.effect
            names = trace, reading, claim, name, test.at
            rows.append((*names, mean, low, high, effect_size, count, _verdict(test, is_sound)))
    return pd.DataFrame(rows, columns=COLUMNS)


def _require_fig2(trials: pd.DataFrame, where: str) -> None:
    missing = [name for name in ("Semi_opt", "Oppt_opt") if name not in set(trials["algorithm"])]
    values = set(trials["value"])
    if set(trials.get("parameter", ["paths"])) != {"paths"}:
        missing.append("a sweep over paths alone")
    elif 1 not in values or len(values) == 1:
        missing.append("both K = 1 and a larger K")
    if missing:
        raise InputError(f"the claims need {' and '.join(missing)}, which {where} lacks")


def _verdict(test: _Test, is_sound: bool) -> str:
    if is_sound and test.holds:
        return "holds"
    return "fails" if is_sound and test.fails else "unclear"


def _tests(trials: pd.DataFrame) -> Iterator[tuple[str, str, _Test, bool]]:
    """Yield each claim and algorithm with its test, and whether all trials for it are there."""
    curves = _curves(trials)
    complete = {name for name, curve in curves.items() if _is_complete(curve)}
    semi, oppt = curves["Semi_opt"], curves["Oppt_opt"]
    semi_opportunistic = [name for name in curves if name != "Oppt_opt"]

    for name in semi_opportunistic:
        yield RISES, name, _rises(curves[name]), name in complete

    optima = trials[(trials["value"] == 1) & trials["algorithm"].isin(["Semi_opt", "Oppt_opt"])]
    proven = (optima["status"] == "ok").sum() == len(semi[1].found) + len(oppt[1].found)
    yield EQUAL, "Semi_opt", _equals(semi[1], oppt[1]), proven

    for name in semi_opportunistic:
        yield BEATS, name, _beats(curves[name], oppt), {name, "Oppt_opt"} <= complete

    for name in semi_opportunistic:
        if name != "Semi_opt":
            yield CLOSE, name, _is_close(curves[name], semi), {name, "Semi_opt"} <= complete


def _curves(trials: pd.DataFrame) -> dict[str, Curve]:
    """Give every algorithm every trial at every K. One that it lacks has no value."""
    numbers, counts = trials["trial"].unique(), sorted(trials["value"].unique())
    curves: dict[str, Curve] = {}
    for name, own in trials.groupby("algorithm", sort=False):
        curves[name] = {}
        for k in counts:
            found, at_most = statistics.bounded(own[own["value"] == k])
            curves[name][k] = Bounded(found.reindex(numbers), at_most.reindex(numbers))
    return curves


def _is_complete(curve: Curve) -> bool:
    return all(np.isfinite(point.found).all() for point in curve.values())


def _rises(curve: Curve) -> _Test:
    last = max(curve)
    rise = difference(curve[last], curve[1])
    steps = list(pairwise(curve.values()))
    falls = any(difference(new, old).high < 0 for old, new in steps)
    may_fall = any(estimate(new.found - old.at_most).high < 0 for old, new in steps)
    holds, fails = rise.low > 0 and not may_fall, rise.high <= 0 or falls
    return _Test(f"K = 1 to {last}", rise, holds, fails)


def _equals(semi: Bounded, oppt: Bounded) -> _Test:
    gaps = (semi.found - oppt.found).round(6)
    return _Test("K = 1", estimate(gaps), holds=not gaps.any(), fails=gaps.any())


def _beats(curve: Curve, oppt: Curve) -> _Test:
    gains = {k: difference(curve[k], oppt[k]) for k in curve if k > 1}
    losing = [k for k, gain in gains.items() if gain.high <= 0]
    worst = min(losing or gains, key=lambda k: gains[k].low)
    holds = all(gain.low > 0 for gain in gains.values())
    return _Test(f"K = {worst}", gains[worst], holds, fails=bool(losing))


def _is_close(curve: Curve, semi: Curve) -> _Test:
    shortfalls = {k: _shortfall(curve[k], semi[k]) for k in curve}
    far = [k for k, shortfall in shortfalls.items() if shortfall.low > CLOSENESS]
    worst = max(far or shortfalls, key=lambda k: shortfalls[k].high)
    holds = all(shortfall.high < CLOSENESS for shortfall in shortfalls.values())
    return _Test(f"K = {worst}", shortfalls[worst], holds, fails=bool(far))


def _shortfall(own: Bounded, best: Bounded) -> Estimate:
    """Estimate by how many percent an algorithm falls short of the optimum."""
    found = percent(best.found - own.found, best.found)
    least = percent(best.found - own.at_most, best.found)
    most = percent(best.at_most - own.found, best.at_most).mask(np.isinf(best.at_most), 100.0)
    return statistics.estimate_between(found, least, most)
