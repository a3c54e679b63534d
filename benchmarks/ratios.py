"""The figures that are derived from the measurements: shares, gaps, and ratios of time."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.cases import GENERATED
from benchmarks.measure import FAST, NO_LIMIT, READABLE, SEARCH


def with_reference(results: pd.DataFrame) -> pd.DataFrame:
    """Add `best`: the known value, or else the highest quality that any method reached."""
    reached = results.groupby(["row", "source", "instance"])["quality"].transform("max")
    best = results["known"].fillna(reached)
    return results.assign(
        best=best,
        share=(results["quality"] / best).where(best > 0, 1.0),
        gap=(1 - results["quality"] / results["bound"]).where(results["bound"] != 0, 0.0),
    )


def at_scale(results: pd.DataFrame) -> Iterator[str]:
    """Yield a sentence for each measurement on large instances that the table does not show."""
    large = results[(results["row"] == "large") & (results["source"] == GENERATED)]
    if len(large):
        seconds = large.groupby("method")["seconds"].sum()
        ratio = seconds[READABLE] / seconds[FAST]
        yield f"In the large row, compiled BPT is {ratio:.0f} times as fast as the readable one."
    city = results[results["row"] == "city"]
    if len(city):
        yield f"The search of the city needs {city['peak'].iloc[-1] / 1000:.2f} GB."
        for name, method in ("BPT", FAST), ("Search", SEARCH):
            fixed = city[(city["method"] == method) & (city["limit"] == NO_LIMIT)]
            time, memory = (fixed[c].iloc[1] / fixed[c].iloc[0] for c in ("seconds", "growth"))
            yield (
                f"{name} takes {time:.1f} times the time and {memory:.1f} times the memory of a "
                "tenth of the city."
            )
