"""Task assignment for semi-opportunistic mobile crowdsensing (Gong, Zhang and Li).

Start with the notebooks. docs/api.md lists the public names, and docs/development.md the modules.
"""

from typing import TYPE_CHECKING

from semiopp import names

names.install()  # before any other module of ours is imported

from semiopp.feasibility import InfeasibleError, check
from semiopp.parameters import Parameters
from semiopp.problem import Assignment, Instance, Path, Solution, Task, Worker
from semiopp.solve import solve
from semiopp_base.errors import InputError, RunError

__version__ = "1.3.0"

# These names need large libraries. Editors and type checkers read the imports, and a running
# program loads each name when it is first used, by the table in names.py.
if TYPE_CHECKING:
    from semiopp.experiments.sweeps import sweep
    from semiopp.instances import make_instance
    from semiopp.run import Run
    from semiopp.traces.finding import find_traces
    from semiopp.traces.loading import load_routes
    from semiopp.traces.points import read_geolife, read_one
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
