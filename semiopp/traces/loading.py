"""A trace's routes: the defaults for its kind, the choice of engine, and the cache."""

import ctypes
import os
import platform
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from dataclasses import astuple, replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd
import pyarrow

from semiopp.parameters import Parameters
from semiopp.parameters.declared import needed_for
from semiopp.traces import cache, engines
from semiopp.traces.area import BEIJING, dense_area
from semiopp.traces.finding import find_traces
from semiopp.traces.grid import Area, Grid
from semiopp.traces.hours import choose_zone
from semiopp.traces.reading import digests, fingerprint, read_fixes, reader_options
from semiopp.traces.routes import Count, Routes, Trip
from semiopp.traces.sources import LABELS, Source
from semiopp.traces.stages import Thinned, find_routes, find_trips
from semiopp.traces.summary import (
    abridged,
    doubts_about_routes,
    doubts_about_stays,
    facts_of,
    summary,
)
from semiopp_base import limits
from semiopp_base.errors import InputError, RunError
from semiopp_base.fingerprints import of_code
from semiopp_base.notes import note, redirected
from semiopp_readers.checksums import frame_checksum

_DEFAULTS = Parameters()
_CODE = ("semiopp.traces", "semiopp.parameters", "semiopp_readers")
CITY = {"grid": 20, "stay_radius": 200, "stay_fixes": 1, "gap_minutes": 20}
CAMPUS = {"grid": 10, "stay_radius": 50, "stay_fixes": 1, "gap_minutes": 30}
"""What "auto" means on NCCU. On all other traces it means the values of CITY."""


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
    settings = settings_for(source, parameters)
    content = fingerprint(trace) if isinstance(trace, Source) else frame_checksum(trace)
    trace_key: list[Any] = [source.kind, content, len(source.files), of_code(*_CODE)]
    if source.kind == "own":
        trace_key += [_names(source), astuple(reader_options(settings))]

    # Messages name the files by their paths, so a trace that has moved is read again for them.
    paths = [str(file) for file in source.files]
    fixes_key = [trace_key, needed_for("fixes", settings), source.kind != "geolife" and paths]
    read = partial(_read, trace, settings, fixes_key)
    with limits.within_memory(paths[0] if len(paths) == 1 else source.label):
        facts = cache.cached("facts", fixes_key, lambda: read()["facts"])
    area = _area(source, settings, facts)
    is_new = source.kind == "own" or source.label not in LABELS.values()
    if say := say or (note if is_new else None):
        say(summary(source, facts, area))
    for message in facts["notes"]:
        note(message)

    def key_for(step: str, engine: str) -> list[Any]:
        values = needed_for(step, settings.but(engine=engine))
        # The ids count, since they may come from the name of a folder.
        return [trace_key, facts["ids"], values, engines.version(engine)]

    engine = _engine(settings.engine, key_for("trips", "skmob"))
    rules = engines.Rules(**{name: getattr(settings, name) for name in engines.Rules._fields})
    size, zone = cast(int, settings.grid), _zone(source, settings, facts)

    def routes() -> cache.Entry:
        find = partial(_trips, read, area, rules, engine, source.label)
        trips = cache.cached("trips", key_for("trips", engine), find)
        doubts = doubts_about_stays(trips, rules)
        try:
            found = find_routes(trips, size, settings.min_cells, source.label, settings.hours, zone)
        except InputError as error:
            raise InputError("\n".join([str(error), *doubts])) from None
        return found | {"doubts": doubts}

    entry = cache.cached("routes", [key_for("routes", engine), zone], routes)
    _release_memory()
    provenance = {
        "files": len(source.files) - len(facts.get("passed", ())),
        "points": entry["read"],
        "users": len(facts["ids"]),
        "stays": entry["stays"],
        "area": str(Area(*entry["area"])),
        "fingerprint": content,
        "engine": engine,
        "engine_version": engines.version(engine),
    }
    found_with = settings.of_stage("routes") | {"box": parameters.box}
    del found_with["engine"]  # both find the same routes
    result = _as_routes(entry, source, size, provenance, found_with)
    # Notebook 01 and the README explain the loops of NCCU under our own choices.
    ours = needed_for("routes", settings_for(source, _DEFAULTS.but(engine=settings.engine)))
    is_explained = source.label == "NCCU" and needed_for("routes", settings) == ours
    doubts = (*entry["doubts"], *doubts_about_routes(result, 0 if is_explained else result.erased))
    doubts = tuple(f"{source.label}: {doubt}" for doubt in doubts)
    for doubt in doubts if say else ():
        note(doubt)
    return replace(result, warnings=(*_without_folders(facts["notes"], source), *doubts))


def _without_folders(messages: list[str], source: Source) -> list[str]:
    """Leave out where a trace lies on this machine, since a report is sent to other people."""
    if not (messages and source.files):
        return messages
    root = Path(os.path.commonpath([file.path for file in (*source.files, *source.passed)]))
    return [message.replace(str(root), root.name) for message in messages]


def settings_for(source: Source, parameters: Parameters) -> Parameters:
    """Return the parameters as they apply to a trace, with its own values in place of "auto"."""
    if source.kind == "own":
        parameters = parameters.with_layout()
    else:  # its format is known, and all of the campus is used
        box = None if source.kind == "nccu" else parameters.box
        parameters = parameters.but(**_DEFAULTS.of_stage("file"), box=box)
    auto = CAMPUS if source.kind == "nccu" else CITY
    left_open = [name for name in auto if getattr(parameters, name) is None]
    return parameters.but(**{name: auto[name] for name in left_open})


def _area(source: Source, settings: Parameters, facts: cache.Entry) -> Area | None:
    if settings.box:
        return Area(*settings.box, geographic=settings.units != "metres")
    if source.kind == "geolife":
        return BEIJING
    return Area(*facts["area"]) if facts["area"] else None


def _trips(
    read: Callable[[], cache.Entry],
    area: Area | None,
    rules: engines.Rules,
    engine: str,
    label: str,
) -> cache.Entry:
    _require(engine)
    try:
        with limits.within_memory(label):
            return find_trips(_thinned(read()), area, rules, engine, label)
    except BrokenExecutor:
        raise RunError(
            f"{label}: a process was killed while finding stays, perhaps for lack of memory; "
            "engine=fastmob needs no extra processes"
        ) from None


def _release_memory() -> None:
    """Return what finding the routes has freed, about 300 MB. Arrow and glibc would keep it."""
    pyarrow.default_memory_pool().release_unused()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def _as_routes(
    entry: cache.Entry,
    source: Source,
    size: int,
    provenance: dict[str, Any],
    found_with: dict[str, Any],
) -> Routes:
    """Turn a stored entry, in which JSON has made lists of all tuples, into Routes."""
    trips = {
        user: [Trip(start, end, tuple(route), frozenset(cells)) for start, end, route, cells in own]
        for user, own in entry["trips"].items()
    }
    without_trips = Routes(
        name=source.name,
        label=source.label,
        synthetic=source.synthetic,
        grid=Grid(Area(*entry["area"]), size),
        ranked={},
        visits=np.zeros(0),
        counts=tuple(Count(*count) for count in entry["counts"]),
        provenance=provenance,
        density=entry["density"],
        found_with=found_with,
        erased=entry["erased"],
    )
    return without_trips.of_trips(trips)


def _zone(source: Source, settings: Parameters, facts: cache.Entry) -> str:
    """Return the zone of the trace's local time. Only `hours` makes a doubt about it matter."""
    if source.label in ("GeoLife", "NCCU") and source.kind != "own":
        return settings.time_zone or "UTC+8"
    stated = [] if source.synthetic and source.kind != "own" else facts["zones"]
    if settings.hours:
        return choose_zone(source.label, stated, facts["has_clock"], settings.time_zone)
    return (settings.time_zone or stated[0]) if stated else "UTC"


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
            area = dense_area(fixes, parameters.units != "metres")
        facts |= facts_of(thinned) | {"area": area and astuple(area)}
        facts["notes"] = abridged(facts["notes"])
        about = {"users": users, "counts": counts, "facts": facts}
        return about | {name: column.to_numpy() for name, column in fixes.items()}

    return cache.cached("fixes", key, read)


def _thinned(entry: cache.Entry) -> Thinned:
    users, counts, _ = (entry.pop(name) for name in ("users", "counts", "facts"))
    return Thinned(pd.DataFrame(entry, copy=False), users, [Count(*c) for c in counts], None)


def _engine(asked: str, key_with_skmob: list[Any]) -> str:
    """The engine to use. Trips that scikit-mobility has already found spare it the slow probe."""
    if asked == "fastmob" and not engines.version("fastmob") and engines.version("skmob"):
        note("fastmob is not installed. Using scikit-mobility, which finds the same routes.")
        return "skmob"
    if asked != "auto":
        return asked
    if not engines.version("skmob"):
        return "fastmob"
    if cache.entry_path("trips", key_with_skmob).exists():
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
