"""`semiopp reproduce`."""

import argparse
from pathlib import Path

from semiopp.home import committed_results
from semiopp_app.cli import shared
from semiopp_base import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_run_options(parser, with_notebooks=True)
    shared.add_parameter_options(parser)
    renew = "also replace the committed notebooks, results and figures"
    parser.add_argument("--refresh-notebooks", action="store_true", help=renew)


def run(args: argparse.Namespace) -> int:
    parameters = shared.parameters_of(args)
    from semiopp_app.reproduce import reproduce

    output = reproduce(
        parameters,
        args.traces,
        args.profile,
        args.out,
        only=args.only,
        paper_only=args.command == "paper",
        refresh_notebooks=args.refresh_notebooks,
        cores=args.cores,
        scheduler=args.scheduler,
    )
    if not (parameters.changed() or args.refresh_notebooks):
        _say_whether_it_agrees(output.folder / "results")
    return shared.finish(output)


def _say_whether_it_agrees(results: Path) -> None:
    from semiopp_app.record import read_record
    from semiopp_app.verify import compare

    try:
        traces = read_record(results)["traces"]
        if not traces.keys() & read_record(committed_results())["traces"]:
            return
        findings = compare(committed_results(), results)
    except InputError as error:
        print(f"This run cannot be compared with the committed results. {error}")
        return
    if findings:
        verdict = "differs from" if any(each.disagreements for each in findings) else "agrees with"
        print(f"This run {verdict} the committed results, which are left as they are.")
        print("\n".join(finding.text(lines=3) for finding in findings))
