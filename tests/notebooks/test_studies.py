"""The study code of notebooks 12 to 14, 17 and 18, against brute force and worked examples."""

import random
from collections import defaultdict
from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from semiopp import Instance, Parameters, Path, Task, Worker, make_instance, solve
from semiopp.instances import draw_tasks, draw_users
from semiopp.output.tagged_cells import definitions
from semiopp.teaching import task_selection_counterexample
from semiopp.traces.detours import common_moves, detours
from tests.made_routes import varied_routes

LATTICE = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4))
MOVES = frozenset(LATTICE.edges)


@pytest.fixture(scope="module")
def paradigms():
    return definitions("17_three_paradigms.ipynb")


@pytest.fixture(scope="module")
def heuristics():
    return definitions("14_heuristics.ipynb")


@pytest.fixture(scope="module")
def sources():
    return definitions("13_sources_of_gain.ipynb")


def random_tasks(rng, count):
    return tuple(Task(j, rng.randint(1, 9), rng.randint(1, 20)) for j in range(count))


@pytest.mark.parametrize("seed", range(8))
def test_the_planner_lies_between_the_offers_and_the_optimum_over_all_paths(paradigms, seed):
    rng = random.Random(seed)
    tasks = tuple(replace(task, cell=rng.randrange(16)) for task in random_tasks(rng, 12))
    tasks_in = defaultdict(list)
    for task in tasks:
        tasks_in[task.cell].append(task)
    terms = paradigms.Terms(2, seed % 2 * 2, seed % 3, 0)

    def path(usual, route):
        extra = max(len(route) - len(usual), 0)
        price = 10 + extra * terms.cell_price
        along = tuple(task for cell in route for task in tasks_in[cell])
        return Path(price, 15 - extra * terms.cell_time, along)

    def instance_with(choices):
        workers = (Worker(i, tuple(path(own[0], r) for r in own)) for i, own in enumerate(choices))
        return Instance(27, tasks, tuple(workers))

    usual = [(0, 1, 2, 6), (12, 13, 9), (3, 7, 11, 15)]
    everything = [[u, *nx.all_simple_paths(LATTICE, u[0], u[-1], len(u) + 1)] for u in usual]
    optimum = solve(instance_with(everything), "semi_plain", solver="highs").quality

    offers = [detours(MOVES, route, 2, 2) for route in usual]
    instance = instance_with(offers)
    commuters = paradigms.commuters_of(instance, offers, MOVES, terms)
    planned, choices = paradigms.plan(instance, commuters, offers)
    assert all({*own} <= {*map(tuple, all_)} for own, all_ in zip(choices, everything, strict=True))
    assert solve(instance_with(choices), lambda _: replace(planned, upper_bound=None)).quality == (
        planned.quality
    )
    assert solve(instance, "semi_plain", solver="highs").quality <= planned.quality <= optimum
    assert planned.quality >= 0.95 * optimum
    assert optimum <= paradigms.upper_bound(instance, commuters) + 1e-9
    listed = [paradigms.all_routes(commuter) for commuter in commuters]
    assert solve(instance_with(listed), "semi_plain", solver="highs").quality == optimum


def test_the_check_of_the_planner_where_its_first_guess_is_already_the_best(paradigms):
    task = Task(0, 1, 5, cell=1)
    instance = Instance(10, (task,), (Worker(0, (Path(10, 9, (task,)),)),))
    rows = paradigms.check_planner(instance, [((0, 1, 2),)], MOVES, paradigms.Terms(0, 0, 0, 0))
    assert {(row["quality"], row["upper_bound"]) for row in rows.values()} == {(5, 5)}


def trials(qualities):
    """Two trials at each value, one a little below the given quality and one a little above."""
    rows = [
        ("T", value, trial, name, quality + (2 * trial - 1) * (name == "Participatory") / 100)
        for value, own in qualities.items()
        for name, quality in own.items()
        for trial in (0, 1)
    ]
    table = pd.DataFrame(rows, columns=["trace", "value", "trial", "algorithm", "quality"])
    return table.assign(average_quality=table["quality"], upper_bound=50)


def test_the_share_of_the_planner_s_gain(paradigms):
    fixed = {"Opportunistic": 10, "K = 2": 15, "K = 5": 25}
    table = trials({0: fixed | {"Participatory": 30}, 4: fixed | {"Participatory": 22}})
    shares = paradigms.shares(table).query("limit == 0")
    assert list(shares["share"]) == pytest.approx([25, 75])
    assert list(shares["at_least"]) == pytest.approx([12.5, 37.5])


@pytest.mark.parametrize("seed", range(10))
def test_the_best_quality_on_a_path(heuristics, seed):
    tasks = random_tasks(random.Random(seed), 8)
    subsets = (chosen for size in range(9) for chosen in combinations(tasks, size))
    best = max(sum(t.quality for t in s) for s in subsets if sum(t.time for t in s) <= 3 + 2 * seed)
    assert heuristics.best_quality(tasks, 3 + 2 * seed) == best


def test_the_count_of_broken_promises_would_see_the_counterexample(heuristics):
    [(_, _, path)] = task_selection_counterexample(100).offers()
    as_printed, mended = heuristics.shares_of_the_best(path)
    assert as_printed < 2 and mended >= 50


def test_the_planner_prices_an_offered_path_as_the_package_does(paradigms):
    routes = varied_routes()
    p = Parameters(reading="detour", paths=4, extra_paths="routes", workers=5)
    p = p.but(cell_price=3, cell_time=7, premium=0.25, length_price=0.5)
    terms = paradigms.case(routes, p, 0)[-1]
    workers = make_instance(routes, p).workers
    for worker, user in zip(workers, draw_users(routes, p, 0), strict=True):
        usual, moves = routes.ranked["frequent"][user][0], common_moves(routes)
        commuter = paradigms.Commuter(worker, usual, {}, moves, terms)
        costs = [commuter.costs(route) for route in detours(moves, usual, p.detour, p.paths)]
        assert costs == [(path.incentive, path.time_budget) for path in worker.paths]
    assert any(w.paths[-1].time_budget < w.paths[0].time_budget for w in workers)


def test_the_planner_and_the_offers_have_one_limit(paradigms):
    p = Parameters(reading="detour", paths=3, extra_paths="routes", workers=3, tasks=60)
    for limit in 2, 6:
        first = paradigms.case(varied_routes(), p.but(detour=limit), 0)
        _, choices = paradigms.plan(first[0], paradigms.commuters_of(*first), first[1])
        for routes in first[1], choices:
            assert limit - 4 < max(len(r) - len(own[0]) for own in routes for r in own) <= limit


def test_the_parts_of_the_gain_in_a_worked_example(sources):
    steps = {"Usual route": 10, "Longest route": 14, "All routes": 17, "All routes and draws": 18}
    steps |= {"Cut routes": 12, "Cut routes and draws": 15}
    table = pd.DataFrame(
        {"trace": "T", "reading": reading, "value": 0, "trial": trial, "algorithm": name}
        | {"average_quality": quality}
        for reading in ("frequent", "detour")
        for trial in (0, 1)
        for name, quality in steps.items()
    )
    parts = sources.parts_of_the_gain(table).query("reading == 'frequent'")
    parts = parts.pivot(index="part", columns="order", values=["percent", "share"])
    first = {"Length": 40, "Choice": 30, "Luck with prices": 10, "Whole gain": 80}
    last = {"Length": 30, "Choice": 20, "Luck with prices": 30, "Whole gain": 80}
    assert parts["percent", "Length first"].to_dict() == pytest.approx(first)
    assert parts["percent", "Length last"].to_dict() == pytest.approx(last)
    assert list(parts.loc["Length", "share"]) == pytest.approx([50, 37.5])


@pytest.mark.parametrize("reading", ["frequent", "detour"])
def test_each_step_offers_what_its_name_says(sources, reading):
    routes = varied_routes()
    p = Parameters(reading=reading, paths=4, workers=6, tasks=300, length_price=1)
    at = {step: sources.up_to(routes, p, 0, step) for step in sources.STEPS}
    free = make_instance(routes, p.but(length_price=0))
    assert at["All routes and draws"] == make_instance(routes, p)
    _, cells = draw_tasks(routes, p, 0)
    centres = list(map(tuple, routes.grid.positions(cells).tolist()))
    starts = set()
    for number, worker in enumerate(free.workers):
        offers = {step: instance.workers[number].paths for step, instance in at.items()}
        usual, lengths = worker.paths[0], [len(path.positions) for path in worker.paths]
        assert offers["Usual route"] == (usual,) == offers["Cut routes"][:1]
        assert [len(path.positions) for path in offers["Longest route"]] == [max(lengths)]
        assert {path.time_budget for path in offers["All routes"]} == {usual.time_budget}
        assert {path.incentive for path in offers["Cut routes"]} == {usual.incentive}
        pairs = offers["Cut routes"], offers["Cut routes and draws"], worker.paths
        for shared, cut, whole in zip(*pairs, strict=True):
            start = whole.positions.index(cut.positions[0])
            assert cut.positions == whole.positions[start : start + lengths[0]] == shared.positions
            assert len(cut.positions) == min(len(whole.positions), lengths[0])
            assert {t.id for t in cut.tasks} == {
                j for j, c in enumerate(centres) if c in cut.positions
            }
            assert (cut.incentive, cut.time_budget) == (whole.incentive, whole.time_budget)
            starts.add(start)
    assert len(starts) > 1


def test_the_further_paths_are_what_their_names_say(sources):
    routes, p = varied_routes(), Parameters(paths=4, workers=5, detour=8)
    ranked, users = routes.ranked["frequent"], draw_users(routes, p, 0)
    assert sources.offering(routes, p, 0, "Its own routes") == make_instance(routes, p)

    def paths(further):
        workers = sources.offering(routes, p, 0, further).workers
        own = [[path.cells for path in worker.paths] for worker in workers]
        assert [each[0] for each in own] == [ranked[user][0] for user in users]
        return zip(users, own, strict=True)

    for user, own in paths("Strangers' routes"):
        assert any(own[1:] == list(ranked[other][1:4]) for other in set(ranked) - {user})
    for user, own in paths("Detours on its own moves"):
        made = {frozenset(move) for route in ranked[user] for move in pairwise(route)}
        assert {frozenset(move) for route in own for move in pairwise(route)} <= made
    for _, own in paths("Detours on the bare grid"):
        assert len(own) == 4 and len({(route[0], route[-1]) for route in own}) == 1


def test_the_steps_add_up_and_keep_their_workers_and_a_tariff_prices_every_cell():
    summary, routes = definitions("18_size_of_gain.ipynb"), varied_routes()
    steps = summary.one_after_another({"b": {"y": 2}, "c": {"x": 3}}, {"x": 1})
    assert list(steps.values()) == [{"x": 1}, {"x": 1, "y": 2}, {"x": 3, "y": 2}]
    p = Parameters(paths=3, workers=3, incentive_sd=0)
    pool = replace(routes, ranked={"frequent": dict(list(routes.ranked["frequent"].items())[:3])})
    instance = summary.same_workers(routes, p, 0, pool, tariff=True)
    usual = [worker.paths[0] for worker in instance.workers]
    assert sorted(path.cells for path in usual) == sorted(
        r[0] for r in pool.ranked["frequent"].values()
    )
    assert np.mean([path.incentive for path in usual]) == pytest.approx(100)
    assert np.ptp([path.incentive / len(path.cells) for *_, path in instance.offers()]) < 1e-5


def test_the_interval_for_other_people_covers_their_mean_and_the_usual_one_does_not():
    """Each of 400 made-up traces has 100 users, whose true mean is 0. A trial draws 20."""
    margin = definitions("12_settings.ipynb").margin_for_other_people
    rng, covered = np.random.default_rng(0), []
    for _ in range(400):
        users = rng.normal(0, 5, 100)
        teams = np.array([rng.choice(users, 20, replace=False).mean() for _ in range(50)])
        trials, twins = (pd.Series(teams + rng.normal(0, 1, 50)) for _ in range(2))
        covered.append([abs(trials.mean()) < margin(trials, twins, n) for n in (20 / 100, 0)])
    for_other_people, for_these_users = np.mean(covered, axis=0)
    assert 0.9 < for_other_people < 0.99 and for_these_users < 0.65


@pytest.mark.parametrize("power", [0, 0.5, 2])
def test_the_slope_is_the_exponent_of_the_running_time(power):
    times = pd.DataFrame({"value": [10, 20, 80]}).eval(f"seconds = 0.003 * value ** {power}")
    assert definitions("14_heuristics.ipynb").slope(times) == pytest.approx(power, abs=1e-9)
