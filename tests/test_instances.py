from collections import Counter

import numpy as np
import pytest
from scipy import stats

from semiopp import InputError, Parameters, make_instance
from semiopp.instances import draw_users, normal
from semiopp.traces import Area, Grid, Routes


@pytest.fixture(scope="module")
def routes():
    """Forty users on a 10 x 10 grid of 1 m cells. Route k of user u runs along row (u + k) % 10."""
    rows = [tuple(range(10 * row, 10 * row + 10)) for row in range(10)]
    frequent = {f"u{u}": tuple(rows[(u + k) % 10] for k in range(8)) for u in range(40)}
    same_trip = {user: ranked[:2] for user, ranked in frequent.items()}
    visits = np.zeros(100)
    visits[[7, 55]] = 1, 3
    grid = Grid(Area(0, 0, 10, 10, geographic=False), 10)
    return Routes(
        "rows", "Rows", True, grid, {"frequent": frequent, "same_trip": same_trip}, visits
    )


def paths_of(instance):
    return [path for _, _, path in instance.offers()]


def test_draws_follow_the_truncated_normal():
    uniform = np.linspace(0.001, 0.999, 50)
    expected = stats.truncnorm(a=-1.9, b=np.inf, loc=20, scale=10).ppf(uniform)
    assert normal(uniform, 20, 10, 1) == pytest.approx(expected, abs=1e-6)
    assert normal(uniform[:2], 20, 0, 1) == [20, 20]


def test_table_1(routes):
    instances = [make_instance(routes, trial=trial) for trial in range(30)]
    paths = [path for instance in instances for path in paths_of(instance)]
    tasks = [task for instance in instances for task in instance.tasks]
    assert {(len(i.workers), len(i.tasks), i.budget) for i in instances} == {(20, 200, 1000)}
    assert len(paths) / 600 == pytest.approx(3, abs=0.15)
    for values in (
        [p.incentive for p in paths],
        [p.time_budget for p in paths],
        [t.quality for t in tasks],
    ):
        assert (np.mean(values), np.std(values)) == pytest.approx((100, 30), abs=2.5)
    assert min(task.time for task in tasks) >= 1
    assert (
        abs(
            np.corrcoef([(t.time, t.quality, *t.position) for t in tasks], rowvar=False) - np.eye(4)
        ).max()
        < 0.05
    )


def test_all_draws_of_a_worker_are_independent(routes):
    instances = [make_instance(routes, Parameters(tasks=1), trial) for trial in range(50)]
    workers = [worker for instance in instances for worker in instance.workers]
    counts = [len(worker.paths) for worker in workers]
    assert np.std(counts) == pytest.approx(1, abs=0.08)
    draws = [
        (len(w.paths), *(x for path in w.paths[:2] for x in (path.incentive, path.time_budget)))
        for w in workers
        if len(w.paths) > 1
    ]
    assert abs(np.corrcoef(draws, rowvar=False) - np.eye(5)).max() < 0.1
    assert len({path.incentive for w in workers for path in w.paths}) == sum(counts)


def test_each_trial_and_seed_draws_its_workers_anew_and_all_users_alike(routes):
    drawn = [draw_users(routes, Parameters(seed=seed), t) for seed in (0, 1) for t in range(100)]
    assert len(set(map(frozenset, drawn))) == 200
    times = Counter(user for users in drawn for user in users)
    assert len(times) == 40 and stats.chisquare(list(times.values())).pvalue > 0.01


def test_a_path_has_exactly_the_tasks_in_its_cells(routes):
    instance = make_instance(routes)
    for path in paths_of(instance):
        row = int(path.positions[0][1])
        assert path.tasks == tuple(t for t in instance.tasks if int(t.position[1]) == row)


@pytest.mark.parametrize("reading", ["frequent", "same_trip"])
def test_the_paths_at_k_are_a_prefix_of_those_at_k_plus_1(routes, reading):
    at = [make_instance(routes, Parameters(paths=k, reading=reading), 3) for k in range(1, 6)]
    assert [at[-1].first_paths(k) for k in range(1, 6)] == at
    assert len(at[-1].workers[0].paths) == (5 if reading == "frequent" else 2)


def test_a_trial_keeps_its_draws_along_other_sweeps(routes):
    base = make_instance(routes)
    assert make_instance(routes, Parameters(workers=30)).workers[:20] == base.workers
    assert make_instance(routes, Parameters(tasks=300)).tasks[:200] == base.tasks
    assert make_instance(routes, Parameters(budget=5)).workers == base.workers
    assert make_instance(routes, trial=1).tasks != base.tasks
    assert make_instance(routes, Parameters(seed=1)).tasks != make_instance(routes, trial=1).tasks


def test_extra_paths_and_premium(routes):
    both, draws, roads, dear = (
        make_instance(routes, Parameters(paths=2, **changes)).workers[0].paths
        for changes in ({}, {"extra_paths": "draws"}, {"extra_paths": "routes"}, {"premium": 0.5})
    )
    assert both[0] == draws[0] == roads[0] == dear[0]
    assert (draws[1].tasks, draws[1].incentive) == (both[0].tasks, both[1].incentive)
    assert (roads[1].tasks, roads[1].incentive) == (both[1].tasks, both[0].incentive)
    assert dear[1].incentive == pytest.approx(1.5 * both[1].incentive)


def test_placement_by_visits(routes):
    tasks = make_instance(routes, Parameters(placement="visits", tasks=2000)).tasks
    cells = [10 * int(y) + int(x) for x, y in (task.position for task in tasks)]
    assert set(cells) == {7, 55}
    assert cells.count(55) / 2000 == pytest.approx(0.75, abs=0.03)


def test_too_few_users(routes):
    with pytest.raises(InputError, match=r"workers=41 .* there are 40 .* Lower workers"):
        make_instance(routes, Parameters(workers=41))
    with pytest.raises(InputError, match="40 with 8, 0 with 9"):
        make_instance(routes, Parameters(min_routes=9))
