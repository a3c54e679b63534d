"""`semiopp verify`."""

import argparse
from pathlib import Path

from semiopp.home import home
from semiopp_app.cli import shared
from semiopp_base.errors import InputError
from semiopp_base.processes import environment
from semiopp_base.temporary import temporary_folder

SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_run_options(parser)
    add = parser.add_argument
    add("--run", type=shared.path, metavar="FOLDER", help="compare this finished run instead")
    add("--against", type=shared.path, metavar="FOLDER", help="results (default: data/results)")


def run(args: argparse.Namespace) -> int:
    from semiopp_app.record import read_record
    from semiopp_app.verify import compare, references

    committed = args.against or home() / "data" / "results"
    total = 0
    with references(committed) as folders:
        fresh = (args.run or _fresh_run(args, committed)) / "results"
        if all(folder.resolve() == fresh.resolve() for folder in folders.values()):
            raise InputError(f"{fresh}: these results cannot be compared with themselves")
        for name, folder in folders.items():
            print(f"Against {name}:")
            for finding in compare(folder, fresh):
                lines = finding.disagreements
                print(f"  {finding.trace}: {finding.method}: {len(lines) or 'no'} disagreements")
                print("".join(f"    {line}\n" for line in lines[:SHOWN]), end="")
                total += len(lines)
    if total:
        then, now = read_record(committed)["versions"], read_record(fresh)["versions"]
        for library in (name for name in then if then[name] != now.get(name)):
            print(f"Note: {library} was {then[library]} then, and is {now.get(library)} now.")
    if read_record(fresh).get("command") == "paper":
        print("This run has only the paper's part, so the further studies were not compared.")
    print("The results disagree." if total else "The results agree.")
    return 1 if total else 0


def _fresh_run(args: argparse.Namespace, committed: Path) -> Path:
    """Reproduce with the recorded parameters, and with none of the stored trials."""
    from semiopp.parameters.settings import PROFILES, gather
    from semiopp.traces.finding import find_traces
    from semiopp_app.reproduce import reproduce

    parameters = gather(args.profile, PROFILES.get(args.profile, {}), committed / "record.json")
    if all(source.synthetic for source in find_traces(args.traces)):
        raise InputError("only the real traces can verify the results; name them with --traces")
    with temporary_folder() as empty, environment(SEMIOPP_TRIALS=empty):
        out = args.out or home() / "build" / "verify"
        where = {"cores": args.cores, "scheduler": args.scheduler}
        output = reproduce(parameters, args.traces, args.profile, out, **where)
    shared.finish(output)
    return output.folder
