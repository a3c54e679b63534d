"""Instances and solutions in files and tables; docs/files.md describes the formats.

Names are imported on first use, so reading JSON loads neither pandas nor folium.
"""

from importlib import import_module
from typing import Any

_MODULES = {
    "read_instance": "instance_files",
    "write_instance": "instance_json",
    "instance_from_dict": "instance_json",
    "instance_to_dict": "instance_json",
    "instance_from_tables": "instance_tables",
    "read_solution": "solution_files",
    "write_solution": "solution_files",
    "solution_frame": "solution_table",
    "solution_geojson": "geojson",
    "solution_map": "webmap",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
