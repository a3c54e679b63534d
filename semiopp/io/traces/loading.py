"""A trace's routes: the defaults for its kind, the choice of engine, and the cache."""

import hashlib
import os
from concurrent.futures import BrokenExecutor
from dataclasses import astuple
from pathlib import Path
from typing import Any

import pandas as pd

from semiopp import fingerprints
from semiopp.errors import InputError, RunError
from semiopp.io.files.notes import note
from semiopp.io.traces import cache
from semiopp.io.traces.finding import find_traces
from semiopp.io.traces.reading import digests, fingerprint, read_fixes
from semiopp.io.traces.sources import Source
from semiopp.parameters import Parameters
from semiopp.traces import engines
from semiopp.traces.area import BEIJING
from semiopp.traces.grid import Area, Grid
from semiopp.traces.routes import Count, Routes
from semiopp.traces.stages import Thinned, find_routes, find_trips

_DEFAULTS = Parameters()


def load_routes(
    trace: Source | pd.DataFrame | str | os.PathLike[str], parameters: Parameters = _DEFAULTS
) -> Routes:
    """Turn a trace into each user's ranked routes. The result is cached on disk.

    Args:
        trace: A trace that `find_traces` gave, a file, a folder, or a DataFrame of points.
        parameters: The thresholds for noise and stays, the area and the grid.
    """
    if isinstance(trace, str | os.PathLike):
        trace, *others = find_traces(trace)
        if others:
            note(f"Using {trace.label}. find_traces also gives {others[0].label}.")
    if not isinstance(trace, Source | pd.DataFrame):
        raise InputError(f"a trace is a path, a DataFrame or a Source, not {type(trace).__name__}")
    source = trace if isinstance(trace, Source) else Source("own", "Own trace")
    campus = source.kind == "nccu"
    size = parameters.grid or (10 if campus else 20)
    rules = engines.Rules(
        parameters.max_speed,
        parameters.stay_minutes,
        parameters.stay_radius or (50.0 if campus else 200.0),
        parameters.gap_minutes or (30.0 if campus else 20.0),
    )
    area = BEIJING if source.kind == "geolife" else None
    if parameters.box and not campus:
        area = Area(*parameters.box)
    content = fingerprint(trace) if isinstance(trace, Source) else _frame_digest(trace)
    code = fingerprints.of_module(read_fixes.__module__, find_trips.__module__)
    fixes_key: list[Any] = [source.kind, content, len(source.files), parameters.thin_seconds, code]
    if source.kind == "own":
        fixes_key += [_names(source), parameters.of_stage("file")]
    key = [*fixes_key, area and astuple(area), rules]
    engine = _engine(parameters.engine, key)
    key += [engine, engines.version(engine)]

    def trips() -> cache.Entry:
        _require(engine)
        try:
            return find_trips(
                _fixes(trace, parameters, fixes_key), area, rules, engine, source.label
            )
        except BrokenExecutor:
            raise RunError(
                f"{source.label}: a process was killed while finding stays, perhaps for lack of "
                "memory; engine=fastmob needs no extra processes"
            ) from None

    def routes() -> cache.Entry:
        found = cache.cached("trips", key, trips)
        return find_routes(found, size, parameters.min_cells, source.label)

    routes_key = [key, size, parameters.min_cells]
    entry = cache.cached("routes", routes_key, routes)
    counts = tuple(Count(*count) for count in entry["counts"])
    ranked = {
        reading: {user: tuple(map(tuple, routes)) for user, routes in users.items()}
        for reading, users in entry["ranked"].items()
    }
    provenance = {
        "files": len(source.files),
        "points": entry["read"],
        "users": counts[-1].kept + counts[-1].dropped,
        "stays": entry["stays"],
        "area": str(Area(*entry["area"])),
        "fingerprint": content,
        "engine": engine,
        "engine_version": engines.version(engine),
    }
    about = source.name, source.label, source.synthetic, Grid(Area(*entry["area"]), size)
    taken = {user: {tuple(route): n for route, n in own} for user, own in entry["taken"].items()}
    return Routes(*about, ranked, entry["visits"], counts, provenance, entry["density"], taken)


def _fixes(trace: Source | pd.DataFrame, parameters: Parameters, key: list[Any]) -> Thinned:
    """Return the thinned fixes. They are stored, so that other thresholds need no new reading."""

    def read() -> cache.Entry:
        fixes, users, counts, extent = read_fixes(trace, parameters)
        about = {"users": users, "counts": counts, "extent": extent and astuple(extent)}
        return about | {name: column.to_numpy() for name, column in fixes.items()}

    entry = cache.cached("fixes", key, read)
    users, counts, extent = (entry.pop(name) for name in ("users", "counts", "extent"))
    fixes = pd.DataFrame(entry, copy=False)
    return Thinned(fixes, users, [Count(*count) for count in counts], extent and Area(*extent))


def _engine(asked: str, key: list[Any]) -> str:
    """The engine to use. Trips that scikit-mobility has already found spare it the slow probe."""
    if asked == "fastmob" and not engines.version("fastmob") and engines.version("skmob"):
        note("fastmob is not installed. Using scikit-mobility, which finds the same routes.")
        return "skmob"
    if asked != "auto":
        return asked
    if not (version := engines.version("skmob")):
        return "fastmob"
    if cache.entry_path("trips", [*key, "skmob", version]).exists():
        return "skmob"
    if fault := engines.fault("skmob"):
        note(f"scikit-mobility is installed but does not work ({fault}). Using fastmob.")
        return "fastmob"
    return "skmob"


def _require(engine: str) -> None:
    if not any(map(engines.version, engines.LIBRARIES)):
        raise RunError(
            "reading a trace needs fastmob or scikit-mobility, and neither is installed. On an "
            "Intel Mac, which fastmob does not support, run `python make.py setup` in a clone"
        )
    if fault := engines.fault(engine):
        problem = f"{engines.LIBRARIES[engine]} does not work here ({fault})"
        if engine == "skmob":
            raise InputError(f"parameter engine: {problem}; use engine=fastmob")
        raise RunError(f"{problem}; install it again")


def _names(source: Source) -> list[tuple[str, str]]:
    """Each file's place among the others, with its digest: a file's name can be its user's id."""
    if not source.files:
        return []
    root = os.path.commonpath([Path(file.path).parent for file in source.files])
    names = [Path(file.path).relative_to(root).as_posix() for file in source.files]
    return list(zip(names, digests(source), strict=True))


def _frame_digest(frame: pd.DataFrame) -> str:
    frame = pd.DataFrame(frame)
    digest = hashlib.sha256(repr([*frame.dtypes.items(), frame.index.names]).encode())
    for values in (frame.index, *(column for _, column in frame.items())):
        try:
            hashes = pd.util.hash_pandas_object(values, index=False)
        except TypeError:  # lists, geometries and the like
            hashes = pd.util.hash_pandas_object(values.astype(str), index=False)
        digest.update(hashes.to_numpy().tobytes())
    return digest.hexdigest()
