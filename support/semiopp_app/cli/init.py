"""`semiopp init`."""

import argparse

from semiopp.home import shipped_notebooks
from semiopp_app.cli.shared import path
from semiopp_base import write


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=path, metavar="FOLDER", help="gets a notebooks/ folder")


def run(args: argparse.Namespace) -> int:
    target = args.folder / "notebooks"
    for notebook in sorted(shipped_notebooks().glob("*.ipynb")):
        if (target / notebook.name).exists():
            print(f"Kept your {target / notebook.name}")
        else:
            write(target / notebook.name, notebook.read_bytes())
    print(f"The notebooks are in {target}. `semiopp reproduce` in {args.folder} runs those copies.")
    return 0
