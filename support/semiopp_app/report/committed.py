"""A run with other parameters, beside the committed run."""

from pathlib import Path
from typing import Any

import PIL.Image

from semiopp.experiments.results import read_results
from semiopp.home import committed_run
from semiopp.parameters.declared import DECLARED, as_text
from semiopp_app.record import read_record
from semiopp_app.report.findings import gains_at_largest_k
from semiopp_base.atomic import write
from semiopp_base.errors import InputError

PICTURE = "figures/fig2_committed.png"
_DAMAGED = (InputError, OSError, ValueError, LookupError, TypeError, AttributeError, SyntaxError)


def compare_with_committed(folder: Path, record: dict[str, Any]) -> dict[str, Any] | None:
    """Return what the report shows of the two runs, and copy the committed Fig. 2 to the folder.

    The result is None if the parameters are the same. It has only `obstacle`, "traces" or
    "files", if the runs cannot be compared.
    """
    committed = committed_run()
    try:
        old = read_record(committed / "data" / "results")
        if not (parameters := _other_parameters(old["parameters"], record["parameters"])):
            return None
        real = [name for name, trace in record["traces"].items() if not trace["synthetic"]]
        if not (shared := [name for name in real if name in old["traces"]]):
            return {"obstacle": "traces"}
        results = committed / "data" / "results", folder / "results"
        then, now = (gains_at_largest_k(read_results(each / "fig2.csv")) for each in results)
        comparison = {
            "obstacle": None,
            "parameters": parameters,
            "traces": shared,
            "left_out": sorted({*old["traces"], *record["traces"]} - {*shared}),
            "other_copies": [
                name
                for name in shared
                if old["traces"][name]["fingerprint"] != record["traces"][name]["fingerprint"]
            ],
            "gains": [(*k, now[k], then[k]) for k in now if k in then and k[0] in shared],
            "picture": PICTURE,
            **_verdicts(*results, shared),
        }
        with PIL.Image.open(committed / "figures" / "fig2.png") as image:
            image.verify()
        picture = (committed / "figures" / "fig2.png").read_bytes()
    except _DAMAGED:
        return {"obstacle": "files"} if record["changed"] else None
    write(folder / PICTURE, picture)
    return comparison


def _other_parameters(old: dict[str, str], new: dict[str, str]) -> list[tuple[str, str, str]]:
    """A parameter that is newer than the committed record counts as its default there."""
    defaults = {name: as_text(declared.default) for name, declared in DECLARED.items()}
    return [
        (name, value or "none", old.get(name, "not recorded") or "none")
        for name, value in new.items()
        if value != (defaults | old).get(name)
    ]


def _verdicts(old: Path, new: Path, traces: list[str]) -> dict[str, Any]:
    """Find the verdicts that changed, and count those that both runs have or only one has."""
    then, now = (read_results(folder / "claims.csv") for folder in (old, new))
    keys = ["trace", "reading", "claim", "algorithm"]
    then, now = (t.loc[t["trace"].isin(traces), [*keys, "trials", "verdict"]] for t in (then, now))
    both = now.merge(then, on=keys, suffixes=("", "_then"), validate="one_to_one")
    if both.empty or not both["verdict_then"].isin(["holds", "fails", "unclear"]).all():
        raise ValueError("no verdicts to compare")
    both["fewer_trials"] = (both["verdict"] == "unclear") & (both["trials"] < both["trials_then"])
    return {
        "changed": both[both["verdict"] != both["verdict_then"]].to_dict("records"),
        "compared": len(both),
        "unmatched": len(then) + len(now) - 2 * len(both),
    }
