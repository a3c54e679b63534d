"""`semiopp paper`: a reproduction without our further studies."""

import argparse

from semiopp_app.cli import shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_run_options(parser)
    shared.add_parameter_options(parser)


def run(args: argparse.Namespace) -> int:
    parameters = shared.parameters_of(args)
    from semiopp_app.reproduce import reproduce

    where = {"cores": args.cores, "scheduler": args.scheduler}
    output = reproduce(parameters, args.traces, args.profile, args.out, paper_only=True, **where)
    return shared.finish(output)
