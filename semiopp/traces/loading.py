"""A trace's routes, in three cached steps: fixes, trips and routes."""

import math
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from semiopp.parameters import Parameters
from semiopp.parameters.declared import needed_for
from semiopp.traces import engines, summary
from semiopp.traces.area import BEIJING
from semiopp.traces.cache import Entry, cached, entry_path
from semiopp.traces.finding import find_traces
from semiopp.traces.grid import Area, Grid
from semiopp.traces.hours import zone_of
from semiopp.traces.reading import digests, find_fixes, fingerprint
from semiopp.traces.routes import Count, Routes, Trip
from semiopp.traces.sources import LABELS, Source
from semiopp.traces.stages import find_routes, find_trips
from semiopp_base import InputError, limits, note, of_code, redirected

_DEFAULTS = Parameters()
_CODE = ("semiopp.traces", "semiopp.parameters", "semiopp_readers")
CITY = {"grid": 20, "stay_radius": 200, "stay_fixes": 1, "gap_minutes": 20}
CAMPUS = {"grid": 10, "stay_radius": 50, "stay_fixes": 1, "gap_minutes": 30}
"""What "auto" means on NCCU. On all other traces it means the values of CITY."""
PERIODS_IN_A_GAP = 1.5  # so that a slow logger, whose fixes are a little late, ends no trip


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
    is_new = source.kind == "own" or source.label not in LABELS.values()
    steps = _Steps(
        trace, source, _settings_for(source, parameters), say or (note if is_new else None)
    )
    with limits.within_memory(source.label):
        entry = steps.routes()
    routes = _as_routes(entry, steps, parameters)

    # Notebook 01 and the README explain the loops of NCCU under our own choices.
    ours = needed_for("routes", _settings_for(source, _DEFAULTS.but(engine=parameters.engine)))
    is_explained = source.label == "NCCU" and needed_for("routes", steps.settings) == ours
    doubts = summary.doubts_about_routes(routes, 0 if is_explained else routes.erased)
    doubts = [f"{source.label}: {doubt}" for doubt in (*entry["doubts"], *doubts)]
    for doubt in doubts if steps.say else ():
        note(doubt)
    return replace(routes, warnings=(*_without_folders(entry["facts"]["notes"], source), *doubts))


class _Steps:
    """The three steps for one trace. Each is stored, and passes on the `facts` of the first."""

    def __init__(
        self,
        trace: Source | pd.DataFrame,
        source: Source,
        settings: Parameters,
        say: Callable[[str], object] | None,
    ) -> None:
        self.trace, self.source, self.settings, self.say = trace, source, settings, say
        self.fingerprint, self.is_announced = fingerprint(trace), False
        # Outside GeoLife, the paths of the files stand in messages, and may name the users.
        files = len(source.files) if source.kind == "geolife" else (source.files, digests(source))
        self.identity = source.kind, self.fingerprint, files, of_code(*_CODE)
        has_trips = entry_path("trips", self._key("trips", "skmob")).exists()
        self.engine = engines.choose(settings.engine, has_run_skmob=has_trips)

    def fixes(self) -> Entry:
        def compute() -> Entry:
            notes: list[str] = []
            with redirected(notes.append):  # they are said again whenever the entry is used
                entry = find_fixes(self.trace, self.settings)
            entry["facts"]["notes"] = summary.abridged(notes)
            return entry

        return self._step("fixes", (self.identity, needed_for("fixes", self.settings)), compute)

    def trips(self) -> Entry:
        def compute() -> Entry:
            fixes = self.fixes()
            area, rules = self._area(fixes["facts"]), self.rules(fixes["facts"])
            engines.require(self.engine)
            return find_trips(fixes, area, rules, self.engine, self.source.label)

        return self._step("trips", self._key("trips", self.engine), compute)

    def routes(self) -> Entry:
        def compute() -> Entry:
            trips, p = self.trips(), self.settings
            doubts = summary.doubts_about_stays(trips, self.rules(trips["facts"]))
            with redirected(doubts.append):
                zone = zone_of(self.source, trips["facts"], p)
            try:
                entry = find_routes(
                    trips, cast(int, p.grid), p.min_cells, self.source.label, p.hours, zone
                )
            except InputError as error:
                raise InputError("\n".join([str(error), *doubts])) from None
            return entry | {"doubts": doubts}

        return self._step("routes", self._key("routes", self.engine), compute)

    def rules(self, facts: Entry) -> engines.Rules:
        values = {name: getattr(self.settings, name) for name in engines.Rules._fields}
        allowed = math.ceil(PERIODS_IN_A_GAP * facts["interval"] / 60)
        values["gap_minutes"] = values["gap_minutes"] or max(CITY["gap_minutes"], allowed)
        return engines.Rules(**values)

    def _key(self, step: str, engine: str) -> tuple[Any, ...]:
        values = needed_for(step, self.settings.but(engine=engine))
        return self.identity, self.source.label, values, engines.version(engine)

    def _step(self, name: str, key: object, compute: Callable[[], Entry]) -> Entry:
        """Return a step's entry. As soon as there is one, say what was understood of the trace."""
        entry = cached(name, key, compute)
        if not self.is_announced:
            self.is_announced = True
            if self.say:
                self.say(summary.summary(self.source, entry["facts"], self._area(entry["facts"])))
            for message in entry["facts"]["notes"]:
                note(message)
        return entry

    def _area(self, facts: Entry) -> Area:
        if self.settings.box:
            return Area(*self.settings.box, geographic=self.settings.units != "metres")
        return Area(*facts["area"]) if facts["area"] else BEIJING


def _settings_for(source: Source, parameters: Parameters) -> Parameters:
    """Return the parameters as they apply to a trace, with its own values in place of "auto"."""
    auto = dict(CAMPUS if source.kind == "nccu" else CITY)
    if source.kind == "own":
        parameters = parameters.with_layout()
        del auto["gap_minutes"]  # it depends on the fixes
    else:  # its format is known, and all of the campus is used
        box = None if source.kind == "nccu" else parameters.box
        parameters = parameters.but(**_DEFAULTS.of_stage("file"), box=box)
    return parameters.but(**{n: auto[n] for n in auto if getattr(parameters, n) is None})


def _as_routes(entry: Entry, steps: _Steps, parameters: Parameters) -> Routes:
    """Turn a stored entry, in which JSON has made lists of all tuples, into Routes."""
    source, facts, area = steps.source, entry["facts"], Area(*entry["area"])
    first_count = next(Count(*count) for count in entry["counts"] if count[1] == "fixes")
    provenance = {
        "files": len(source.files) - len(facts["passed"]),
        "points": first_count.kept + first_count.dropped,
        "users": len(facts["ids"]),
        "stays": entry["stays"],
        "area": str(area),
        "fingerprint": steps.fingerprint,
        "engine": steps.engine,
        "engine_version": engines.version(steps.engine),
    }
    found_with = steps.settings.of_stage("routes") | steps.rules(facts)._asdict()
    del found_with["engine"]  # both find the same routes
    without_trips = Routes(
        name=source.name,
        label=source.label,
        synthetic=source.synthetic,
        grid=Grid(area, found_with["grid"]),
        ranked={},
        visits=np.zeros(0),
        counts=tuple(Count(*count) for count in entry["counts"]),
        provenance=provenance,
        density=entry["density"],
        visitors=entry["visitors"],
        found_with=found_with | {"box": parameters.box},
        erased=entry["erased"],
    )
    trips = {
        user: [Trip(start, end, tuple(route), frozenset(cells)) for start, end, route, cells in own]
        for user, own in entry["trips"].items()
    }
    return without_trips.of_trips(trips)


def _without_folders(messages: list[str], source: Source) -> list[str]:
    """Leave out where a trace lies on this machine, since a report is sent to other people."""
    if not (messages and source.files):
        return messages
    root = Path(os.path.commonpath([file.path for file in (*source.files, *source.passed)]))
    return [message.replace(str(root), root.name) for message in messages]
