"""The one table of the package's public names, and of the paths that earlier releases had.

A name is loaded only when it is used, so `import semiopp` stays quick. This table is also the only
way from `semiopp` to the program above it, `semiopp_app`.

Each row gives the places that now hold the contents of a path below `semiopp`. A place is a module,
"module:some,names" or a notebook. One that starts with a dot is below `semiopp`, and may itself be
a former path. A package takes its submodules along, unless they have rows of their own.
"""

import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

PUBLIC = """
    .run:Run .instances:make_instance .experiments.sweeps:sweep
    semiopp_app.sweep:write_report
    .traces.finding:find_traces .traces.loading:load_routes .traces.points:read_geolife,read_one
    semiopp_app.formats.instance_files:read_instance
    semiopp_app.formats.instance_json:instance_from_dict,instance_to_dict,write_instance
    semiopp_app.formats.instance_tables:instance_from_tables
    semiopp_app.formats.solution_files:read_solution,write_solution
    semiopp_app.formats.solution_table:solution_frame
    semiopp_app.formats.geojson:solution_geojson
    semiopp_app.formats.webmap:solution_map
    semiopp_app.formats.mps:write_mps
"""

FORMER = {
    # Release 1.0.0
    "algorithms": ".solve:solve .algorithms.table:ALGORITHMS,Algorithm,resolve",
    "algorithms.answers": ".algorithms.checking",
    "algorithms.arguments": ".validation",
    "algorithms.fast": ".solver",
    "algorithms.mps": ".io.mps",
    "algorithms.plain": ".algorithms.branch_and_cut",
    "algorithms.registry": ".algorithms.table",
    "algorithms.solvers": ".solver.mip",
    "cli": "semiopp_app.cli",
    "experiments.comparison": ".runner.comparison",
    "experiments.fingerprints": ".fingerprints",
    "experiments.jobs": "semiopp_jobs.store:failure",
    "experiments.own_code": ".runner.trials.own_code",
    "experiments.parallel": ".runner.trials.parallel",
    "experiments.store": ".runner.trials.store",
    "experiments.timing": "14_heuristics.ipynb",
    "files": ".io.files",
    "formats": ".io.formats",
    "io.files.numbers": ".parameters.numbers",
    "io.traces.own.cells": ".io.files.cells",
    "parameters.reference": ".runner.reference",
    "plots.gallery": ".runner.figures",
    "plots.questions": "13_sources_of_gain.ipynb 14_heuristics.ipynb",
    "plots.style": ".output.files:save_figure",
    "plots.traces": "01_traces.ipynb",
    "report": ".runner.report",
    "runs": ".runner",
    "solver.bound": ".solver.lagrangian",
    "solver.chance": ".solver.rng",
    "solver.columns": ".solver.column_generation",
    "solver.cover": ".solver.tabu",
    "solver.crews": ".solver.hiring_bound",
    "solving": ".solve",
    "traces": ".traces.sources:Source .:find_traces,load_routes,read_geolife,read_one",
    "traces.cache": "semiopp_jobs.array_cache:load",
    "traces.geolife": ".io.traces.geolife",
    "traces.listing": ".io.traces.listing",
    "traces.one": ".io.traces.one_simulator",
    "traces.own": ".io.traces.own",
    "traces.rows": ".io.traces.rows",
    "traces.sources": "semiopp_readers.one_simulator:looks_like_one",
    "validation": ".algorithms.options:clean_options",
    # Release 1.1.0
    "errors": "semiopp_base.errors",
    "experiments.statistics": ".statistics",
    "fingerprints": "semiopp_base.fingerprints .experiments.stored:of_instance=instance_key",
    "io": "",
    "io.files": "semiopp_readers.tables",
    "io.files.atomic": "semiopp_base.atomic",
    "io.files.binary": "semiopp_readers.binary",
    "io.files.cells": "semiopp_readers.tables.values",
    "io.files.layout": "semiopp_readers.tables.header",
    "io.files.locks": "semiopp_base.locks",
    "io.files.notes": "semiopp_base.notes semiopp_readers.dropped .errors:shown",
    "io.files.tables": "semiopp_readers.tables.writing",
    "io.files.text": "semiopp_readers.text",
    "io.formats": """semiopp_app.formats .:instance_from_dict,instance_from_tables,instance_to_dict
        .:read_instance,read_solution,solution_frame,solution_geojson,solution_map
        .:write_instance,write_solution""",
    "io.formats.table": "semiopp_app.formats.input_table",
    "io.formats.values": "semiopp_app.formats.values semiopp_readers.numbers",
    "io.home": ".home",
    "io.mps": "semiopp_app.formats.mps",
    "io.results": ".experiments.results",
    "io.settings": ".parameters.settings",
    "io.traces": ".traces",
    "io.traces.geolife": "semiopp_readers.geolife",
    "io.traces.listing": "semiopp_readers.listing",
    "io.traces.one_simulator": "semiopp_readers.one_simulator",
    "io.traces.overlap": "semiopp_readers.points.overlap",
    "io.traces.own": "semiopp_readers.points .traces.points:read_points",
    "io.traces.own.sources": "semiopp_readers.points.blocks",
    "io.traces.own.users": "semiopp_readers.points.users semiopp_readers.points.user_column",
    "io.traces.retries": "semiopp_readers.download.retries",
    "io.traces.rows": "semiopp_readers.lines",
    "io.traces.transfer": "semiopp_readers.download.transfer",
    "limits": "semiopp_base.limits",
    "parameters.kinds": "semiopp_readers.kinds",
    "parameters.layouts": "semiopp_readers.layouts",
    "parameters.numbers": "semiopp_readers.numbers",
    "problem": "semiopp_base.rounding:TOLERANCE,capacity",
    "runner": "semiopp_app",
    "runner.aliases": ".names",
    "runner.cells": ".output.tagged_cells",
    "runner.display": ".output.display",
    "runner.figures": ".output.figures semiopp_app.redraw",
    "runner.folders": ".output.folders semiopp_app.staging",
    "runner.latex": "semiopp_readers.tables.latex",
    "runner.notebooks": "semiopp_app.execution .home:find_notebooks .solver.processes:environment",
    "runner.output": ".output.files",
    "runner.question": "semiopp_app.sweep",
    "runner.report": "semiopp_app.report semiopp_app.report:findings",
    "runner.report.cells": "semiopp_app.report.rendering",
    "runner.reuse": "semiopp_app.reproduce",
    "runner.run": ".run",
    "runner.solving": ".solve",
    "runner.solving.answers": ".algorithms.checking",
    "runner.solving.calling": ".solve",
    "runner.solving.registry": ".algorithms.table",
    "runner.trials": "semiopp_jobs",
    "runner.trials.calls": ".experiments.stored",
    "runner.trials.jobs": ".experiments.jobs",
    "runner.trials.stops": ".experiments.stops",
    "runner.trials.store": "semiopp_jobs.store .experiments.stored:Store=trial_store",
    "runner.trials.sweep": ".experiments.sweeps",
    "runner.trials.table": ".experiments.trials",
    "runner.trials.timing": ".experiments.stored",
    "solver": "semiopp_search",
    "solver.baseline": ".algorithms.baseline",
    "solver.bpt": "semiopp_search.bpt .algorithms.compiled:fast_bpt",
    "solver.exact": "semiopp_search.exact .algorithms.exact:prove",
    "solver.mip": "semiopp_search.mip .algorithms.mip:on_either",
    "solver.mip.branch_and_cut": ".algorithms.branch_and_cut",
    "solver.mip.gurobipy_on_highs": ".algorithms.gurobipy_on_highs",
    "solver.mip.program": "semiopp_search.mip.program .algorithms.mip:scaled",
    "solver.options": ".algorithms.options",
    "solver.processes": "semiopp_base.processes",
    "solver.search": "semiopp_search.search .algorithms.search:search semiopp_app.former:Search",
    "statistics": ".output.sentences:percent_text .experiments.stops:problems,stopped_as_asked",
    "temporary": "semiopp_base.temporary",
    # Release 1.2.0
    "experiments.sweeps": """.experiments.jobs:contenders .experiments.trials:Point
        semiopp_app.former:variations""",
}


def table() -> dict[str, list[str]]:
    """Return the places for each path, all under their full names."""
    rows = {"": PUBLIC} | FORMER
    return {_in_full(f".{path}"): list(map(_in_full, rows[path].split())) for path in rows}


def install() -> None:
    """Make the table's paths and names work."""
    # A checkout may have been installed, or put on the import path, before it had this folder.
    support = Path(__file__).resolve().parents[1] / "support"
    if (support / "semiopp_base").is_dir() and str(support) not in sys.path:
        sys.path.append(str(support))
    from semiopp_base.aliases import Aliases

    Aliases("semiopp", table(), _load).install()


def _in_full(place: str) -> str:
    module, colon, names = place.partition(":")
    if module.startswith("."):
        module = f"semiopp{module}".rstrip(".")
    return module + colon + names


@cache
def _load(place: str) -> ModuleType:
    if place.endswith(".ipynb"):
        return import_module("semiopp.output.tagged_cells").definitions(place)
    return import_module(place)
