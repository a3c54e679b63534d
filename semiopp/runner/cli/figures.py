"""`semiopp figures`."""

import argparse
from functools import partial

from semiopp.io.home import home
from semiopp.runner.cli.shared import path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "run",
        nargs="?",
        type=path,
        metavar="FOLDER",
        help="a run of `reproduce` or `sweep` to redraw (default: data/results into figures/)",
    )


def run(args: argparse.Namespace) -> int:
    import loky

    from semiopp.experiments.sweeps import Sweep
    from semiopp.io.results import read_results
    from semiopp.runner.figures import figure_cells, redraw
    from semiopp.runner.output import save_figure
    from semiopp.runner.record import read_record

    results = args.run / "results" if args.run else home() / "data" / "results"
    figures = (args.run or home()) / "figures"
    if read_record(results).get("command") == "sweep":
        save_figure(Sweep(read_results(results / "trials.csv")).plot(), figures / "sweep")
    else:
        with loky.ProcessPoolExecutor(min(loky.cpu_count(), 6)) as pool:
            list(pool.map(partial(redraw, results_folder=results, target=figures), figure_cells()))
    print(f"Figures: {figures}")
    return 0
