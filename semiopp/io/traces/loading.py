"""A trace's routes: the defaults for its kind, the choice of engine, and the cache."""

import hashlib
import os
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from dataclasses import astuple
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from semiopp import fingerprints, limits
from semiopp.errors import InputError, RunError
from semiopp.io.files.notes import note, redirected
from semiopp.io.traces import cache
from semiopp.io.traces.finding import find_traces
from semiopp.io.traces.reading import digests, fingerprint, read_fixes
from semiopp.io.traces.sources import LABELS, Source
from semiopp.io.traces.summary import (
    abridged,
    doubts_about_routes,
    doubts_about_stays,
    facts_of,
    summary,
)
from semiopp.parameters import Parameters
from semiopp.traces import engines
from semiopp.traces.area import BEIJING, dense_area
from semiopp.traces.grid import Area, Grid
from semiopp.traces.routes import Count, Routes
from semiopp.traces.stages import Thinned, find_routes, find_trips

_DEFAULTS = Parameters()


def load_routes(
    trace: Source | pd.DataFrame | str | os.PathLike[str],
    parameters: Parameters = _DEFAULTS,
    *,
    say: Callable[[str], object] | None = None,
) -> Routes:
    """Turn a trace into each user's ranked routes. The result is cached on disk.

    Args:
        trace: A trace that `find_traces` gave, a file, a folder, or a DataFrame of points.
        parameters: The thresholds for noise and stays, the area and the grid.
        say: A function that gets a summary of the files, columns, users, times and area before
            the work on them starts. By default, that of your own trace is logged as a warning.
    """
    if isinstance(trace, str | os.PathLike):
        trace, *others = find_traces(trace)
        if others:
            note(f"Using {trace.label}. find_traces also gives {others[0].label}.")
    if not isinstance(trace, Source | pd.DataFrame):
        raise InputError(f"a trace is a path, a DataFrame or a Source, not {type(trace).__name__}")
    source = trace if isinstance(trace, Source) else Source("own", "Own trace")
    campus, own = source.kind == "nccu", source.kind == "own"
    parameters = parameters.with_layout() if own else parameters
    size = parameters.grid or (10 if campus else 20)
    rules = engines.Rules(
        parameters.max_speed,
        parameters.stay_minutes,
        parameters.stay_radius or (50.0 if campus else 200.0),
        parameters.gap_minutes or (30.0 if campus else 20.0),
        parameters.stay_fixes or 1,
    )
    content = fingerprint(trace) if isinstance(trace, Source) else _frame_digest(trace)
    code = fingerprints.of_module(__name__)
    fixes_key: list[Any] = [source.kind, content, len(source.files), parameters.thin_seconds, code]
    if own:
        fixes_key += [_names(source), parameters.of_stage("file"), parameters.max_speed]

    # Messages name the files by their paths, so a trace that has moved is read again for them.
    paths = [str(file) for file in source.files]
    reading_key = [fixes_key, paths if source.kind != "geolife" else ()]
    read = partial(_read, trace, parameters, reading_key)
    with limits.within_memory(paths[0] if len(paths) == 1 else source.label):
        facts = cache.cached("facts", reading_key, lambda: read()["facts"])
    area = BEIJING if source.kind == "geolife" else facts["area"] and Area(*facts["area"])
    if parameters.box and not campus:
        area = Area(*parameters.box, geographic=not own or parameters.units != "metres")
    is_new = own or source.label not in LABELS.values()
    if say := say or (note if is_new else None):
        say(summary(source, facts, area))
    for message in facts["notes"]:
        note(message)

    # The ids count, since they may come from the name of a folder.
    key = [*fixes_key, facts["ids"], area and astuple(area), rules]
    engine = _engine(parameters.engine, key)
    key += [engine, engines.version(engine)]

    def trips() -> cache.Entry:
        _require(engine)
        try:
            with limits.within_memory(source.label):
                return find_trips(_thinned(read()), area, rules, engine, source.label)
        except BrokenExecutor:
            raise RunError(
                f"{source.label}: a process was killed while finding stays, perhaps for lack of "
                "memory; engine=fastmob needs no extra processes"
            ) from None

    def routes() -> cache.Entry:
        found = cache.cached("trips", key, trips)
        doubts = doubts_about_stays(found, rules)
        try:
            return find_routes(found, size, parameters.min_cells, source.label) | {"doubts": doubts}
        except InputError as error:
            raise InputError("\n".join([str(error), *doubts])) from None

    routes_key = [key, size, parameters.min_cells]
    entry = cache.cached("routes", routes_key, routes)
    counts = tuple(Count(*count) for count in entry["counts"])
    ranked = {
        reading: {user: tuple(map(tuple, routes)) for user, routes in users.items()}
        for reading, users in entry["ranked"].items()
    }
    provenance = {
        "files": len(source.files) - len(facts.get("passed", ())),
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
    used = parameters.of_stage("routes") | rules._asdict() | {"grid": size}
    del used["engine"]  # both find the same routes
    visits, density = entry["visits"], entry["density"]
    result = Routes(*about, ranked, visits, counts, provenance, density, taken, found_with=used)
    if say:
        for doubt in (*entry["doubts"], *doubts_about_routes(result, entry["erased"])):
            note(f"{source.label}: {doubt}")
    return result


def _read(trace: Source | pd.DataFrame, parameters: Parameters, key: list[Any]) -> cache.Entry:
    """Return the thinned fixes. They are stored, so that other thresholds need no new reading."""

    def read() -> cache.Entry:
        facts: cache.Entry = {"notes": []}
        try:
            with redirected(facts["notes"].append):  # they are said again whenever this is used
                thinned = read_fixes(trace, parameters, facts)
        except InputError:
            for message in abridged(facts["notes"]):
                note(message)
            raise
        fixes, users, counts, area = thinned
        if "columns" in facts:
            area = dense_area(fixes, parameters.with_layout().units != "metres")
        facts |= facts_of(thinned) | {"area": area and astuple(area)}
        facts["notes"] = abridged(facts["notes"])
        about = {"users": users, "counts": counts, "facts": facts}
        return about | {name: column.to_numpy() for name, column in fixes.items()}

    return cache.cached("fixes", key, read)


def _thinned(entry: cache.Entry) -> Thinned:
    users, counts, _ = (entry.pop(name) for name in ("users", "counts", "facts"))
    return Thinned(pd.DataFrame(entry, copy=False), users, [Count(*c) for c in counts], None)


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
    root = os.path.commonpath([Path(str(file)).parent for file in source.files])
    names = [Path(str(file)).relative_to(root).as_posix() for file in source.files]
    return list(zip(names, digests(source), strict=True))


def _frame_digest(frame: pd.DataFrame) -> str:
    frame = pd.DataFrame(frame)
    crs = [str(getattr(column.array, "crs", "")) for _, column in frame.items()]
    digest = hashlib.sha256(repr([*frame.dtypes.items(), frame.index.names, crs]).encode())
    for values in (frame.index, *(column for _, column in frame.items())):
        try:
            hashes = pd.util.hash_pandas_object(values, index=False)
        except TypeError:  # lists, geometries and the like
            hashes = pd.util.hash_pandas_object(values.astype(str), index=False)
        digest.update(hashes.to_numpy().tobytes())
    return digest.hexdigest()
