"""Sweeps with several axes, named cases, own instances and own measures."""

import gc
import subprocess
import sys
import weakref
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

import semiopp
from semiopp import InputError, Instance, Parameters, RunError, make_instance, solve
from semiopp.experiments.results import read_results
from semiopp.experiments.stops import oppt_search, study_search
from semiopp.experiments.sweeps import Sweep
from semiopp.experiments.trials import measures
from semiopp.instances import draw_tasks
from semiopp.output.files import Output
from semiopp.teaching import tiny_instance
from tests.made_routes import varied_routes
from tests.plots.plotted import curve, expected_curve, panel

OPTIMA = ["semi_opt", "oppt_opt"]


def scaled(routes, parameters, trial, factor, note=None):
    instance = make_instance(routes, parameters, trial)
    return instance.with_tasks(quality=[factor * task.quality for task in instance.tasks])


def test_a_grid_is_its_sweeps_side_by_side(sweep):
    grid = sweep("budget", [130, 250], by={"workers": [3, 5], "premium": [0, 0.5]})
    assert len(grid.results) == 8 * 3 * 4
    for workers, premium in (3, 0.5), (5, 0):
        alone = sweep("budget", [130, 250], workers=workers, premium=premium)
        for table in "summary", "differences", "gains", "steps":
            part = getattr(grid, table)().query("workers == @workers and premium == @premium")
            part = part.drop(columns=["workers", "premium"]).reset_index(drop=True)
            pd.testing.assert_frame_equal(part, getattr(alone, table)().reset_index(drop=True))
    titles = [" ".join(ax.get_title().split()) for ax in grid.plot().axes]
    assert titles[1] == "(b) Own trace, workers = 3, premium = 0.5" and len(titles) == 4


def test_the_figures_and_the_table_of_a_grid_show_its_numbers(sweep):
    grid = sweep("budget", [10, 130, 2500], by={"workers": [3, 5]}, algorithms=OPTIMA)
    rows = grid.results.query("workers == 5 and algorithm == 'Semi_opt'")
    ax = panel(grid.plot(), "workers = 5")
    assert curve(ax, "Semi_opt") == expected_curve(rows) and ax.get_xscale() == "log"
    assert [list(line.get_xdata()) for line in ax.lines] == [[10, 130, 2500]] * 2

    means = grid.results.query("value > 10").pivot_table(
        "quality", "workers", ["algorithm", "value"]
    )
    gains = 100 * (means["Semi_opt"] / means["Oppt_opt"] - 1)
    ax = grid.heatmap().axes[0]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["5", "3"]
    assert ax.collections[0].get_array()[:, 1:].data == pytest.approx(gains.loc[[5, 3]].to_numpy())
    table = grid.table()
    assert list(table) == ["workers", "budget", "Gain on Own trace (%)"]
    assert list(table.iloc[0]) == ["3", "10", "undefined"]
    assert table.iloc[-1, -1].startswith(f"{gains.loc[5, 2500]:.0f} (")
    with pytest.raises(InputError, match="needs a second axis"):
        sweep("budget", [130], algorithms=OPTIMA).heatmap()


def test_a_narrow_figure_keeps_its_text_and_its_notes(sweep):
    results = sweep("budget", [130, 250], algorithms=["bpt", "search"]).results
    both = Sweep(pd.concat([results, results.assign(trace="Other", synthetic=True)]))
    narrow, usual = both.plot(width=3.4), both.plot()
    narrow.draw_without_rendering()
    box = narrow.get_tightbbox()
    assert narrow.get_figwidth() == 3.4 and 0 <= box.x0 < box.x1 <= 3.4 and box.y0 >= 0
    assert narrow.axes[0].xaxis.label.get_size() == usual.axes[0].xaxis.label.get_size()
    assert "Synthetic" in narrow.texts[0].get_text()


def test_the_results_file_of_a_grid_gives_the_same_tables(sweep, tmp_path):
    by = {"paths": ["auto", 2], "note": ["7-9", "=1"], "reading": ["frequent", "detour"]}
    own = {"draw": scaled, "measures": {"=paid": lambda _, plan: plan.spent}}
    with pytest.warns(UserWarning, match="note=7-9 and =1 give the same trials"):
        result = sweep("factor", [0.5, 2], by=by, algorithms=["bpt", "random"], **own)
    Output(tmp_path).trials(result.results, "grid")
    again = Sweep(read_results(tmp_path / "results/grid.csv"))
    for table in "summary", "steps", "table":
        pd.testing.assert_frame_equal(*(getattr(each, table)("=paid") for each in (again, result)))
    assert len(result.summary()) == 32 and set(result.steps()["percent"].round()) == {300}


def test_named_cases(sweep):
    cases = {"coarse": {"grid": 6, "K": 2}, "one trip": {"reading": "detour"}, "as is": {}}
    result = sweep("case", cases, algorithms="bpt")
    assert list(result.summary()["value"]) == list(cases) and len(result.steps()) == 2
    alone = sweep("grid", [6], paths=2, algorithms="bpt")
    assert result.summary()["mean"][0] == alone.summary()["mean"][0]
    assert len(result.plot().axes) == 1


def test_with_tasks_keeps_the_paths_in_step():
    town = tiny_instance()
    changed = town.with_tasks(quality=np.arange(9), time=1)
    assert [(task.quality, task.time) for task in changed.tasks] == [(q, 1) for q in range(9)]
    for (_, _, old), (_, _, new) in zip(town.offers(), changed.offers(), strict=True):
        assert new.tasks == tuple(changed.task_by_id[task.id] for task in old.tasks)
    with pytest.raises(InputError, match="quality needs a list of 9 values"):
        town.with_tasks(quality=[1, 2])


def test_tasks_fall_in_proportion_to_the_weights():
    routes, weights = varied_routes(), np.zeros(varied_routes().grid.cells)
    weights[[3, 17]] = 1, 3
    instance = make_instance(routes, Parameters(tasks=4000), weights=weights)
    middles = routes.grid.positions([3, 17])
    nearest = [np.abs(middles - task.position).sum(axis=1).argmin() for task in instance.tasks]
    assert np.mean(nearest) == pytest.approx(0.75, abs=0.02)
    usual = draw_tasks(routes, Parameters(tasks=4000), 0)[0]
    assert [task.quality for task in instance.tasks] == [task.quality for task in usual]
    with pytest.raises(InputError, match="weights needs"):
        make_instance(routes, weights=-weights)


def test_measures_come_from_stored_trials_and_no_time_is_written_unasked(sweep, stored):
    first, before = sweep("budget", [250]).results, stored()
    own = {
        "done": lambda instance, plan: sum(len(a.tasks) for a in plan.assignments),
        "faults": lambda instance, plan: len(semiopp.check(instance, plan)),
        "seconds": lambda instance, plan: plan.seconds,
    }
    result = sweep("budget", [250], measures=own)
    assert stored() == before and result.results.drop(columns=list(own)).equals(first)
    assert list(result.results["done"] * 2.5) == list(first["coverage"])
    assert not result.results["faults"].any() and (result.results["seconds"] > 0).all()
    assert result.gains("done")["percent"].item() == pytest.approx(
        result.gains("coverage")["percent"].item()
    )
    with pytest.raises(InputError, match=r"unknown measure 'seconds'.*coverage"):
        Sweep(first).summary("seconds")


def test_the_clock_stands_still_while_the_solver_is_loaded():
    """The clock here counts the modules that are loaded, in the place of seconds."""
    script = (
        "import sys, semiopp, semiopp.teaching, semiopp_search.controls as controls\n"
        "controls.perf_counter = lambda: sum(m.startswith('numba') for m in sys.modules)\n"
        "controls.compile_timers = type('', (list,), {'__iter__': lambda _: iter(())})()\n"
        "plan = semiopp.solve(semiopp.teaching.tiny_instance(), 'semi_opt', solver='highs')\n"
        "print(controls._loading[0] > 100, plan.seconds < controls.perf_counter() - 100)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True True\n"


def test_a_subclass_reaches_own_code_and_its_fields_are_in_the_key(sweep):
    @dataclass(frozen=True, slots=True)
    class Capped(Instance):
        most: int = 0

    def capped(routes, parameters, trial, most):
        return Capped(**vars(make_instance(routes, parameters, trial)), most=most)

    def mine(instance):
        assert isinstance(instance, Capped)
        return solve(instance, "bpt").assignments[: instance.most]

    mine.version = 1
    own = {"spare": lambda instance, plan: instance.most - len(plan.assignments)}
    result = sweep("most", [0, 1], draw=capped, algorithms=["bpt", mine], measures=own, cores=1)
    spare = result.summary("spare").pivot(index="value", columns="algorithm", values="mean")
    assert list(spare["mine"]) == [0, 0] and spare["BPT"].diff()[1] == pytest.approx(1)


def test_a_draw_from_the_global_generator_is_paired(sweep):
    def noisy(routes, parameters, trial):
        return make_instance(routes, parameters, trial).with_tasks(quality=np.random.rand(40))

    first = {"first": lambda instance, plan: instance.tasks[0].quality}
    results = sweep("budget", [1, 2], draw=noisy, measures=first, algorithms="bpt").results
    assert list(results.groupby("trial")["first"].nunique()) == [1, 1, 1]
    assert results["first"].nunique() == 3


def test_finished_instances_are_let_go(sweep):
    seen, alive = [], []

    def remembered(routes, parameters, trial):
        seen.append(weakref.ref(instance := make_instance(routes, parameters, trial)))
        return instance

    def count(instance, plan):
        alive.append(sum(reference() is not None for reference in seen))
        return 0

    gc.collect()
    sweep(
        "budget",
        [250],
        draw=remembered,
        measures={"n": count},
        algorithms="bpt",
        trials=300,
        cores=1,
    )
    assert len(alive) == 300 and max(alive) < 80


def slip(*arguments):
    return 1 / 0


@pytest.mark.parametrize("own", [{"draw": slip}, {"measures": {"m": slip}}])
def test_an_error_shows_the_user_s_line(sweep, own):
    line = slip.__code__.co_firstlineno + 1
    with pytest.raises(RunError, match=rf"budget=250, trial \d.*test_questions.py, line {line}"):
        sweep("budget", [250], algorithms="bpt", **own)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": {"sigma": [1]}}, "unknown parameter 'sigma'"),
        ({"by": {"factr": [1]}, "draw": scaled}, "did you mean 'factor'"),
        ({"by": {"B": [1]}}, "budget is given twice"),
        ({"by": {"case": {"poor": {"budget": 1}}}}, "budget is given twice"),
        ({"by": {"tasks": [9]}, "tasks": 8}, "tasks is given twice"),
        ({"by": {"quality": [9]}}, "axis quality is named like a column"),
        ({"by": {"tasks": 9}}, "must be a list"),
        ({"by": {"trials": [2]}}, "cannot be varied"),
        ({"measures": {"spent": len}}, "measure spent is named like a column"),
        ({"measures": {"m": lambda instance, plan: "a"}}, "must give a number"),
        ({"draw": scaled}, "needs a value for factor"),
        ({"draw": lambda routes, parameters, trial, workers: 0}, "workers of draw is named like"),
        ({"draw": lambda routes: 0}, "function of routes, parameters and trial"),
        ({"draw": scaled, "factor": -1}, "draw gave no usable instance.*quality must be"),
    ],
)
def test_bad_input_is_named(sweep, options, message):
    with pytest.raises(InputError, match=message):
        sweep("budget", [250], algorithms="bpt", **options)


def test_the_studies_search_obeys_the_limits_and_marks_an_open_bound():
    routes, crowded = varied_routes(), Parameters(tasks=600, workers=12, trials=2)
    instance = make_instance(routes, crowded)
    for limits in {}, {"work": 0.001}, {"gap": 0.2}:
        p = crowded.but(**limits)
        rows = semiopp.sweep("seed", [0], routes, p, algorithms=[study_search, oppt_search]).results
        plans = study_search(instance, p), oppt_search(instance, p)
        assert list(rows["quality"][:2]) == pytest.approx([plan.quality for plan in plans])
        assert rows["status"][0] == measures(instance, plans[0])["status"] == "unproven"
        if limits:
            assert plans[0] == replace(
                solve(instance, "semi_opt", solver="highs", **limits), seconds=plans[0].seconds
            )
    proven = study_search(town := tiny_instance(), Parameters(gap=0))
    assert proven.optimal and measures(town, proven)["status"] == "ok"


def test_a_draw_from_a_generator_of_its_own_is_refused(sweep):
    rng = np.random.default_rng(0)

    def unpaired(routes, parameters, trial):
        return make_instance(routes, parameters, trial).with_tasks(quality=rng.random(40))

    with pytest.raises(InputError, match="draw gave two different instances"):
        sweep("budget", [1, 2], draw=unpaired, algorithms="bpt")


def test_values_are_written_as_they_were_meant_and_may_be_pairs(sweep):
    pairs = {"draw": scaled, "factor": 1, "by": {"note": [[(1, 2.5)]]}}
    table = sweep("premium", np.arange(0, 0.4, 0.1), algorithms="bpt", **pairs).table()
    assert list(table["premium"]) == ["0", "0.1", "0.2", "0.3"] and table["note"][0] == "1:2.5"


def test_a_drawn_instance_knows_its_cells_and_its_paths_can_be_changed():
    routes = varied_routes()
    instance = make_instance(routes, Parameters(paths=3))
    assert [task.cell for task in instance.tasks] == draw_tasks(routes, Parameters(), 0)[1]
    for *_, path in instance.with_tasks(time=1).offers():
        assert {t.id for t in path.tasks} == {t.id for t in instance.tasks if t.cell in path.cells}
    assert instance.with_paths(lambda _, k, path: None if k else path) == instance.first_paths(1)
    dearer = instance.with_paths(lambda worker, k, path: replace(path, incentive=10 * k))
    assert [path.incentive for path in dearer.workers[0].paths] == [0, 10, 20]
