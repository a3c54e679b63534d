"""What earlier releases offered, and today's code has in another form."""

from typing import Any

from semiopp.algorithms.compiled import as_solution, to_arrays
from semiopp.experiments.axes import axes_of, settings_of
from semiopp.parameters import Parameters
from semiopp.problem import Instance, Solution
from semiopp_search import search
from semiopp_search.controls import ONE_THREAD, Controls


def variations(vary: str, values: Any, parameters: Parameters) -> list[Parameters]:
    """Return the parameters at each distinct value, checked."""
    settings = settings_of(axes_of(vary, values, None, ()), parameters, {}, {})
    return [setting.parameters for setting in settings]


class Search(search.Search):
    """One search, which takes an Instance and gives a Solution."""

    def __init__(
        self,
        instance: Instance,
        time_limit: float | None,
        seed: int,
        controls: Controls = ONE_THREAD,
    ) -> None:
        super().__init__(to_arrays(instance), time_limit, seed, controls)
        self.instance = instance

    def solution(self) -> Solution:
        return as_solution(self.instance, self.original, self.result())
