"""Task assignment for semi-opportunistic mobile crowdsensing (Gong, Zhang and Li).

Start with the notebooks. docs/api.md lists the public names, and docs/development.md the modules.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from semiopp.feasibility import InfeasibleError, check
from semiopp.parameters import Parameters
from semiopp.problem import Assignment, Instance, Path, Solution, Task, Worker
from semiopp.solve import solve
from semiopp_base import InputError, RunError, submodule

__version__ = "2.0.0"

# These names need large libraries, so each is imported from its module when it is first used.
_MODULES = {
    "Run": "semiopp.run",
    "find_traces": "semiopp.traces.finding",
    "instance_from_dict": "semiopp_app.formats.instance_json",
    "instance_from_tables": "semiopp_app.formats.instance_tables",
    "instance_to_dict": "semiopp_app.formats.instance_json",
    "load_routes": "semiopp.traces.loading",
    "make_instance": "semiopp.instances",
    "read_geolife": "semiopp.traces.reading",
    "read_instance": "semiopp_app.formats.instance_files",
    "read_one": "semiopp.traces.reading",
    "read_solution": "semiopp_app.formats.solution_files",
    "solution_frame": "semiopp_app.formats.solution_table",
    "solution_geojson": "semiopp_app.formats.geojson",
    "solution_map": "semiopp_app.formats.webmap",
    "sweep": "semiopp.experiments.sweeps",
    "write_instance": "semiopp_app.formats.instance_json",
    "write_mps": "semiopp_app.formats.mps",
    "write_report": "semiopp_app.sweep",
    "write_solution": "semiopp_app.formats.solution_files",
}

if TYPE_CHECKING:  # editors and type checkers read these imports instead
    from semiopp.experiments.sweeps import sweep
    from semiopp.instances import make_instance
    from semiopp.run import Run
    from semiopp.traces.finding import find_traces
    from semiopp.traces.loading import load_routes
    from semiopp.traces.reading import read_geolife, read_one
    from semiopp_app.formats.geojson import solution_geojson
    from semiopp_app.formats.instance_files import read_instance
    from semiopp_app.formats.instance_json import (
        instance_from_dict,
        instance_to_dict,
        write_instance,
    )
    from semiopp_app.formats.instance_tables import instance_from_tables
    from semiopp_app.formats.mps import write_mps
    from semiopp_app.formats.solution_files import read_solution, write_solution
    from semiopp_app.formats.solution_table import solution_frame
    from semiopp_app.formats.webmap import solution_map
    from semiopp_app.sweep import write_report
else:

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            return getattr(import_module(_MODULES[name]), name)
        return submodule(__name__, name)


__all__ = [
    "Assignment", "InfeasibleError", "InputError", "Instance", "Parameters", "Path", "Run",
    "RunError", "Solution", "Task", "Worker", "check", "find_traces", "instance_from_dict",
    "instance_from_tables", "instance_to_dict", "load_routes", "make_instance", "read_geolife",
    "read_instance", "read_one", "read_solution", "solution_frame", "solution_geojson",
    "solution_map", "solve", "sweep", "write_instance", "write_mps", "write_report",
    "write_solution",
]  # fmt: skip


def __dir__() -> list[str]:
    return __all__
