"""`semiopp paper`: a reproduction without our further studies."""

import argparse

from semiopp_app.cli import reproduce, shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_run_options(parser, with_notebooks=True)
    shared.add_parameter_options(parser)
    parser.set_defaults(refresh_notebooks=False)


run = reproduce.run
