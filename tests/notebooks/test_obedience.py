"""The calculations of notebook 15, against worked examples and an enumeration."""

from itertools import product

import pandas as pd
import pytest

from semiopp import (
    Assignment,
    Instance,
    Parameters,
    Path,
    Solution,
    Task,
    Worker,
    make_instance,
    solve,
    sweep,
)
from semiopp.experiments.stops import oppt_search, study_search
from semiopp.output.tagged_cells import definitions
from semiopp.teaching import tiny_instance
from semiopp.traces.routes import Trip
from tests.made_routes import varied_routes


@pytest.fixture(scope="module")
def notebook():
    return definitions("15_obedience.ipynb")


def as_trials(*trials):
    return pd.DataFrame(
        {"trace": "T", "value": 1, "trial": number, "algorithm": name} | row
        for number, rows in enumerate(trials)
        for name, row in rows.items()
    )


def test_the_town_breaks_even_at_120_of_260(notebook):
    result = sweep(
        "budget",
        [150],
        varied_routes(),
        draw=lambda *_: tiny_instance(),
        algorithms={"All obey": study_search, "Opportunistic": oppt_search},
        measures=notebook.MEASURES,
        trials=2,
    )
    rows = notebook.with_rows_for_nobody(result.results, tasks=9)
    assert list(rows.query("trial == 0")["quality"]) == [430, 290, 170]
    assert notebook.break_even(rows).mean == pytest.approx(100 * 120 / 260)
    both = notebook.break_even_in_two_ways(rows)  # one of the two workers is not diverted
    assert list(both[["percent", "on_path"]]) == pytest.approx([100 * 120 / 260, 100 * 190 / 260])


def test_a_diverted_worker_who_disobeys_may_deliver_nothing(notebook):
    plan = {"quality": 100, "undiverted_quality": 20, "hired": 5, "undiverted": 1}
    trial = {"All obey": plan, "Nobody obeys": {"quality": 40}, "Opportunistic": {"quality": 60}}
    lenient, strict = (
        notebook.break_even_in_two_ways(as_trials(trial, trial), each) for each in (False, True)
    )
    assert list(lenient[["percent", "on_path"]]) == pytest.approx([100 / 3, 100 * 7 / 15])
    assert list(strict[["percent", "on_path"]]) == pytest.approx([50, 60])
    w1_and_w2 = solve(tiny_instance(), "semi_opt")
    assert notebook.quality_of_the_undiverted(tiny_instance(), w1_and_w2) == 170


def test_the_straight_line_is_the_mean_over_all_ways_to_disobey(notebook):
    instance = make_instance(varied_routes(), Parameters(workers=6, tasks=150, paths=4))
    plan, obedience, expected = solve(instance, "search"), 0.3, 0
    for obeys in product([True, False], repeat=len(plan.assignments)):
        chance = obedience ** sum(obeys) * (1 - obedience) ** obeys.count(False)
        for assignment, follows in zip(plan.assignments, obeys, strict=True):
            path = instance.worker_by_id[assignment.worker].paths[assignment.path * follows]
            expected += chance * sum(t.quality for t in path.tasks if t.id in assignment.tasks)
    floor = notebook.quality_if_nobody_obeys(instance, plan)
    assert 0 < floor < plan.quality
    assert obedience * plan.quality + (1 - obedience) * floor == pytest.approx(expected)


def trip(day, *cells):
    start = day * 86_400 + 30_000
    return Trip(start, start + 600, cells if len(cells) > 2 else (), frozenset(cells))


def test_later_days_do_not_reach_the_routes(notebook):
    early = [trip(0, 1, 2, 3), trip(0, 3, 2, 1), trip(3, 1, 11, 12)]
    late = [trip(4, 5, 6, 7), trip(4, 7, 6, 5), trip(5, 5, 6, 7), trip(5, 3, 2, 1), trip(9, 2, 3)]
    routes = varied_routes().of_trips({"five days": early + late, "three days": late})
    earlier, later = notebook.split_days(routes)
    assert earlier.ranked["frequent"] == {"five days": ((1, 2, 3), (1, 11, 12))}
    [days] = later.values()
    assert days == [late[:2], late[2:4], late[4:]]
    shares = [notebook.share_of_days(route, days) for route in [(1, 2, 3), (5, 6, 7), (1, 11, 12)]]
    assert shares == pytest.approx([1 / 3, 2 / 3, 0])
    thirds = {cell: round(3 * share) for cell, share in notebook.chances_of_cells(days).items()}
    assert thirds == {1: 1, 2: 2, 3: 2, 5: 2, 6: 2, 7: 2}


def test_a_replayed_task_counts_only_for_the_worker_that_it_was_given_to(notebook):
    a, b, c = Task("a", 1, 10, cell=5), Task("b", 1, 40, cell=6), Task("c", 1, 100, cell=7)
    workers = Worker("v", (Path(1, 9, (a,)), Path(1, 9, (a, b)))), Worker("w", (Path(1, 9, (c,)),))
    instance = Instance(2, (a, b, c), workers)
    chances = [{5: 1, 6: 0.25, 7: 1}, {6: 1, 7: 0.5}]
    plan = Solution.of(instance, [Assignment("v", 1, ("a", "b")), Assignment("w", 0, ("c",))])
    assert notebook.replayed_quality(instance, plan, chances) == 10 + 10 + 50

    rows = notebook.replay(instance, chances, Parameters())
    summary = notebook.replay_summary(as_trials(rows, rows))
    found = [summary[name] for name in ("planned", "replayed", "semi_delivers", "oppt_delivers")]
    assert found == pytest.approx([4000 / 110, 1000 / 60, 7000 / 150, 6000 / 110])
