"""The four statements of the paper's Section 4, tested on the trials behind Fig. 2."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from semiopp.experiments.statistics import Estimate, at_bounds, by_trial, estimate, percent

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
    "and is unclear otherwise. It is also unclear if one of its trials failed, or if an optimum "
    "is unproven and its upper bound would give another verdict. Where a criterion applies to "
    "every K, the tables show the K that is least favourable to the claim. An effect is a mean "
    "difference in average task quality, or for closeness the mean shortfall in percent. The "
    "effect size is that mean divided by the standard deviation."
)

_Row = tuple[str, str, str, Estimate, bool, bool]


def claims(results: pd.DataFrame) -> pd.DataFrame:
    """Test the claims. The table has a row for each trace, reading, claim and algorithm.

    Args:
        results: The trials behind Fig. 2.
    """
    table = _judged(results)
    for name in results.loc[results["status"] == "unproven", "algorithm"].unique():
        # An unproven optimum lies between its solution and its bound. A verdict must hold at both.
        raised = _judged(at_bounds(results, results["algorithm"] == name))
        table.loc[table["verdict"] != raised["verdict"], "verdict"] = "unclear"
    return table


def _judged(results: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (trace, reading), trials in results.groupby(["trace", "reading"], sort=False):
        failed = set(trials.loc[~np.isfinite(trials["average_quality"]), "algorithm"])
        open_at_1 = set(trials.query("status != 'ok' and value == 1")["algorithm"])
        for claim, name, where, effect, holds, fails in _tests(by_trial(trials).loc[trace]):
            others = {RISES: set(), CLOSE: {"Semi_opt"}}.get(claim, {"Oppt_opt"})
            sound = not (open_at_1 if claim == EQUAL else failed) & {name, *others}
            verdict = "holds" if sound and holds else "fails" if sound and fails else "unclear"
            rows.append((trace, reading, claim, name, where, *effect[:4], effect.trials, verdict))
    columns = "trace reading claim algorithm at effect low high effect_size trials verdict"
    return pd.DataFrame(rows, columns=columns.split())


def _tests(wide: pd.DataFrame) -> Iterator[_Row]:
    at = {k: trials.droplevel("value") for k, trials in wide.groupby("value")}
    last = max(at)
    names = [name for name in wide.columns if name != "Oppt_opt"]

    for name in names:
        rise = estimate(at[last][name] - at[1][name])
        falls = any(estimate(at[k][name] - at[k - 1][name]).high < 0 for k in at if k > 1)
        holds, fails = rise.low > 0 and not falls, rise.high <= 0 or falls
        yield RISES, name, f"K = 1 to {last}", rise, holds, fails

    gaps = (at[1]["Semi_opt"] - at[1]["Oppt_opt"]).round(6)
    yield EQUAL, "Semi_opt", "K = 1", estimate(gaps), not gaps.any(), bool(gaps.any())

    for name in names:
        gains = {k: estimate(at[k][name] - at[k]["Oppt_opt"]) for k in at if k > 1}
        losing = [k for k in gains if gains[k].high <= 0]
        k = min(losing or gains, key=lambda k: gains[k].low)
        yield BEATS, name, f"K = {k}", gains[k], gains[k].low > 0, bool(losing)

    for name in (name for name in names if name != "Semi_opt"):
        lost = {k: estimate(percent(t["Semi_opt"] - t[name], t["Semi_opt"])) for k, t in at.items()}
        far = [k for k in lost if lost[k].low > CLOSENESS]
        k = max(far or lost, key=lambda k: lost[k].high)
        yield CLOSE, name, f"K = {k}", lost[k], lost[k].high < CLOSENESS, bool(far)
