"""The options and the closing message that several commands have in common."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from semiopp.parameters import Parameters
from semiopp_app import reference
from semiopp_base import InputError
from semiopp_readers import Kind, integer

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


def add_run_options(parser: argparse.ArgumentParser, with_notebooks: bool = False) -> None:
    add = parser.add_argument
    if with_notebooks:
        only = "run just these notebooks, such as 07 08"
        add("--only", nargs="+", action="extend", default=[], metavar="NOTEBOOK", help=only)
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
    """Repeat the warnings of a run, and say where its report is. Return the exit status."""
    from semiopp.traces.download import RELEASES, how_to_get
    from semiopp.traces.sources import LABELS
    from semiopp_app.record import read_record
    from semiopp_app.report import where_to_look

    record = read_record(output.folder / "results")
    warnings = [*record["notes"], *output.problems()]
    for kind in RELEASES:
        if (label := LABELS[f"synthetic_{kind}"]) in record["traces"]:
            warnings.append(f"These results come from SYNTHETIC data ({label}). {how_to_get(kind)}")
    for warning in warnings:
        print(f"semiopp: warning: {warning}", file=sys.stderr)
    if any(trials["stops"] for trials in output.saved("trials").values()):
        print("Some trials stopped at the gap or the work limit. The report counts them.")
    print(where_to_look(output.folder))
    return 1 if output.has_failed_trials() else 0
