from collections import Counter
from dataclasses import replace
from hashlib import sha256
from itertools import islice

import numpy as np
import pytest
from scipy import stats

from semiopp import InputError, Parameters, make_instance
from semiopp.instances import draw_tasks, draw_users, normal
from semiopp.traces import Area, Grid, Routes
from tests.made_routes import varied_routes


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

    rising = varied_routes()  # cell n has n visits
    _, cells = draw_tasks(rising, Parameters(placement="visits", tasks=20), 0)
    one_for_each_visit = np.repeat(np.arange(100), rising.visits)
    draws = islice(stream(0, 0, "tasks"), 2, None, 5)
    assert cells == [one_for_each_visit[int(draw * 4950)] for draw in draws]


def test_cells_are_whole_numbers_and_an_instance_knows_if_it_is_on_the_globe(routes):
    assert set(map(type, draw_tasks(routes, Parameters(), 0)[1])) == {int}
    assert make_instance(replace(routes, grid=Grid(Area(0, 0, 1, 1), 10))).geographic


def stream(*owner):
    """The uniform draws that belong to a task or user. They must stay, or all results change."""
    seed = int(sha256("/".join(map(str, owner)).encode()).hexdigest(), 16)
    return iter(np.random.default_rng(seed).random(100))


def drawn(uniform, mean, sd, floor=4):
    return round(stats.truncnorm.ppf(uniform, (floor - mean) / sd, np.inf, mean, sd), 6)


def test_an_instance_that_is_worked_out_draw_by_draw():
    routes, seed, trial = varied_routes(), 3, 5
    sizes = {"workers": 3, "tasks": 12, "budget": 77, "paths_mean": 2.5, "paths_sd": 1.5}
    spreads = {"task_time_sd": 9, "quality_sd": 31, "incentive_sd": 32, "time_budget_sd": 33}
    means = {"task_time": 21, "quality": 101, "incentive": 102, "time_budget": 103, "min_draw": 4}
    costs = {"premium": 0.123, "cell_price": 7, "cell_time": 40}
    instance = make_instance(
        routes, Parameters(seed=seed, **sizes | spreads | means | costs), trial
    )
    assert (instance.budget, instance.geographic) == (77, False)

    draws = stream(seed, trial, "tasks")
    for number, task in enumerate(instance.tasks):
        first, second, _, time, quality = islice(draws, 5)
        (row, across), (column, up) = divmod(10 * first, 1), divmod(10 * second, 1)
        assert task.id == number and task.position == pytest.approx((column + across, row + up))
        assert (task.time, task.quality) == (drawn(time, 21, 9), drawn(quality, 101, 31))

    def place_in_line(user):
        return sha256(f"{seed}/{trial}/order/{user}".encode()).hexdigest()

    users = sorted(routes.ranked["frequent"], key=place_in_line)[:3]
    assert [worker.id for worker in instance.workers] == ["w1", "w2", "w3"]
    for worker, user in zip(instance.workers, users, strict=True):
        draws = stream(seed, trial, "offers", user)
        count, _ = islice(draws, 2)
        assert len(worker.paths) == max(1, round(stats.norm.ppf(count, 2.5, 1.5)))
        for k, path in enumerate(worker.paths):  # each is two cells longer than the one before
            price = drawn(next(draws), 102, 32) * (1.123 if k else 1) + 7 * 2 * k
            assert path.incentive == round(price, 6)
            assert path.time_budget == max(drawn(next(draws), 103, 33) - 40 * 2 * k, 0)
            cells = [10 * int(y) + int(x) for x, y in path.positions]
            assert tuple(cells) == routes.ranked["frequent"][user][k] and not path.derived
    assert 0 in [path.time_budget for path in paths_of(instance)]


def test_a_draw_is_finite_and_never_below_its_floor():
    assert normal(np.array([0.0]), 20, 10, 1) == [1]
    low, high = normal(np.array([0.0, 1.0]), 100, 1, 0)
    assert 91 < low < 92 and 108 < high < 109


def test_which_routes_are_on_offer():
    def lengths(**changes):
        instance = make_instance(varied_routes(), Parameters(paths=4, tasks=1, **changes))
        return {tuple((len(p.positions), p.derived) for p in w.paths) for w in instance.workers}

    recorded = [(4, False), (6, False), (8, False), (10, False)]
    assert lengths() == {tuple(recorded)}
    assert lengths(min_trips=2) == {tuple(recorded[:2])}
    assert lengths(min_trips=9) == lengths(reading="detour", detour=0) == {tuple(recorded[:1])}
    assert lengths(reading="same_trip") == {((4, False), (8, False), (12, False))}
    assert lengths(extra_paths="draws") == {((4, False),) * 4}
    assert lengths(reading="detour") == {((4, False), (6, True), (6, True), (6, True))}


def test_a_shorter_path_costs_no_less_and_counts_that_are_unknown_are_1(routes):
    ranked = {user: own[::-1] for user, own in varied_routes().ranked["frequent"].items()}
    shortening = replace(varied_routes(), ranked={"frequent": ranked}, taken={})
    for costs in Parameters(cell_price=7), Parameters(length_price=1):
        assert make_instance(shortening, costs) == make_instance(shortening)
    assert len(paths_of(make_instance(shortening, Parameters(paths=3, min_trips=2)))) == 20


def test_too_many_pairs(routes, monkeypatch):
    pairs = make_instance(routes).pairs
    monkeypatch.setattr("semiopp_base.limits.MAX_PAIRS", pairs)
    make_instance(routes)
    monkeypatch.setattr("semiopp_base.limits.MAX_PAIRS", pairs - 1)
    with pytest.raises(InputError, match="path-task pairs; lower tasks or workers"):
        make_instance(routes)


def test_too_few_users(routes):
    assert len(make_instance(routes, Parameters(workers=40, min_routes=8)).workers) == 40
    with pytest.raises(InputError, match=r"workers=41 .* there are 40 .* Lower workers"):
        make_instance(routes, Parameters(workers=41))
    with pytest.raises(InputError, match=r"routes: 40 with 1, .* 40 with 8, 0 with 9\)"):
        make_instance(routes, Parameters(min_routes=9))


def test_a_price_that_grows_with_the_length():
    """The usual route has 4 cells and the others 6 and 8."""
    p = Parameters(paths=3, incentive_sd=0, workers=1)
    for length_price, prices in (0, [100] * 3), (1, [100, 150, 200]), (0.5, [100, 125, 150]):
        [worker] = make_instance(varied_routes(), p.but(length_price=length_price)).workers
        assert [path.incentive for path in worker.paths] == prices
