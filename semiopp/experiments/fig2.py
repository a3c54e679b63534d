"""The protocol of Fig. 2: the sweeps over K behind that figure and behind the paper's claims."""

from typing import Any

from semiopp.experiments.design import PAPER
from semiopp.experiments.sweeps import SKIPPING
from semiopp.parameters import Parameters


def sweeps_for(table: str, parameters: Parameters) -> list[dict[str, Any]]:
    """Return the arguments of each sweep that makes a part of "fig2" or of "fig2_further"."""
    figure = (*PAPER, *parameters.algorithms)
    everyone = (*PAPER, *SKIPPING, *parameters.algorithms)
    algorithms = {
        "fig2": {"frequent": figure, "same_trip": figure},
        "fig2_further": {"frequent": SKIPPING, "same_trip": SKIPPING, "detour": everyone},
    }
    over_k = {"vary": "paths", "values": range(1, parameters.max_paths + 1)}
    proofs = {"gap": None, "work": None}  # whatever the user has set
    return [
        over_k | proofs | {"reading": reading, "algorithms": names}
        for reading, names in algorithms[table].items()
    ]
