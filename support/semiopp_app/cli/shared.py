"""The options and the closing message that several commands have in common."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from semiopp.parameters import Parameters
from semiopp_app import reference
from semiopp_base.errors import InputError
from semiopp_readers.kinds import Kind, integer

if TYPE_CHECKING:
    from semiopp.output.files import Output


def path(text: str) -> Path:
    return Path(text).expanduser()


def argument_type(kind: Kind) -> Callable[[str], Any]:
    """Return a type for argparse that reads an option as a parameter of this kind is read."""

    def read(text: str) -> Any:
        try:
            return kind.read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(error) from None

    return read


def add_run_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--traces", type=path, metavar="PATH", help="folder or file of traces (default: data/raw)")
    add("--profile", default="full", help="full (default), or quick for few trials")
    add("--out", type=path, metavar="FOLDER", help="where outputs go (default: under build/)")
    cores = argument_type(integer(1, 4096))
    add("--cores", type=cores, metavar="N", help="processes that run trials (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="run trials on this Dask cluster")


def add_parameter_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--set", nargs="+", action="extend", default=[], metavar="NAME=VALUE", help="see below")
    add("--params", type=path, metavar="FILE", help="YAML file of parameters")
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = reference.help_text()


def parameters_of(args: argparse.Namespace) -> Parameters:
    from semiopp.parameters.settings import gather

    return gather(args.profile, " ".join(args.set), args.params)


def finish(output: "Output") -> int:
    """Say what had no effect, what went wrong with trials and where the report is.

    Return the exit status.
    """
    from semiopp_app.record import read_record
    from semiopp_app.report import where_to_look

    for sentence in (*read_record(output.folder / "results")["notes"], *output.problems()):
        print(f"semiopp: warning: {sentence}", file=sys.stderr)
    if output.stops():
        print("Some trials stopped at the gap or the work limit. The report counts them.")
    print(where_to_look(output.folder))
    return 1 if output.failed_trials() else 0
