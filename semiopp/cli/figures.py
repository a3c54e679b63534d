"""`semiopp figures`."""

import argparse

from semiopp.cli.shared import path
from semiopp.home import home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "run",
        nargs="?",
        type=path,
        metavar="FOLDER",
        help="a run of `reproduce` to redraw (default: data/results into figures/)",
    )


def run(args: argparse.Namespace) -> int:
    from semiopp.plots.gallery import GALLERY, draw
    from semiopp.plots.style import save_figure
    from semiopp.runs.record import read_record

    results = args.run / "results" if args.run else home() / "data" / "results"
    figures = (args.run or home()) / "figures"
    read_record(results)
    for name in GALLERY:
        if figure := draw(name, results):
            save_figure(figure, figures / name)
    print(f"Figures: {figures}")
    return 0
