"""`semiopp figures`."""

import argparse

from semiopp.home import committed_results, home
from semiopp_app.cli.shared import path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "run",
        nargs="?",
        type=path,
        metavar="FOLDER",
        help="a run of `reproduce` or `sweep` to redraw (default: data/results into figures/)",
    )


def run(args: argparse.Namespace) -> int:
    from semiopp_app.redraw import redraw_all

    results = args.run / "results" if args.run else committed_results()
    figures = (args.run or home()) / "figures"
    redraw_all(results, figures)
    print(f"Figures: {figures}")
    return 0
