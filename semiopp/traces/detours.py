"""Other ways between the two ends of a route, along moves that people in a trace really made.

These paths are derived, not recorded: each move was made, but perhaps never the whole path.
"""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from zlib import crc32

import networkx as nx

from semiopp.traces.routes import Route, Routes

Moves = frozenset[tuple[int, int]]

MIN_USERS = 2  # who made a move, so that one stray fix does not open a street
PENALTIES = (4, 1, 0.25, 0)  # on a cell, for each earlier path through it; a move costs 1


@lru_cache(maxsize=4)
def common_moves(routes: Routes) -> Moves:
    """Return the pairs of cells between which at least two users have moved, in either direction.

    Args:
        routes: A trace's routes.
    """
    users: Counter[tuple[int, int]] = Counter()
    for own in routes.ranked["frequent"].values():
        users.update({(min(move), max(move)) for route in own for move in pairwise(route)})
    return frozenset(move for move, count in users.items() if count >= MIN_USERS)


def corridor(moves: Moves, usual: Route, detour: int) -> nx.Graph:
    """Return the graph of the cells and moves that a worker can use between its two ends.

    Each cell has the attribute `to_go`, its least number of moves from the last cell.

    Args:
        moves: The moves that are open to all, from `common_moves`.
        usual: The worker's usual route. Its own moves are open to it too.
        detour: How many cells longer than the usual route a path may be.
    """
    graph = nx.path_graph(usual)
    graph.add_edges_from(sorted(moves))
    most = len(usual) - 1 + detour
    gone, to_go = (nx.shortest_path_length(graph, end) for end in (usual[0], usual[-1]))
    graph.remove_nodes_from([c for c in graph if c not in gone or gone[c] + to_go[c] > most])
    nx.set_node_attributes(graph, to_go, "to_go")
    return graph


def detours(moves: Moves, usual: Route, detour: int, count: int) -> tuple[Route, ...]:
    """Return the usual route and other simple paths between its ends, `count` in all if possible.

    Each further path is a shortest one after a penalty on the cells of those before it (the
    penalty method for alternative routes). The penalty is lowered until the path is short enough.
    No task is looked at, and a larger `count` only adds paths at the end.

    Args:
        moves: The moves that are open to all, from `common_moves`.
        usual: The worker's usual route.
        detour: How many cells longer than the usual route a path may be.
        count: The number of paths that are wanted.
    """
    paths: tuple[Route, ...] = (usual,)
    while len(paths) < count and (path := _next_path(moves, paths, detour)):
        paths += (path,)
    return paths


_corridor = lru_cache(maxsize=256)(corridor)  # each further path of a worker needs the same one


@lru_cache(maxsize=16_384)
def _next_path(moves: Moves, earlier: tuple[Route, ...], detour: int) -> Route | None:
    graph = _corridor(moves, earlier[0], detour)
    for penalty in PENALTIES:
        path = _shortest_new(graph, earlier, penalty)
        if path is None or len(path) <= len(earlier[0]) + detour:
            return path
    return None


def _shortest_new(graph: nx.Graph, earlier: Sequence[Route], penalty: float) -> Route | None:
    """Return the cheapest simple path that is not among the earlier ones, by Yen's algorithm."""
    used = Counter(cell for path in earlier for cell in path)
    for a, b, move in graph.edges(data=True):
        # The cost in eighths, and a far smaller amount that breaks ties in one way everywhere.
        tie = crc32(f"{min(a, b)} {max(a, b)}".encode()) ** 2 % 4_294_967_291
        move["cost"] = (round(8 + 4 * penalty * (used[a] + used[b])) << 64) + tie
    paths = nx.shortest_simple_paths(graph, earlier[0][0], earlier[0][-1], weight="cost")
    return next((path for path in map(tuple, paths) if path not in earlier), None)
