from dataclasses import replace
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

from semiopp import Assignment, InputError, Instance, Path, Solution, Task, Worker, solve
from semiopp.algorithms import bpt
from semiopp.plots.layers import plot_layers
from semiopp.plots.maps import add_legend, plot_density, plot_map
from semiopp.plots.rounds import plot_rounds
from semiopp.plots.style import settle
from semiopp.teaching import tiny_instance
from semiopp.traces.grid import Area, Grid
from semiopp.traces.routes import Routes
from tests.tiny import EDGE_CASES, build, crowded

TINY = tiny_instance()
BEST = Solution((Assignment("w1", 0, ("a", "b")), Assignment("w2", 1, ("h", "e", "f"))))


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def texts(ax):
    ax.figure.draw_without_rendering()
    return [text.get_text() for text in ax.texts]


def test_the_layers_show_each_edge_and_mark_the_selected():
    (ax,) = plot_layers(TINY, BEST).axes
    others, selected = (len(edges.get_segments()) for edges in ax.collections[-2:])
    assert (selected, others + selected) == (2 + 5, 6 + TINY.pairs)
    assert {"2 of 3 hired", "5 of 9 done\nquality 430"} <= set(texts(ax))


def test_the_layers_show_the_numbers_that_add_up_to_their_totals():
    (ax,) = plot_layers(TINY, BEST).axes
    value_at = {(t.get_text()[0], t.get_position()[0]): t.get_text()[4:] for t in ax.texts}
    paths, tasks = (ax.collections[n].get_offsets()[:, 0] for n in (3, 5))  # the selected nodes
    assert sum(int(value_at["r", x]) for x in paths) == 130
    assert sum(int(value_at["q", x]) for x in tasks) == 430


def test_the_legend_of_two_maps_keeps_clear_of_their_labels():
    figure, axes = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
    for ax in axes:
        plot_map(TINY, BEST, ax)
    add_legend(figure)
    settle(figure)
    assert figure.legends[0].get_window_extent().y1 < axes[0].get_tightbbox().y0


@pytest.mark.parametrize("case", ["nothing", "no tasks", "no workers", "no paths", "crowded"])
def test_the_layers_of_an_empty_or_a_large_instance(case):
    instance = crowded(40) if case == "crowded" else EDGE_CASES[case][0]
    (ax,) = plot_layers(instance, solve(instance, "bpt")).axes
    assert {"Workers", "Paths", "Tasks"} <= set(texts(ax))


def test_ids_stay_text():
    name = r"$\nope{$"
    task = Task(name, 1, 1, (0, 0))
    instance = Instance(1, (task,), (Worker(name, (Path(1, 1, (task,), ((0, 0), (1, 1))),)),))
    solution = solve(instance, "bpt")
    for ax in (plot_layers(instance, solution).axes[0], plot_map(instance, solution)):
        assert texts(ax).count(name) == 2


def test_the_map_fills_the_assigned_tasks():
    ax = plot_map(TINY, BEST)
    filled = np.vstack([dots.get_offsets() for dots in ax.collections if dots.zorder == 4])
    assert list(map(tuple, filled)) == [TINY.task_by_id[name].position for name in "abhef"]


def test_a_map_across_the_180th_meridian_has_longitude_along_x():
    tasks = (Task("a", 1, 1, (-17.0, 179.9)), Task("b", 1, 1, (-17.1, -179.9)))
    ax = plot_map(Instance(1, tasks, (), geographic=True))
    assert ax.get_xlim() == pytest.approx((179.9, 180.1), abs=0.05)


def test_a_map_with_positions_for_the_tasks_alone():
    workers = [replace(w, paths=[replace(p, positions=()) for p in w.paths]) for w in TINY.workers]
    assert texts(plot_map(replace(TINY, workers=workers), BEST)) == list("abcdefghi")


def test_what_cannot_be_drawn():
    with pytest.raises(InputError, match="needs positions"):
        plot_map(build(1, {"a": (1, 1)}, {}))
    for plot in (plot_map, plot_layers):
        with pytest.raises(InputError, match="'w9' is not in the instance"):
            plot(TINY, Solution((Assignment("w9", 0, ()),)))


@pytest.mark.parametrize(
    ("repeats", "maps", "last"), [(0, 1, "The loop"), (1, 3, "3. "), (7, 16, "21. ")]
)
def test_the_rounds_end_with_the_last(repeats, maps, last):
    figure = plot_rounds(TINY, list(bpt.steps(TINY)) * repeats, "Q/r")
    assert len(figure.axes) == maps
    assert figure.axes[-1].get_title().startswith(last)


@pytest.mark.parametrize(
    ("height", "width"), [(0.22, 0.11), (0.2, 0.003), (0.002, 0.1), (1e-3, 1e-3)]
)
def test_the_labels_of_a_narrow_map_do_not_overlap(height, width):
    area = Area(37.2, -121.49, 37.2 + height, -121.49 + width)
    routes = Routes("own", "Own", False, Grid(area, 2), {}, np.ones(4), density=np.ones((2, 2)))
    ax = plot_density(routes, plt.subplots(figsize=(4, 4))[1])
    ax.figure.draw_without_rendering()
    for labels in (ax.get_xticklabels(), ax.get_yticklabels()):
        boxes = [label.get_window_extent() for label in labels]
        assert boxes and not any(first.overlaps(second) for first, second in pairwise(boxes))


def test_the_last_digits_of_a_layout_do_not_reach_the_file():
    def settled(noise):
        figure = Figure(layout="constrained")
        figure.get_layout_engine().set(w_pad=0.04 + noise)
        ax = figure.subplots()
        return settle(figure).bounds, ax.get_position().bounds

    assert settled(0) == settled(1e-13) != settled(0.1)
