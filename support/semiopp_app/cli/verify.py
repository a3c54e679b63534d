"""`semiopp verify`."""

import argparse
from pathlib import Path

from semiopp.home import committed_results, home
from semiopp_app.cli import shared
from semiopp_base import InputError, environment, temporary_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_run_options(parser, with_notebooks=True)
    add = parser.add_argument
    add("--run", type=shared.path, metavar="FOLDER", help="compare this finished run instead")
    add("--against", type=shared.path, metavar="FOLDER", help="results (default: data/results)")


def run(args: argparse.Namespace) -> int:
    from semiopp_app.record import read_record
    from semiopp_app.verify import compare

    committed = args.against or committed_results()
    then = read_record(committed)
    if args.run and args.only:
        raise InputError("--only chooses the notebooks of a fresh run, and --run is a finished one")
    fresh = (args.run or _fresh_run(args, committed)) / "results"
    if committed.resolve() == fresh.resolve():
        raise InputError(f"{fresh}: these results cannot be compared with themselves")
    if not (findings := compare(committed, fresh)):
        raise InputError(f"{committed}: no trials to compare the run with")
    print("\n".join([f"Against {committed}:", *(finding.text(lines=10) for finding in findings)]))

    now, agree = read_record(fresh), not any(finding.disagreements for finding in findings)
    for library, version in () if agree else then["versions"].items():
        if version != now["versions"].get(library):
            print(f"Note: {library} was {version} then, and is {now['versions'].get(library)} now.")
    if "only" in now:
        print(f"Only the trials of {', '.join(now['only'])} were compared.")
    elif now["command"] == "paper":
        print("This run has only the paper's part, so the further studies were not compared.")
    print("The results agree." if agree else "The results disagree.")
    return 0 if agree else 1


def _fresh_run(args: argparse.Namespace, committed: Path) -> Path:
    """Reproduce with the recorded parameters, and with none of the stored trials."""
    from semiopp.parameters.settings import PROFILES, gather
    from semiopp.traces.finding import find_traces
    from semiopp_app.reproduce import reproduce

    parameters = gather(args.profile, PROFILES.get(args.profile, {}), committed / "record.json")
    if all(source.synthetic for source in find_traces(args.traces)):
        raise InputError("only the real traces can verify the results; name them with --traces")
    out = args.out or home() / "build" / "verify"
    if (out / "results").resolve() == committed.resolve():
        raise InputError(f"the fresh run would replace {committed}; name another folder with --out")
    with temporary_folder() as empty, environment(SEMIOPP_TRIALS=empty):
        where = {"cores": args.cores, "scheduler": args.scheduler}
        output = reproduce(parameters, args.traces, args.profile, out, only=args.only, **where)
    shared.finish(output)
    return output.folder
