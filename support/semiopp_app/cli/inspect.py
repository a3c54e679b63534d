"""`semiopp inspect`."""

import argparse
import io
from pathlib import Path
from typing import TYPE_CHECKING

from semiopp_app.cli import shared
from semiopp_base import InputError

if TYPE_CHECKING:
    import pandas as pd

    from semiopp.traces import Routes

PICTURES = (".png", ".pdf", ".svg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("traces", type=shared.path, metavar="PATH", help="folder or file of traces")
    add("--map", type=shared.path, metavar="FILE", help="save the density of fixes and the grid")
    shared.add_parameter_options(parser)
    parser.set_defaults(profile="full")


def run(args: argparse.Namespace) -> int:
    parameters = shared.parameters_of(args)
    if args.map and args.map.suffix.lower() not in PICTURES:
        raise InputError(f"--map: {args.map} must end in {' or '.join(PICTURES)}")
    from semiopp.traces.finding import find_traces
    from semiopp.traces.loading import load_routes

    traces = []
    for source in find_traces(args.traces):
        routes = load_routes(source, parameters, say=lambda text: print(text, flush=True))
        traces.append(routes)
        for table in (_steps(routes), _supply(routes, parameters.max_paths)):
            print(f"\n{table.to_string(index=False)}")
        print()
    if args.map:
        _save_map(traces, args.map)
        print(f"Map: {args.map}")
    return 0


def _steps(routes: "Routes") -> "pd.DataFrame":
    import pandas as pd

    steps = [(c.step, c.unit, f"{c.dropped:,}", f"{c.kept:,}") for c in routes.counts]
    return pd.DataFrame(steps, columns=["Step", "Unit", "Dropped", "Kept"])


def _supply(routes: "Routes", most: int) -> "pd.DataFrame":
    """Count the users who have a K-th route, and say how often they took it."""
    import pandas as pd

    rows = []
    for k in range(most):
        having = {user: own[k] for user, own in routes.ranked["frequent"].items() if own[k:]}
        trips = pd.Series([routes.taken[user][route] for user, route in having.items()])
        row = {"K": k + 1, "Users with K routes": len(having)}
        row["Under same_trip"] = sum(len(own) > k for own in routes.ranked["same_trip"].values())
        median = f"{trips.median():g}" if having else "-"
        rows.append(row | {"Median trips on the K-th": median, "Took it once": (trips == 1).sum()})
    return pd.DataFrame(rows)


def _save_map(traces: list["Routes"], path: Path) -> None:
    import numpy as np
    from matplotlib.figure import Figure

    from semiopp.plots.maps import plot_density
    from semiopp.plots.style import BLUE, mark_synthetic, origin, use_style
    from semiopp_base import write

    use_style()
    figure = Figure(figsize=(6 * len(traces), 6))
    for routes, ax in zip(traces, figure.subplots(1, len(traces), squeeze=False)[0], strict=True):
        plot_density(routes, ax, min_users=1)  # this is for the trace's owner, and in no report
        area, size = routes.grid.area, routes.grid.size
        east = np.linspace(area.west, area.west + area.width, size + 1)
        north = np.linspace(area.south, area.north, size + 1)
        ax.vlines(east, area.south, area.north, color=BLUE, lw=0.5, alpha=0.6)
        ax.hlines(north, east[0], east[-1], color=BLUE, lw=0.5, alpha=0.6)
        cell = " m × ".join(f"{side / size:,.0f}" for side in area.metres)
        ax.set_title(f"{routes.label}: {size} × {size} cells of {cell} m", parse_math=False)
    mark_synthetic(figure, origin("traces", any(routes.synthetic for routes in traces)))
    picture = io.BytesIO()  # Matplotlib's PDF writer hides the cause if a write fails
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=200, bbox_inches="tight")
    write(path, picture.getvalue())
