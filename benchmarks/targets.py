"""Each target, what was measured for it, and whether that meets it."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.measure import CPSAT, EXACT, FAST, HIGHS, NO_LIMIT, READABLE, SEARCH

Verdict = tuple[str, str, bool | None]
SAME = 1e-9


def with_reference(results: pd.DataFrame) -> pd.DataFrame:
    """Add `best`: the known value, or else the highest quality that any method reached."""
    reached = results.groupby(["row", "source", "instance"])["quality"].transform("max")
    best = results["known"].fillna(reached)
    return results.assign(
        best=best,
        share=(results["quality"] / best).where(best > 0, 1.0),
        gap=(1 - results["quality"] / results["bound"]).where(results["bound"] != 0, 0.0),
    )


def verdicts(row: str, results: pd.DataFrame) -> Iterator[Verdict]:
    """The row's targets, judged on the results of one source."""
    by_method = {name: part.reset_index() for name, part in results.groupby("method")}
    judge = {
        "paper-size": _paper_size,
        "crowded": _crowded,
        "medium": _medium,
        "large": _large,
        "city": _city,
        "knapsack": _knapsack,
        "coverage": _coverage,
    }
    return judge[row](by_method)


def _paper_size(results: dict) -> Iterator[Verdict]:
    search, exact, highs = results[SEARCH], results[EXACT], results[HIGHS]
    mean, worst = search["share"].mean(), search["share"].min()
    yield "`search`: mean 99.9% of the optimum", f"{mean:.3%}", mean >= 0.999
    yield "`search`: worst 99%", f"{worst:.2%}", worst >= 0.99
    above = (search["bound"] / search["best"] - 1).mean()
    yield "`search`: bound within 1% on average", f"{above:.2%}", above <= 0.01
    for name, ours, part in (("search", search, 20), ("semi_opt", exact, 5)):
        time, baseline = ours["seconds"].sum(), highs["seconds"].sum()
        measured = f"1/{baseline / time:.0f} ({time:.2f} s against {baseline:.1f} s)"
        yield f"`{name}`: 1/{part} of HiGHS's time", measured, time * part <= baseline
    same = exact["optimal"] & ((exact["share"] - 1).abs() <= SAME)
    yield "`semi_opt`: all optima proven", f"{same.sum()} of {len(same)}", same.all()


def _crowded(results: dict) -> Iterator[Verdict]:
    exact = results[EXACT]
    proven, gap = exact["optimal"], exact["gap"].max()
    measured = f"{proven.sum()} of {len(proven)}"
    yield "`semi_opt`: three in four proven in 10 s", measured, proven.mean() >= 0.75
    yield "`semi_opt`: no gap above 0.2%", f"{gap:.2%}", gap <= 0.002
    rivals = [results[name] for name in (HIGHS, CPSAT) if name in results]
    theirs = pd.concat([r["seconds"].where(r["optimal"]) for r in rivals], axis=1).min(axis=1)
    in_time = (proven & (exact["seconds"] <= 2 * theirs + 1))[theirs.notna()]
    target = "`semi_opt`: a proof within 2t + 1 s where HiGHS or CP-SAT has one in t"
    yield target, f"{in_time.sum()} of {len(in_time)}", in_time.all()


def _medium(results: dict) -> Iterator[Verdict]:
    search, highs = results[SEARCH], results[HIGHS]
    shares = (highs["quality"] / search["quality"]).fillna(1.0)
    measured = "HiGHS reaches " + ", ".join(f"{share:.1%}" for share in shares) + " of it"
    yield "`search` in 2 s as good as HiGHS in 60 s", measured, (shares <= 1 + SAME).all()


def _large(results: dict) -> Iterator[Verdict]:
    gap = results[SEARCH]["gap"].max()
    yield "proven gap at most 2% in 10 s", f"{gap:.2%}", gap <= 0.02
    fast, readable = (results[method]["seconds"].sum() for method in (FAST, READABLE))
    measured = f"{readable / fast:.0f} times ({fast:.3f} s against {readable:.1f} s)"
    yield "compiled BPT 100 times as fast", measured, readable >= 100 * fast


def _city(results: dict) -> Iterator[Verdict]:
    timed = results[SEARCH].iloc[-1]
    measured = f"{timed['gap']:.2%} with {timed['pairs']:,} pairs"
    yield "proven gap at most 3% in 60 s", measured, timed["gap"] <= 0.03
    yield "at most 2 GB", f"{timed['peak'] / 1000:.2f} GB", timed["peak"] <= 2000
    for name, method in (("BPT", FAST), ("`search`", SEARCH)):
        fixed = results[method][results[method]["limit"] == NO_LIMIT]
        for what, column in (("time", "seconds"), ("memory", "growth")):
            ratio = fixed[column].iloc[1] / fixed[column].iloc[0]
            yield f"{name}: about 10 times the {what} of a tenth", f"{ratio:.1f} times", ratio <= 15


def _knapsack(results: dict) -> Iterator[Verdict]:
    search = results[SEARCH]
    found = search["share"] >= 1 - SAME
    measured = f"{found.sum()} of {len(found)}, in at most {search['seconds'].max():.2f} s"
    yield "all optima, 2 s each", measured, found.all()


def _coverage(results: dict) -> Iterator[Verdict]:
    search = results[SEARCH][results[SEARCH]["known"].notna()]
    if search.empty:
        yield "best known value, 10 s each", "no value is known", None
        return
    found, gap = search["share"] >= 1 - SAME, (1 - search["share"]).clip(lower=0).mean()
    measured = f"{found.sum()} of {len(found)}"
    yield "best known value on 8 of 10, 10 s each", measured, found.mean() >= 0.8
    yield "mean gap to it at most 0.1%", f"{gap:.3%}", gap <= 0.001
