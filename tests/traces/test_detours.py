"""The reading `detour`, against a list of all simple paths."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import semiopp
from semiopp import Parameters, make_instance
from semiopp.instances import draw_users
from semiopp.traces import Area, Grid, Routes
from semiopp.traces.detours import common_moves, corridor, detours
from tests.commuters import SMALL, commuters

LATTICE = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4))
MOVES = sorted(LATTICE.edges)
ROUTES = [tuple(path) for end in (1, 6, 15) for path in nx.all_simple_paths(LATTICE, 0, end, 8)]


@settings(max_examples=150)
@given(st.sets(st.sampled_from(MOVES), max_size=10), st.sampled_from(ROUTES), st.integers(0, 5))
def test_offers_are_distinct_allowed_paths_and_as_many_as_there_can_be(closed, usual, detour):
    moves = frozenset(MOVES) - closed
    graph = nx.Graph([*moves, *pairwise(usual)])
    most_moves = len(usual) - 1 + detour
    allowed = set(map(tuple, nx.all_simple_paths(graph, usual[0], usual[-1], most_moves)))
    offers = detours(moves, usual, detour, 6)
    assert offers[0] == usual and set(offers) <= allowed
    assert len(set(offers)) == len(offers) == min(6, len(allowed))
    assert all(detours(moves, usual, detour, k) == offers[:k] for k in range(1, 6))
    assert set().union(*allowed) <= set(corridor(moves, usual, detour))


def test_the_second_offer_avoids_the_first_although_a_near_copy_is_as_short():
    usual, second = detours(frozenset(MOVES), (0, 1, 2, 3, 7, 11, 15), 0, 2)
    assert set(usual) & set(second) == {0, 15}


def test_a_route_of_one_cell_has_no_other():
    assert detours(frozenset(MOVES), (5,), 4, 3) == ((5,),)


def test_a_move_needs_two_users_in_either_direction():
    ranked = {"a": ((0, 1, 2), (0, 1, 5), (1, 5, 6)), "b": ((2, 1),)}
    grid = Grid(Area(0, 0, 4, 4, geographic=False), 4)
    assert common_moves(Routes("", "", True, grid, {"frequent": ranked}, np.ones(16))) == {(1, 2)}


@pytest.fixture
def routes(shared_cache):
    return semiopp.load_routes(commuters(), Parameters(**SMALL))


DETOUR = Parameters(**SMALL, reading="detour", paths=4, extra_paths="routes")


def lines(instance):
    return [[path.positions for path in worker.paths] for worker in instance.workers]


def test_an_instance_starts_from_the_usual_routes_and_marks_the_others(routes):
    instance = make_instance(routes, DETOUR)
    assert instance.first_paths(1) == make_instance(routes, DETOUR.but(reading="frequent", paths=1))
    assert instance.first_paths(2) == make_instance(routes, DETOUR.but(paths=2))
    assert {(k, p.derived) for _, k, p in instance.offers()} == {(k, k > 0) for k in range(4)}
    assert lines(make_instance(routes, DETOUR.but(tasks=3, placement="visits"))) == lines(instance)

    assert semiopp.instance_from_dict(semiopp.instance_to_dict(instance)) == instance
    plan = semiopp.Solution.of(instance, [semiopp.Assignment("w1", 1, ())])
    assert semiopp.solution_geojson(instance, plan)["features"][0]["properties"]["derived"]
    assert (
        "a detour on the grid, not recorded"
        in semiopp.solution_map(instance, plan).get_root().render()
    )


def test_extra_cells_cost_time_and_money(routes):
    instance = make_instance(routes, DETOUR.but(cell_price=7, cell_time=11, detour=4))
    seen = set()
    for worker, _, path in instance.offers():
        first = worker.paths[0]
        seen.add(extra := max(len(path.positions) - len(first.positions), 0))
        assert path.incentive == pytest.approx(first.incentive + 7 * extra)
        assert path.time_budget == pytest.approx(first.time_budget - 11 * extra)
    assert {0} < seen <= {0, 2, 4}
    slow = make_instance(routes, DETOUR.but(cell_time=1e6, detour=4))
    assert min(path.time_budget for _, _, path in slow.offers()) == 0


@pytest.mark.parametrize(("min_trips", "offered"), [(1, 3), (2, 2), (3, 1), (99, 1)])
def test_a_further_route_needs_enough_trips(routes, min_trips, offered):
    parameters = Parameters(**SMALL, paths=5, min_trips=min_trips)
    users = draw_users(routes, parameters, 0)
    assert all(list(routes.taken[user].values()) == [3, 2, 1] for user in users)
    everything = make_instance(routes, parameters.but(min_trips=1))
    assert make_instance(routes, parameters) == everything.first_paths(offered)


def test_a_sweep_over_the_detour_says_that_its_paths_were_not_recorded(routes):
    result = semiopp.sweep("detour", [0, 2], routes, DETOUR, algorithms=["bpt"])
    assert set(result.results["status"]) == {"ok"}
    assert any("were not recorded" in text.get_text() for text in result.plot().texts)
