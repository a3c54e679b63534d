"""The model that a reader changes: its plans, what they claim, and how a sweep takes them."""

import sys

import pytest
from hypothesis import given, settings, strategies as st

import semiopp
from semiopp import InputError, RunError, statistics
from semiopp.algorithms import gurobipy_on_highs
from semiopp.algorithms.checking import StoppedWarning
from semiopp.algorithms.formulation import formulate, optimize
from semiopp.experiments.stops import describe_stops
from semiopp.teaching import tiny_instance
from tests.licence import SOLVERS, needs_gurobi
from tests.made_routes import varied_routes
from tests.tiny import EDGE_CASES, brute_force, build, crowded, instances

each_solver = pytest.mark.parametrize("solver", SOLVERS)
TOWN = tiny_instance()
CHANGES = {  # each with the paper's quality of the best plan, and its value in the changed model
    "model.addConstr(x.sum() <= 1)": (260, 260),
    "y['w2', 1].UB = 0": (360, 360),
    "model.getConstrByName('budget').RHS = 50": (260, 260),
    "model.remove(model.getConstrByName('budget'))": (570, 570),
    "model.remove(model.getConstrByName('budget')); model.addConstr(x.sum() <= 1)": (260, 260),
    "model.setObjective(z.prod({('w2', 0, 'g'): 7}) - z.sum())": (80, 6),
    "model.ModelSense = 1": (0, 0),
}


def solved(instance, solver="highs", change="", **options):
    names = dict(zip(("model", "x", "y", "z"), formulate(instance, solver=solver), strict=True))
    exec(change, names)
    return optimize(instance, names["model"], names["z"], **options)


@each_solver
@settings(max_examples=40)
@given(instances(kinds=[st.integers(1, 6).map(float)]))
def test_the_unchanged_model_gives_the_optimum(solver, instance):
    plan = semiopp.solve(instance, lambda each: solved(each, solver))
    assert plan.optimal and plan.solver == solver
    assert plan.quality == plan.upper_bound == brute_force(instance)


@each_solver
@pytest.mark.parametrize("case", EDGE_CASES)
def test_edge_cases(solver, case):
    instance, optimum = EDGE_CASES[case]
    plan = solved(instance, solver)
    assert (plan.quality, plan.optimal) == (optimum, True)


@each_solver
def test_ids_are_only_names(solver):
    tasks = {"*": (1, 2), "Straße 1": (1, 3), 1: (1, 4), "1": (1, 5)}
    instance = build(9, tasks, {"工人, x": [(1, 3, list(tasks))]})
    assert solved(instance, solver).quality == 12


@each_solver
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.filterwarnings("error")
def test_the_best_plan_of_a_changed_model_claims_nothing_for_the_papers(solver, change):
    plan = solved(TOWN, solver, change)
    assert (plan.quality, plan.objective) == pytest.approx(CHANGES[change])
    assert (plan.optimal, plan.upper_bound, plan.objective_bound) == (False, None, plan.objective)


def test_the_model_of_another_instance_counts_as_changed():
    model, _, _, z = formulate(TOWN.first_paths(1), solver="highs")
    plan = optimize(TOWN, model, z)
    assert (plan.quality, plan.optimal, plan.upper_bound) == (290, False, None)


@each_solver
def test_a_worker_that_a_new_constraint_hires_is_in_the_plan(solver):
    plan = solved(TOWN, solver, "model.addConstr(z.sum() == 0); model.addConstr(x.sum() == 2)")
    assert [each.tasks for each in plan.assignments] == [(), ()] and plan.spent >= 90


@each_solver
@pytest.mark.parametrize("limit", ["MIPGap = 0.3", "TimeLimit = 0"])
def test_a_solve_that_stops_early_says_so(solver, limit):
    instance = crowded(12)
    with pytest.warns(StoppedWarning, match="gap" if "Gap" in limit else "time"):
        plan = solved(instance, solver, f"model.Params.{limit}")
    best = semiopp.solve(instance, "semi_opt").quality
    assert not plan.optimal and plan.quality <= best < plan.upper_bound


@each_solver
def test_refusals(solver):
    with pytest.raises(InputError, match="no plan keeps all"):
        solved(TOWN, solver, "model.addConstr(x.sum() >= 3)")
    with pytest.raises(RunError, match="before it found any plan"):
        solved(crowded(12), solver, "model.addConstr(z.sum() >= 20)", seconds=0)
    model, _, _, z = formulate(TOWN, fractions=True, solver=solver)
    with pytest.raises(InputError, match="fractions"):
        optimize(TOWN, model, z)
    with pytest.raises(InputError, match="did you mean 'highs'"):
        formulate(TOWN, solver="high")


@each_solver
def test_numbers_that_the_solver_cannot_tell_apart_give_no_false_optimum(solver):
    tiny = TOWN.with_tasks(quality=[task.quality * 1e-9 for task in TOWN.tasks])
    workers = {"v": [(0.5 + 2e-7, 1, "a")], "w": [(0.5 + 2e-7, 1, "b")]}
    for instance in tiny, build(1, {"a": (1, 10), "b": (1, 9)}, workers):
        try:
            plan = solved(instance, solver)
        except InputError as error:
            assert "semi_opt, which is exact" in str(error)
        else:
            assert plan.quality == brute_force(instance)


@each_solver
@pytest.mark.filterwarnings("ignore")
def test_a_time_limit_holds_for_one_call(solver):
    assert (
        solved(
            TOWN,
            solver,
            "import semiopp.algorithms.formulation as f, semiopp.teaching as t\n"
            "f.optimize(t.tiny_instance(), model, z, seconds=0)",
        ).quality
        == 430
    )


@needs_gurobi
def test_a_second_objective_and_a_lazy_rule_are_changes():
    assert solved(TOWN, "gurobi", "model.setObjectiveN(-x.sum(), 1, priority=-1)").quality == 430
    lazy = "model.Params.LazyConstraints = 1\n"
    lazy += "model.optimize(lambda m, where: where == 4 and m.cbLazy(x.sum() <= 1))"
    plan = solved(TOWN, "gurobi", lazy)
    assert (plan.optimal, plan.upper_bound) == (False, None)


@needs_gurobi
def test_auto_takes_gurobi_where_the_licence_allows():
    import gurobipy

    assert isinstance(formulate(TOWN)[0], gurobipy.Model)
    if isinstance(formulate(crowded(70))[0], gurobipy.Model):
        pytest.skip("this licence takes large models")
    with pytest.raises(InputError, match=r'outgrown.*solver="highs"'):
        solved(TOWN, "auto", "model.addVars(2000)")


def test_auto_takes_the_adapter_without_gurobi(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    assert isinstance(formulate(TOWN)[0], gurobipy_on_highs.Model)


@pytest.mark.slow
def test_changed_models_in_a_sweep():
    def changed(change):
        def algorithm(instance):
            model, x, _, z = formulate(instance, solver="highs")
            exec(change, {"model": model, "x": x, "z": z})
            return optimize(instance, model, z)

        return algorithm

    few, early = "model.addConstr(x.sum() <= 4)", "; model.Params.MIPGap = 0.9"
    algorithms = {
        "finished": changed(few),
        "stopped": changed(few + early),
        "other objective": changed("model.setObjective(z.sum())" + early),
    }
    draw = lambda routes, parameters, trial: crowded(10, trial)  # noqa: E731
    result = semiopp.sweep("seed", [0], varied_routes(), draw=draw, algorithms=algorithms, trials=2)
    finished, stopped, other = (result.results.query(f"algorithm == '{n}'") for n in algorithms)
    assert set(finished["status"]) == {"ok"} and finished["upper_bound"].isna().all()
    assert set(stopped["status"]) == set(other["status"]) == {"unproven"}
    assert (stopped["upper_bound"].to_numpy() >= finished["quality"].to_numpy()).all()
    assert other["upper_bound"].isna().all() and "another objective" in describe_stops(
        result.results
    )
    assert list(statistics.at_bounds(other)["quality"]) == list(other["quality"])
