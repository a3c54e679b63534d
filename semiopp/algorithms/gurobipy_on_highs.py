"""The calls of gurobipy that a first course uses, carried out by HiGHS, which needs no licence.

Each does what it does in gurobipy. Any other call or kind of argument is an error.
docs/algorithms.md lists them.
"""

import dis
import math
from collections.abc import Callable, Generator, Mapping
from functools import partial
from itertools import product
from numbers import Integral
from typing import Any, NoReturn, Self

from highspy import Highs, HighsModelStatus, HighsStatus, HighsVarType, ObjSense, SolutionStatus

from semiopp_base import digest
from semiopp_search import (
    Constr,
    GurobiError,
    Inequality,
    LinExpr,
    Var,
    WithAttributes,
    checked,
    lacking,
    quicksum,
    tupledict,
)

__all__ = ["GRB", "Env", "GurobiError", "LinExpr", "Model", "quicksum", "tupledict"]


def __getattr__(name: str) -> NoReturn:
    raise AttributeError(lacking(name))


class _Constants(WithAttributes):
    BINARY, INTEGER, CONTINUOUS = "B", "I", "C"
    LESS_EQUAL, GREATER_EQUAL, EQUAL = "<", ">", "="
    MINIMIZE, MAXIMIZE, INFINITY = 1, -1, 1e100
    LOADED, OPTIMAL, INFEASIBLE, INF_OR_UNBD, UNBOUNDED = 1, 2, 3, 4, 5
    NODE_LIMIT, TIME_LIMIT = 8, 9


GRB = _Constants()
_STATUSES = {
    HighsModelStatus.kOptimal: GRB.OPTIMAL,
    HighsModelStatus.kInfeasible: GRB.INFEASIBLE,
    HighsModelStatus.kUnboundedOrInfeasible: GRB.INF_OR_UNBD,
    HighsModelStatus.kUnbounded: GRB.UNBOUNDED,
    HighsModelStatus.kSolutionLimit: GRB.NODE_LIMIT,
    HighsModelStatus.kTimeLimit: GRB.TIME_LIMIT,
}
_PARAMETERS: dict[str, tuple[float, str, Callable[[Any], Any]]] = {  # default, option, its type
    "mipgap": (1e-4, "mip_rel_gap", float),
    "mipgapabs": (1e-10, "mip_abs_gap", float),
    "timelimit": (math.inf, "time_limit", float),
    "nodelimit": (math.inf, "mip_max_nodes", lambda nodes: int(min(nodes, 2**31 - 1))),
    "threads": (0, "threads", int),
    "seed": (0, "random_seed", int),
    "outputflag": (0, "output_flag", bool),
}


class Env(WithAttributes):
    """Parameters: those that new models start with, or a model's own."""

    _SETTABLE = tuple(_PARAMETERS)

    def __init__(self, *, params: Mapping[str, Any] | None = None) -> None:
        self._values = {name: default for name, (default, _, _) in _PARAMETERS.items()}
        for name, value in (params or {}).items():
            setattr(self, name, value)

    def _change(self, values: dict[str, Any]) -> None:
        self._values.update({name: checked(name, value) for name, value in values.items()})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass


class Model(WithAttributes):
    """A linear or integer program."""

    _SETTABLE = ("ModelName", "ModelSense", "ObjCon")
    _READ_ONLY = ("NumVars", "NumConstrs", "Status", "SolCount", "ObjVal", "ObjBound", "MIPGap")
    __enter__, __exit__ = Env.__enter__, Env.__exit__

    def __init__(self, name: str = "", env: Env | None = None) -> None:
        self._model, self._parameters = self, Env(params=env._values if env else None)
        self._values = {"modelname": name, "modelsense": GRB.MINIMIZE, "objcon": 0.0}
        self._variables: list[Var] = []
        self._constraints: list[Constr] = []
        self._pending: list[Callable[[], Any]] = []
        self._forget_solution()

    Params = params = property(lambda self: self._parameters)

    @property
    def Fingerprint(self) -> int:
        """A hash of the model's numbers, as of the last update. Gurobi's is another number."""
        place = {variable: n for n, variable in enumerate(self._variables)}
        columns = [(v.LB, v.UB, v.Obj, v.VType) for v in self._variables]
        rows = [
            (c.Sense, c.RHS + 0.0, sorted((place[v], a) for v, a in c._terms.items()))
            for c in self._constraints
        ]
        return int(digest(self.ModelSense, self.ObjCon, columns, rows), 16)

    def setParam(self, name: str, value: Any) -> None:
        setattr(self._parameters, name, value)

    def addVar(
        self, lb: float = 0, ub: float = math.inf, obj: float = 0, vtype: str = "C", name: str = ""
    ) -> Var:
        variable = Var(self)
        if checked("vtype", vtype) == GRB.BINARY:
            lb, ub = max(checked("lb", lb), 0), min(checked("ub", ub), 1)
        variable._change({"lb": lb, "ub": ub, "obj": obj, "vtype": vtype, "varname": name})
        self._pending.append(partial(_append, self._variables, variable, "varname", name, "C"))
        return variable

    def addVars(self, *indices: Any, name: str = "", **attributes: Any) -> tupledict:
        ranges = [range(each) if isinstance(each, Integral) else each for each in indices]
        keys = list(map(_key, product(*ranges)))
        checked("name", name)
        if len(set(keys)) < len(keys):
            raise KeyError("Duplicate keys in Model.addVars()")
        added = tupledict()
        for place, key in enumerate(keys):
            own = {each: _entry(values, keys, place) for each, values in attributes.items()}
            added[key] = self.addVar(**own, name=_indexed(name, key))
        return added

    def addConstr(self, constraint: Inequality | bool, name: str = "") -> Constr:
        if isinstance(constraint, bool):  # as an empty sum gives
            constraint = Inequality(0, "<", 0 if constraint else -1)
        if not isinstance(constraint, Inequality):
            raise GurobiError(lacking(f"constraints of type {type(constraint).__name__}"))
        difference = self._own(LinExpr(constraint.left) - constraint.right)
        added = Constr(self, difference._terms)
        added._change({"rhs": -difference._constant, "sense": constraint.sense, "constrname": name})
        self._pending.append(partial(_append, self._constraints, added, "constrname", name, "R"))
        return added

    def addConstrs(self, constraints: Generator[Inequality], name: str = "") -> tupledict:
        """As in gurobipy, the values of the generator's loop variables are a constraint's key."""
        added, names = tupledict(), _loop_variables(constraints)
        checked("name", name)
        for constraint in constraints:
            values = constraints.gi_frame.f_locals  # type: ignore[attr-defined]
            key = _key([values[each] for each in names if each in values])
            added[key] = self.addConstr(constraint, _indexed(name, key))
        return added

    def remove(self, constraints: Any) -> None:
        if isinstance(constraints, tupledict | list):
            for each in constraints.values() if isinstance(constraints, dict) else constraints:
                self.remove(each)
        elif isinstance(constraints, Constr) and constraints._model is self:
            self._pending.append(partial(self._drop, constraints))
        else:
            raise GurobiError(lacking(f"a way to remove a {type(constraints).__name__}"))

    def setObjective(self, expression: Any, sense: int | None = None) -> None:
        objective = self._own(LinExpr(expression))
        self.update()
        for variable in self._variables:
            variable.Obj = objective._terms.get(variable, 0.0)
        self._change({"objcon": objective._constant, "modelsense": sense or self.ModelSense})

    def getVars(self) -> list[Var]:
        return list(self._variables)

    def getConstrs(self) -> list[Constr]:
        return list(self._constraints)

    def getVarByName(self, name: str) -> Var | None:
        return next((each for each in self._variables if each.VarName == name), None)

    def getConstrByName(self, name: str) -> Constr | None:
        return next((each for each in self._constraints if each.ConstrName == name), None)

    def update(self) -> None:
        changes, self._pending = self._pending, []
        for change in changes:
            change()
        if changes:
            self._forget_solution()

    def optimize(self) -> None:
        self.update()
        self._forget_solution()
        highs = self._as_highs()
        Highs.resetGlobalScheduler(True)  # it fails if other code has asked for other threads
        highs.run()
        Highs.resetGlobalScheduler(True)
        if (status := highs.getModelStatus()) not in _STATUSES:
            raise GurobiError(f"HiGHS ended with status: {highs.modelStatusToString(status)}")
        self._values["status"], info = _STATUSES[status], highs.getInfo()
        if self.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.UNBOUNDED):
            return
        is_integer = any(variable.VType != GRB.CONTINUOUS for variable in self._variables)
        value = info.objective_function_value
        if is_integer or self.Status == GRB.OPTIMAL:
            self._values["objbound"] = info.mip_dual_bound if is_integer else value
        if info.primal_solution_status == SolutionStatus.kSolutionStatusFeasible:
            self._values |= {"solcount": 1, "objval": value}
            self._values |= {"mipgap": info.mip_gap} if is_integer else {}
            for variable, x in zip(self._variables, highs.getSolution().col_value, strict=False):
                variable._values["x"] = x

    def _drop(self, constraint: Constr) -> None:
        self._constraints[:] = [each for each in self._constraints if each is not constraint]

    def _own(self, expression: LinExpr) -> LinExpr:
        if any(variable._model is not self for variable in expression._terms):
            raise GurobiError("Variable not in model")
        return expression

    def _forget_solution(self) -> None:
        self._values = {name.lower(): self._values[name.lower()] for name in self._SETTABLE}
        self._values |= {"numvars": len(self._variables), "numconstrs": len(self._constraints)}
        self._values |= {"status": GRB.LOADED, "solcount": 0}
        for variable in self._variables:
            variable._values.pop("x", None)

    def _as_highs(self) -> Highs:
        highs, columns = Highs(), {variable: n for n, variable in enumerate(self._variables)}
        for name, (_, option, kind) in reversed(_PARAMETERS.items()):  # the log's option first
            _check(highs.setOptionValue(option, kind(getattr(self.Params, name))), name)
        for v, column in columns.items():
            low, high = (max(v.LB, 0), min(v.UB, 1)) if v.VType == GRB.BINARY else (v.LB, v.UB)
            _check(highs.addCol(v.Obj, low, high, 0, [], []), v.VarName)
            if v.VType != GRB.CONTINUOUS:
                highs.changeColIntegrality(column, HighsVarType.kInteger)
        if not columns:  # HiGHS would not look at an empty model
            highs.addCol(0, 0, 0, 0, [], [])
        for c in self._constraints:
            limits = {"<": (-math.inf, c.RHS), ">": (c.RHS, math.inf), "=": (c.RHS, c.RHS)}
            places, coefficients = [columns[v] for v in c._terms], list(c._terms.values())
            if any(0 < abs(each) <= 1e-9 for each in coefficients):  # HiGHS would take it for 0
                raise GurobiError(lacking(f"coefficients as small as one in {c.ConstrName}"))
            _check(highs.addRow(*limits[c.Sense], len(places), places, coefficients), c.ConstrName)
        highs.changeObjectiveSense(ObjSense(self.ModelSense))
        highs.changeObjectiveOffset(self.ObjCon)
        return highs


def _check(status: HighsStatus, name: str) -> None:
    if status == HighsStatus.kError:
        raise GurobiError(f"HiGHS does not accept the numbers of {name}")


def _append(members: list[Any], member: Any, attribute: str, name: str, letter: str) -> None:
    member._values[attribute] = name or f"{letter}{len(members)}"
    members.append(member)


def _key(indices: Any) -> Any:
    """Join indices, some of which may be tuples, into one tuple. A single one stays as it is."""
    if len(indices) == 1:
        return indices[0]
    return tuple(part for each in indices for part in (each if isinstance(each, tuple) else [each]))


def _indexed(name: str, key: Any) -> str:
    return name and f"{name}[{','.join(map(str, key)) if isinstance(key, tuple) else key}]"


def _entry(values: Any, keys: list[Any], place: int) -> Any:
    """Return one variable's value, from a dictionary, a list, or a value that all share."""
    if isinstance(values, dict | list) and len(values) < len(keys):
        raise GurobiError(lacking("a default for the variables that a list or a dict leaves out"))
    if isinstance(values, list) and len(values) == len(keys):
        return values[place]
    return values[keys[place]] if isinstance(values, dict) else values


def _loop_variables(generator: Any) -> list[str]:
    if not isinstance(generator, Generator):
        raise GurobiError("addConstrs takes a generator, such as (x[i] <= 1 for i in x)")
    names: list[str] = []
    for step in dis.get_instructions(generator.gi_code):  # type: ignore[attr-defined]
        if step.opname.startswith(("STORE_FAST", "STORE_DEREF")):  # Python 3.13 joins two steps
            stored = step.argval if isinstance(step.argval, tuple) else [step.argval]
            names += stored[: step.opname.count("STORE")]
    return list(dict.fromkeys(names))
