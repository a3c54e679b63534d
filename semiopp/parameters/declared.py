"""The one declaration of all parameters. Checks, --help and the reference page come from it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, NamedTuple, Self

from semiopp_base import InputError, unknown
from semiopp_readers import (
    BOX,
    COLUMNS,
    HOURS,
    LAYOUTS,
    NAMES,
    TEXT,
    TIME_FORMAT,
    TIME_ZONE,
    UNITS,
    Kind,
    choice,
    integer,
    number,
)  # fmt: skip

PAPER, OURS = "paper", "our choice"
STEPS = ("file", "fixes", "trips", "routes", "instance", "experiment")  # in the order of the work
ROUTE_STAGES = ("file", "routes")  # the stages of the parameters that routes depend on
GAP = number(0, 0.99)


class Condition(NamedTuple):
    """What the other parameters must be, if a parameter is to have an effect."""

    text: str
    holds: Callable[["Parameters"], bool]


_K_IS_DRAWN = Condition("paths=auto", lambda p: p.paths is None)
_SEVERAL_PATHS = Condition("paths above 1", lambda p: p.paths != 1)
_DETOURS = Condition("reading=detour", lambda p: p.reading == "detour")
_RECORDED = Condition("reading=frequent or same_trip", lambda p: p.reading != "detour")
_SOME_HOURS = Condition("hours such as 7-9", lambda p: p.hours is not None)
_NEW_ROUTES = Condition("extra_paths=both or routes", lambda p: p.extra_paths != "draws")


def _declare(
    step: str, default: Any, kind: Kind, source: str, meaning: str, needs: Iterable[Condition] = ()
) -> Any:
    """Declare a parameter.

    Args:
        step: The first step of the work that uses it. A change renews what that step and the later
            ones have stored.
        default: Its value if none is given. None is written "auto".
        kind: The values that it takes.
        source: PAPER if the paper gives its value, else OURS.
        meaning: A sentence for --help and the reference page.
        needs: The conditions without which it has no effect.
    """
    stage = "routes" if step in ("fixes", "trips") else step
    about = {"kind": kind, "source": source, "meaning": meaning, "needs": needs}
    return field(default=default, metadata={"step": step, "stage": stage, **about})


_file, _fixes, _trips, _routes, _instance, _experiment = (partial(_declare, s) for s in STEPS)


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The settings of a run, each given by name. docs/parameters.md explains every one."""

    # fmt: off
    workers: int = _instance(20, integer(1, 100_000), PAPER,
        "Number of workers I, drawn from the trace's users.")
    tasks: int = _instance(200, integer(1, 1_000_000), PAPER,
        "Number of tasks J.")
    budget: float = _instance(1000.0, number(0), OURS,
        "Incentive budget B. The default pays about half of the workers.")
    paths: int | None = _instance(None, integer(1, 100), PAPER,
        "Paths K that each worker offers. auto: a rounded normal draw, at least 1.")
    paths_mean: float = _instance(3.0, number(1, 100), PAPER,
        "Mean of that draw.",
        needs=[_K_IS_DRAWN])
    paths_sd: float = _instance(1.0, number(0, 100), PAPER,
        "Standard deviation of that draw.",
        needs=[_K_IS_DRAWN])
    task_time: float = _instance(20.0, number(0), PAPER,
        "Mean time t that a task takes.")
    task_time_sd: float = _instance(10.0, number(0), PAPER,
        "Standard deviation of t.")
    time_budget: float = _instance(100.0, number(0), PAPER,
        "Mean time T that a path leaves for tasks.")
    time_budget_sd: float = _instance(30.0, number(0), PAPER,
        "Standard deviation of T.")
    incentive: float = _instance(100.0, number(0), PAPER,
        "Mean incentive r that a path costs.")
    incentive_sd: float = _instance(30.0, number(0), PAPER,
        "Standard deviation of r.")
    quality: float = _instance(100.0, number(0), PAPER,
        "Mean quality q of a task.")
    quality_sd: float = _instance(30.0, number(0), PAPER,
        "Standard deviation of q.")
    min_draw: float = _instance(1.0, number(0), OURS,
        "A draw of t, T, r or q below this is drawn again.")
    placement: str = _instance("uniform", choice("uniform", "visits"), OURS,
        "Tasks fall on all cells alike, or in proportion to the trips through a cell.")
    reading: str = _instance("frequent", choice("frequent", "same_trip", "detour"), OURS,
        "A worker offers its most frequent routes, those of its most frequent trip, or detours.")
    detour: int = _instance(2, integer(0, 100), OURS,
        "A detour on the grid may be this many cells longer than the usual route.",
        needs=[_DETOURS, _SEVERAL_PATHS])
    cell_price: float = _instance(0.0, number(0), OURS,
        "Added to r for each cell by which a path is longer than the worker's first.",
        needs=[_SEVERAL_PATHS, _NEW_ROUTES])
    cell_time: float = _instance(0.0, number(0), OURS,
        "Taken from T for each such cell.",
        needs=[_SEVERAL_PATHS, _NEW_ROUTES])
    length_price: float = _instance(0.0, number(0, 100), OURS,
        "How r grows if a path is longer than the worker's first: 0 not at all, 1 in proportion.",
        needs=[_SEVERAL_PATHS, _NEW_ROUTES])
    min_trips: int = _instance(1, integer(1, 100_000), OURS,
        "A further recorded route is offered only if the worker took it this many times.",
        needs=[_RECORDED, _SEVERAL_PATHS])
    min_routes: int = _instance(5, integer(1, 100), OURS,
        "Users with fewer distinct routes are not drawn as workers, under any reading.")
    extra_paths: str = _instance("both", choice("both", "routes", "draws"), OURS,
        "What is new in a worker's further paths: the route, the draws of r and T, or both.",
        needs=[_SEVERAL_PATHS])
    premium: float = _instance(0.0, number(0, 100), OURS,
        "Surcharge on every path but the most frequent; 0.25 is 25%.",
        needs=[_SEVERAL_PATHS])
    seed: int = _instance(0, integer(0, 2**32 - 1), OURS,
        "Seed of all draws. Each trial derives its own streams from it.")

    trials: int = _experiment(50, integer(2, 100_000), OURS,
        "Trials for each point of Fig. 2 and of a sweep.")
    question_trials: int = _experiment(20, integer(2, 100_000), OURS,
        "Trials for each point of our further studies, but no more than `trials`.")
    max_paths: int = _experiment(5, integer(2, 100), OURS,
        "Fig. 2 runs from K = 1 to this.")
    planner_detour: int = _experiment(8, integer(0, 100), OURS,
        "In notebook 17, a planned or offered path may add up to this many cells to a usual route.")
    algorithms: tuple[str, ...] = _experiment((), NAMES, OURS,
        "Algorithms to run beside the paper's four: built-in names or module:function.")
    solver: str = _experiment("highs", choice("highs", "gurobi", "auto"), OURS,
        "Solver of Semi_opt and Oppt_opt in sweeps. highs needs no licence; auto tries Gurobi.")
    lp_solver: str = _experiment("highs", choice("highs", "gurobi"), OURS,
        "Solver of LPR's linear program, which can have several optima.")
    time_limit: float = _experiment(300.0, number(0.001, 1e6), OURS,
        "Seconds that Semi_opt, Oppt_opt or your own algorithm may take on one trial.")
    gap: float | None = _experiment(None, GAP, OURS,
        "An optimum may stop within this share of its bound. auto: 0.002, or 0.01 in a study.")
    work: float | None = _experiment(None, number(0.001, 1e6), OURS,
        "An optimum stops after so many units of work, of about 1 s. auto: 10 where gap is auto.")

    engine: str = _trips("auto", choice("auto", "skmob", "fastmob"), OURS,
        "Library that filters noise and finds stays. auto: scikit-mobility where it works.")
    grid: int | None = _routes(None, integer(2, 1000), PAPER,
        "Cells along each side of the area. auto: 10 on NCCU, else the layout's or 20.")
    box: tuple[float, float, float, float] | None = _trips(None, BOX, OURS,
        "The area. auto: central Beijing on GeoLife, all of NCCU, else where points are dense.")
    thin_seconds: float = _fixes(10.0, number(0, 3600), OURS,
        "One fix is kept in each period of this length.")
    max_speed: float = _fixes(200.0, number(1, 100_000), OURS,
        "A fix reached faster than this, in km/h, is noise.")
    stay_minutes: float = _trips(10.0, number(0.1, 1440), OURS,
        "A stay lasts at least this long.")
    stay_radius: float | None = _trips(None, number(1, 100_000), OURS,
        "A stay keeps within this many metres. auto: 50 on NCCU, else 200.")
    stay_fixes: int | None = _trips(None, integer(1, 100_000), OURS,
        "A stay has at least this many fixes. auto: 1. A sparse trace needs 2.")
    gap_minutes: float | None = _trips(None, number(0.1, 10_080), OURS,
        "A longer silence ends a trip. auto: 30 on NCCU, else 20, and on your own trace at least "
        "1.5 times the usual time between its fixes.")
    min_cells: int = _routes(3, integer(1, 1000), OURS,
        "A route crosses at least this many cells.")
    hours: str | None = _routes(None, HOURS, OURS,
        "Only the trips that overlap this window of local time count. auto: all trips.")
    time_zone: str | None = _routes(None, TIME_ZONE, OURS,
        "The zone of that local time. auto: UTC+8 on GeoLife and NCCU, else as the times state.",
        needs=[_SOME_HOURS])

    layout: str | None = _file(None, choice(*LAYOUTS), OURS,
        "A published data set. It sets the columns, and the thresholds that you leave at auto.")
    columns: tuple[tuple[str, str], ...] = _file((), COLUMNS, OURS,
        "Columns of your own trace, by name or by position, counted from 1.")
    units: str | None = _file(None, UNITS, OURS,
        "Whether positions and `box` are degrees, or x and y on a plane. auto: degrees.")
    time_format: str | None = _file(None, TIME_FORMAT, OURS,
        "How times are written. auto: as the values show, else refuse.")
    point_seconds: float | None = _file(None, number(0.001, 86_400), OURS,
        "Seconds between the points of a line, where a row holds a whole trip.")
    date_order: str = _file("auto", choice("auto", "day_first", "month_first"), OURS,
        "How to read 01/02/2024. auto: as the file's other dates show, else refuse.")
    axes: str = _file("auto", choice("auto", "as_named", "swapped"), OURS,
        "Whether latitude and longitude changed places. auto: as named, refuse if doubtful.")
    encoding: str | None = _file(None, TEXT, OURS,
        "Encoding of your own trace, such as cp1251. auto: detected.")
    # fmt: on

    def __post_init__(self) -> None:
        for name in DECLARED:
            object.__setattr__(self, name, clean(name, getattr(self, name)))
        for name in ("task_time", "time_budget", "incentive", "quality"):
            if (mean := getattr(self, name)) < self.min_draw:
                raise InputError(
                    f"parameter {name}: the mean {mean:g} is below min_draw={self.min_draw:g}; "
                    "raise the one or lower the other"
                )
        if self.box and (self.units or self._of_layout().get("units")) != "metres":
            south, west, north, east = self.box
            if max(-south, north) > 90 or max(abs(west), abs(east)) > 180:
                raise InputError(
                    f"parameter box: {as_text(self.box)} is not south,west,north,east in degrees, "
                    "from -90 to 90 and from -180 to 180; for metres, say units=metres"
                )
        elif self.box and self.box[1] > self.box[3]:
            raise InputError("parameter box: in metres, west must be less than east")

    def _of_layout(self) -> dict[str, Any]:
        return LAYOUTS[self.layout].settings if self.layout else {}

    def with_layout(self) -> Self:
        """Return these parameters, with the layout's value for each that was left at auto."""
        values = self._of_layout()
        columns = dict(clean("columns", values.get("columns", ()))) | dict(self.columns)
        return self.but(**(values | self.changed() | {"columns": columns}))

    def but(self, /, **changes: Any) -> Self:
        """Return these parameters with some of them changed.

        Args:
            changes: The new values, which may be text, as on a command line.
        """
        return replace(self, **{known_name(name): value for name, value in changes.items()})

    def of_stage(self, *stages: str) -> dict[str, Any]:
        """Return the values that some stages of the work depend on.

        Args:
            stages: Any of "file", "routes", "instance" and "experiment".
        """
        return {
            f.name: getattr(self, f.name) for f in fields(self) if f.metadata["stage"] in stages
        }

    def changed(self) -> dict[str, Any]:
        """Return the values that differ from the defaults."""
        values = {f: getattr(self, f.name) for f in fields(self)}
        return {f.name: value for f, value in values.items() if value != f.default}

    def __repr__(self) -> str:
        return f"Parameters({', '.join(f'{k}={v!r}' for k, v in self.changed().items())})"


DECLARED = {declared.name: declared for declared in fields(Parameters)}


def needed_for(step: str, parameters: Parameters) -> dict[str, Any]:
    """Return the values that a step of the work and those before it use: the key of its cache."""
    steps = STEPS[: STEPS.index(step) + 1]
    names = [name for name, declared in DECLARED.items() if declared.metadata["step"] in steps]
    return {name: getattr(parameters, name) for name in names}


def known_name(name: str) -> str:
    """The declared spelling of a parameter's name."""
    spelt = "_".join(str(name).lower().replace("-", " ").split())
    spelt = {"k": "paths", "b": "budget"}.get(spelt, spelt)
    if spelt not in DECLARED:
        raise unknown("parameter", name, DECLARED)
    return spelt


def clean(name: str, value: Any) -> Any:
    """The value in the parameter's own type, if it is in range."""
    declared = DECLARED[name]
    text = str(value).strip().lower()
    if declared.default in (None, ()) and text in ("auto", "none", "null", "~", ""):
        return declared.default
    try:
        return declared.metadata["kind"].read(value)
    except InputError as error:
        is_list = name != "box" and re.search(r"\d['\"]?[,; ]+['\"]?\d", text)
        hint = f'. For several values, use make sweep VARY={name} VALUES="..."' if is_list else ""
        raise InputError(f"parameter {name}: {error}{hint}") from None


def as_text(value: Any) -> str:
    """Return a value as it is written in name=value.

    Args:
        value: A parameter's value. None is written "auto".
    """
    if isinstance(value, tuple | list):
        parts = (
            ":".join(map(as_text, v)) if isinstance(v, tuple | list) else as_text(v) for v in value
        )
        return ",".join(parts)
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return "auto" if value is None else str(value)
