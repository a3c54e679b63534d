"""Task assignment for semi-opportunistic mobile crowdsensing (Gong, Zhang and Li).

Names are imported on first use, so `import semiopp` loads no heavy library.
"""

from importlib import import_module
from typing import Any

from semiopp.errors import InputError, RunError
from semiopp.parameters import Parameters
from semiopp.problem import Assignment, Instance, Path, Solution, Task, Worker

__version__ = "1.0.0"

_LAZY = {
    "solve": "solving",
    "write_mps": "algorithms.mps",
    "check": "feasibility",
    "InfeasibleError": "feasibility",
    "read_instance": "formats",
    "write_instance": "formats",
    "instance_from_dict": "formats",
    "instance_to_dict": "formats",
    "instance_from_tables": "formats",
    "read_solution": "formats",
    "write_solution": "formats",
    "solution_frame": "formats",
    "solution_geojson": "formats",
    "solution_map": "formats",
    "find_traces": "traces",
    "load_routes": "traces",
    "make_instance": "instances",
    "sweep": "experiments.sweeps",
    "Run": "runs.run",
}

__all__ = [
    "Assignment",
    "InputError",
    "Instance",
    "Parameters",
    "Path",
    "RunError",
    "Solution",
    "Task",
    "Worker",
]
__all__ += _LAZY


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'semiopp' has no attribute {name!r}")
    return getattr(import_module(f"semiopp.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
