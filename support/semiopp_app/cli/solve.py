"""`semiopp solve`: one instance in, one solution on stdout."""

import ctypes
import json
import math
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import semiopp
from semiopp.algorithms.table import ALGORITHMS
from semiopp.parameters.declared import GAP
from semiopp.problem import Instance
from semiopp_app.cli.shared import argument_type
from semiopp_base import InputError
from semiopp_readers import integer, number


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--algorithm",
        default="search",
        metavar="NAME",
        help=f"{', '.join(ALGORITHMS)}, or your own as module:function (default: search)",
    )
    add("--solver", default="auto", metavar="NAME", help="auto (the default), gurobi or highs")
    seconds, seed = argument_type(number(0, math.inf)), argument_type(integer(0, 2**32 - 1))
    add("--time-limit", type=seconds, metavar="S", help="stop after S seconds with the best so far")
    add("--seed", type=seed, default=0, metavar="N", help="seed of a randomized algorithm")
    threads, gap = argument_type(integer(1, 1024)), argument_type(GAP)
    add("--threads", type=threads, metavar="N", help="threads to use; one for each core by default")
    add("--gap", type=gap, metavar="G", help="stop within this share of the optimum, such as 0.002")
    add(
        "--work", type=seconds, metavar="W", help="stop after W units of counted work, of about 1 s"
    )
    add(
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="also write the solution to a .json, .csv, .geojson or .html (map) file, or the "
        "model to an .mps file; may be repeated. "
        "With only .mps, nothing is solved",
    )
    add(
        "--tiles",
        metavar="NAME",
        help="the background of an .html map: OpenFreeMap (the default), a provider's name in "
        "xyzservices, a URL template with {z}, {x} and {y}, or none",
    )
    add("--attribution", metavar="TEXT", help="the credit for the tiles of a URL template")
    add_instance_arguments(parser)


def add_instance_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "instance",
        nargs="+",
        metavar="INSTANCE",
        help="a JSON file, a folder with tasks.csv and paths.csv, or those two tables",
    )
    add = parser.add_argument_group("reading the instance").add_argument
    add("--budget", metavar="B", help="the budget, which tables need; replaces a JSON file's")
    add("--radius", metavar="M", help="a path has the tasks within M metres of its line")
    add("--encoding", metavar="NAME", help="encoding of files that are not UTF-8, such as cp1251")
    add("--decimal", choices=("point", "comma"), help="the decimal mark in 1.234 or 1,234")
    add(
        "--axes",
        choices=("auto", "as_named", "swapped"),
        default="auto",
        help="whether latitude and longitude changed places",
    )


def instance_of(args: Namespace) -> Instance:
    if len(args.instance) > 2:
        count = len(args.instance)
        raise InputError(f"an instance is one file, one folder or two tables, not {count} files")
    options = ("budget", "radius", "encoding", "decimal", "axes")
    return semiopp.read_instance(*args.instance, **{name: getattr(args, name) for name in options})


def run(args: Namespace) -> int:
    from semiopp_app.formats.solution_files import OUTPUTS, require_writable

    instance = instance_of(args)
    for output in args.output:  # before the work, which may be long
        require_writable(instance, output, (*OUTPUTS, ".mps"))
        _prepare_output(Path(output), args.instance)
    background = _map_options(args)
    models = [output for output in args.output if output.lower().endswith(".mps")]
    for output in models:
        semiopp.write_mps(instance, output)
    if models and models == args.output:
        return 0
    with _stdout_to_stderr():
        options = ("solver", "time_limit", "seed", "threads", "gap", "work")
        given = {name: getattr(args, name) for name in options}
        solution = semiopp.solve(instance, args.algorithm, **given)
    try:
        for output in args.output:
            if output not in models:
                semiopp.write_solution(instance, solution, output, **background)
    finally:  # print the solution even if a file cannot be written
        print(json.dumps(solution.to_dict()), flush=True)
    return 0


def _map_options(args: Namespace) -> dict[str, str]:
    """Return the arguments for `solution_map` that the user gave, after checking them."""
    given = {"tiles": args.tiles, "attribution": args.attribution}
    options = {name: value for name, value in given.items() if value is not None}
    if options:
        from semiopp_app.formats.tiles import tile_provider

        if not any(output.lower().endswith(".html") for output in args.output):
            raise InputError(f"--{next(iter(options))} needs an --output that ends in .html")
        tile_provider(args.tiles, args.attribution)
    return options


def _prepare_output(output: Path, inputs: list[str]) -> None:
    """Make the folder of an output file, and refuse to overwrite a folder or an input."""
    from semiopp_app.formats.instance_files import files_of

    if output.is_dir():
        raise InputError(f"{output}: this is a folder; --output names a file")
    if output.exists() and any(output.samefile(file) for file in files_of(*inputs)):
        raise InputError(f"{output}: the instance is read from this file; name another")
    output.parent.mkdir(parents=True, exist_ok=True)


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Divert what an algorithm prints, also from compiled code or a child process."""
    python_stdout = sys.stdout
    python_stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        python_stdout.flush()
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
