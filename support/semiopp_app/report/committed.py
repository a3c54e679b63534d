"""A run with other parameters, beside the committed run.

Both are cut down to the trials that they share. Otherwise a run with few trials would seem to
differ because of its parameters, where it differs only by chance.
"""

from pathlib import Path
from typing import Any

import pandas as pd

from semiopp.experiments.claims import claims
from semiopp.experiments.results import read_results
from semiopp.home import committed_results
from semiopp.output.figures import draw
from semiopp.output.files import save_figure
from semiopp.parameters.declared import DECLARED, as_text
from semiopp_app.record import read_record
from semiopp_app.report.findings import gains_at_largest_k
from semiopp_base import InputError, RunError, temporary_folder
from semiopp_readers import write_csv

PICTURE = "figures/fig2_committed"
TRIAL = ["trace", "reading", "value", "algorithm", "trial"]


def compare_with_committed(folder: Path, record: dict[str, Any]) -> dict[str, Any] | None:
    """Return what the report shows of the two runs, and draw the committed Fig. 2 in the folder.

    The result is None if the parameters are the same. It has only `obstacle`, "traces" or
    "files", if the runs cannot be compared.
    """
    try:
        old = read_record(committed_results())
        if not (parameters := _other_parameters(old["parameters"], record["parameters"])):
            return None
        real = [name for name, trace in record["traces"].items() if not trace["synthetic"]]
        if not (shared := [name for name in real if name in old["traces"]]):
            return {"obstacle": "traces"}
        then, now = _shared_trials(folder / "results", "fig2")
        further_then, further_now = _shared_trials(folder / "results", "fig2_further")
        gains_then, gains_now = gains_at_largest_k(then), gains_at_largest_k(now)
        verdicts = claims(pd.concat([now, further_now])).merge(
            claims(pd.concat([then, further_then])),
            on=["trace", "reading", "claim", "algorithm"],
            suffixes=("", "_then"),
        )
        with temporary_folder() as results:
            write_csv(then, results / "fig2.csv")
            figure = draw("fig2", results)
    except (InputError, RunError, KeyError):
        return {"obstacle": "files"} if record["changed"] else None
    assert figure
    save_figure(figure, folder / PICTURE)
    return {
        "obstacle": None,
        "parameters": parameters,
        "traces": shared,
        "trials": then["trial"].nunique(),
        "left_out": sorted({*old["traces"], *record["traces"]} - {*shared}),
        "other_copies": [
            name
            for name in shared
            if old["traces"][name]["fingerprint"] != record["traces"][name]["fingerprint"]
        ],
        "gains": [
            (*key, gains_now[key], gains_then[key]) for key in gains_now if key in gains_then
        ],
        "picture": f"{PICTURE}.png",
        "changed": verdicts.query("verdict != verdict_then").to_dict("records"),
        "compared": len(verdicts),
    }


def _other_parameters(old: dict[str, str], new: dict[str, str]) -> list[tuple[str, str, str]]:
    """A parameter that is newer than the committed record counts as its default there."""
    defaults = {name: as_text(declared.default) for name, declared in DECLARED.items()}
    return [
        (name, value or "none", old.get(name, "not recorded") or "none")
        for name, value in new.items()
        if value != (defaults | old).get(name)
    ]


def _shared_trials(results: Path, name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the committed trials that the run has too, and the run's that are committed too."""
    then, now = (read_results(folder / f"{name}.csv") for folder in (committed_results(), results))
    shared = then[TRIAL].merge(now[TRIAL])
    if shared.empty:
        raise InputError(f"{name}.csv has none of the run's trials")
    return then.merge(shared), now.merge(shared)
