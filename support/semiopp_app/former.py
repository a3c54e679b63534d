"""What the notebooks of release 1.0.0 use, and today's code has in another form."""

from semiopp.algorithms.compiled import as_solution, to_arrays
from semiopp.problem import Instance, Solution
from semiopp_search import search
from semiopp_search.controls import ONE_THREAD, Controls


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
