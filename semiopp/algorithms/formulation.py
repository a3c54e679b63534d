"""The paper's model in gurobipy, for a reader to change. Notebook 03 writes it out."""

import math
import warnings
from collections import defaultdict
from dataclasses import replace
from typing import Any

from semiopp.algorithms import gurobipy_on_highs
from semiopp.algorithms.checking import ROUNDING, StoppedWarning
from semiopp.algorithms.exact import semi_plain
from semiopp.algorithms.mip import on_either
from semiopp.algorithms.options import clean_options
from semiopp.problem import Assignment, Id, Instance, Solution
from semiopp.validation import validate
from semiopp_base import InputError, RunError, fits, total
from semiopp_search import gurobi

GRB = gurobipy_on_highs.GRB  # gurobipy has the same constants
TOLERANCE = 1e-5  # solvers overlook differences of up to about this size
RESCALE = "Use larger units or rounder numbers, or the algorithm semi_opt, which is exact"
SPARE = 10  # "auto" asks Gurobi for room for so many constraints of the reader's


def formulate(
    instance: Instance, fractions: bool = False, *, solver: str = "auto"
) -> tuple[Any, Any, Any, Any]:
    """Return the model (1) to (7), and its variables `x[i]`, `y[i, k]` and `z[i, k, j]`.

    The keys are a worker's id, a path's number and a task's id. There is a z only where the task
    lies on the path. The model asks for a gap of 0 on one thread, which `model.Params` can change.

    Args:
        instance: The instance.
        fractions: Whether the variables may take any value from 0 to 1.
        solver: "gurobi" gives a model of gurobipy, and "highs" one of our adapter. "auto" takes
            Gurobi if its licence allows a model of this size.
    """
    clean_options(solver, time_limit=None, seed=0)
    validate(instance)
    paths = {(worker.id, k): path for worker, k, path in instance.offers()}
    size = len(instance.workers) + len(paths) + instance.pairs + len(instance.tasks) + SPARE
    gp, model = on_either(instance, solver, lambda name: _empty_model(name, size))
    model.Params.MIPGap, model.Params.Threads = 0, 1

    kind = GRB.CONTINUOUS if fractions else GRB.BINARY
    x = model.addVars(list(instance.worker_by_id), ub=1, vtype=kind, name="x")
    y = model.addVars(list(paths), ub=1, vtype=kind, name="y")
    on_path = [(i, k, task.id) for (i, k), path in paths.items() for task in path.tasks]
    z = model.addVars(on_path, ub=1, vtype=kind, name="z")  # (3)

    taken: dict[Id, Any] = {i: gp.LinExpr() for i in x}
    load = {key: gp.LinExpr() for key in paths}
    done = {task.id: gp.LinExpr() for task in instance.tasks}
    for i, k in paths:
        taken[i] += y[i, k]
    for i, k, j in on_path:
        load[i, k] += instance.task_by_id[j].time * z[i, k, j]
        done[j] += z[i, k, j]
    cost = gp.quicksum(paths[key].incentive * y[key] for key in paths)
    quality = gp.quicksum(instance.task_by_id[j].quality * z[i, k, j] for i, k, j in on_path)

    model.addConstrs((x[i] == taken[i] for i in x), name="one_path")  # (1)
    model.addConstr(cost <= instance.budget, name="budget")  # (2)
    in_time = (load[i, k] <= paths[i, k].time_budget * y[i, k] for i, k in paths)
    model.addConstrs(in_time, name="time")  # (4)
    model.addConstrs((z[i, k, j] <= y[i, k] for i, k, j in on_path), name="path_taken")  # (5)
    model.addConstrs((done[j] <= 1 for j in done), name="once")  # (6)
    model.setObjective(quality, GRB.MAXIMIZE)  # (7)
    model.update()
    model._as_formulated, model._y = (instance, model.Fingerprint), y
    return model, x, y, z


def optimize(instance: Instance, model: Any, z: Any, seconds: float | None = None) -> Solution:
    """Solve a model that `formulate` gave, and read the plan from its variables.

    If you have changed the model, the plan has no `upper_bound` and is not `optimal`, since those
    speak of the paper's problem. `objective` and `objective_bound` speak of yours. A solve that
    stops before its proof gives a warning, and in a sweep its trial is marked as unproven.

    Args:
        instance: The instance whose qualities and prices the plan adds up.
        model: The model.
        z: Its variables z.
        seconds: A time limit for this call. `MIPGap` and `NodeLimit` are limits that repeat.

    Raises:
        InputError: The model has no best plan, is too large for Gurobi's licence, or has numbers
            that the solver cannot tell apart.
        RunError: A changed model reached its limit before any plan was found.
    """
    if not hasattr(model, "_as_formulated"):
        raise InputError("optimize needs a model that formulate has made")
    model.update()
    has_callbacks = bool(getattr(model.Params, "LazyConstraints", 0))
    is_changed = has_callbacks or model._as_formulated != (instance, model.Fingerprint)
    _solve(model, seconds)
    if is_changed and not model.SolCount:
        raise RunError("the solver reached its limit before it found any plan; raise that limit")

    assignments = _assignments(model, z, with_idle=is_changed) if model.SolCount else []
    _require_within_limits(instance, assignments)
    value, is_finished = model.ObjVal if model.SolCount else 0.0, model.Status == GRB.OPTIMAL
    # A model with several objectives has no bound.
    bound = getattr(model, "ObjBound", value if is_finished else math.inf)
    proven = is_finished and math.isclose(bound, value, rel_tol=ROUNDING)
    solver = "highs" if isinstance(model, gurobipy_on_highs.Model) else "gurobi"
    plan = Solution.of(instance, assignments, solver=solver, objective=value)
    if abs(bound) < GRB.INFINITY:
        plan = replace(plan, objective_bound=value if proven else bound)
    if not is_changed and proven:
        plan = _confirmed(instance, plan, seconds)
        proven = plan.optimal
    elif not is_changed:
        at_most = min(bound, math.fsum(task.quality for task in instance.tasks))
        plan = replace(plan, upper_bound=max(at_most, plan.quality))
    if not proven:
        how = "ran out of time" if model.Status == GRB.TIME_LIMIT else "stopped at a gap or a limit"
        warnings.warn(f"{how} before a proof that the plan is best", StoppedWarning, stacklevel=2)
    return plan


def _confirmed(instance: Instance, plan: Solution, seconds: float | None) -> Solution:
    """Check a solver's proof, which holds only within its tolerances and the user's parameters."""
    solver = "auto" if plan.solver == "gurobi" else "highs"
    exact = semi_plain(instance, solver=solver, time_limit=seconds)
    if exact.quality > plan.quality * (1 + ROUNDING):
        raise InputError(f"the solver has missed a plan of quality {exact.quality:g}. {RESCALE}")
    bound = plan.quality if exact.optimal else exact.upper_bound
    return replace(plan, optimal=exact.optimal, upper_bound=bound)


def _require_within_limits(instance: Instance, assignments: list[Assignment]) -> None:
    """Refuse a plan that passes a budget by a hair. One far beyond it is of a changed model."""
    paths = [instance.worker_by_id[each.worker].paths[each.path] for each in assignments]
    sums = [([path.incentive for path in paths], instance.budget)]
    for path, each in zip(paths, assignments, strict=True):
        sums.append(([instance.task_by_id[j].time for j in each.tasks], path.time_budget))
    for amounts, limit in sums:
        if not fits(amounts, limit) and total(amounts) - limit < TOLERANCE * max(limit, 1):
            raise InputError(f"the solver lets {total(amounts)!r} pass for {limit!r}. {RESCALE}")


def _empty_model(solver: str, size: int) -> tuple[Any, Any]:
    """Return a solver's library, and a model of it."""
    if solver == "highs":
        return gurobipy_on_highs, gurobipy_on_highs.Model()
    gurobi.require(size)
    import gurobipy

    return gurobipy, gurobipy.Model(env=gurobi.environment())


def _solve(model: Any, seconds: float | None) -> None:
    if 0 < max((abs(variable.Obj) for variable in model.getVars()), default=0) < 100 * TOLERANCE:
        raise InputError(f"the objective's numbers are too small for the solver. {RESCALE}")
    limit = model.Params.TimeLimit
    try:
        model.Params.TimeLimit = limit if seconds is None else seconds
        model.optimize()
    except Exception as error:
        if getattr(error, "errno", None) != gurobi.TOO_LARGE:
            raise
        message = 'the model has outgrown Gurobi\'s licence; give formulate solver="highs"'
        raise InputError(message) from None
    finally:
        model.Params.TimeLimit = limit
    if model.Status == gurobi.INTERRUPTED:  # Gurobi catches Ctrl-C itself
        raise KeyboardInterrupt
    if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.UNBOUNDED):
        raise InputError("no plan keeps all the constraints of this model, or it is unbounded")


def _assignments(model: Any, z: Any, with_idle: bool) -> list[Assignment]:
    """Read the plan. A worker without tasks is left out, unless a changed model may need it."""
    if any(0.01 < variable.X < 0.99 for variable in (*z.values(), *model._y.values())):
        raise InputError("the solution has fractions, so it is no plan; use model.optimize()")
    tasks = defaultdict(list)
    for (i, k, j), variable in z.items():
        if variable.X > 0.5:
            tasks[i, k].append(j)
    hired = [key for key, y in model._y.items() if key in tasks or (with_idle and y.X > 0.5)]
    return [Assignment(i, k, tuple(tasks[i, k])) for i, k in hired]
