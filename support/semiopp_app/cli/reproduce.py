"""`semiopp reproduce`."""

import argparse

from semiopp_app.cli import shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_run_options(parser)
    shared.add_parameter_options(parser)
    parser.add_argument(
        "--refresh-notebooks", action="store_true", help="also store the outputs in notebooks/"
    )


def run(args: argparse.Namespace) -> int:
    parameters = shared.parameters_of(args)
    from semiopp_app.reproduce import reproduce

    output = reproduce(
        parameters,
        args.traces,
        args.profile,
        args.out,
        cores=args.cores,
        scheduler=args.scheduler,
        refresh_notebooks=args.refresh_notebooks,
    )
    return shared.finish(output)
