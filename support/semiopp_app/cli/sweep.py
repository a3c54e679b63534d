"""`semiopp sweep`."""

import argparse
import re

from semiopp.parameters.declared import known_name
from semiopp_app.cli import shared
from semiopp_base.errors import InputError
from semiopp_readers.numbers import POINT_OR_COMMA, to_float


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--vary", required=True, metavar="NAME", help="the parameter to vary")
    add("--values", required=True, nargs="+", metavar="VALUE", help="its values")
    shared.add_run_options(parser)
    shared.add_parameter_options(parser)


def _split_values(arguments: list[str], vary: str) -> list[str]:
    """Split --values at spaces and semicolons or, if there are none, at commas."""
    text = " ".join(arguments).strip()
    if vary == "box":  # the space in 33.5° S does not start another value
        text = re.sub(r"(?i)\s+(?=°|[NSEW]\b)", "", text)
    values = re.split(r"[,;]?\s+|;", text)
    if len(values) == 1 and vary not in ("box", "columns"):
        values = values[0].split(",")
    for argument in arguments:
        # 250,500 is a list. But 1,000 is hardly meant as the two values 1 and 0.
        one_number = to_float(argument, POINT_OR_COMMA) is not None
        if one_number and argument.strip() not in values and re.search(r"\d[,\s]0\d\d", argument):
            raise InputError(
                f"--values: {argument!r} may be one number or a list; "
                "write numbers without thousands separators"
            )
    return values


def run(args: argparse.Namespace) -> int:
    parameters, vary = shared.parameters_of(args), known_name(args.vary)
    values = _split_values(args.values, vary)
    from semiopp_app.sweep import answer, gains_as_text

    result, output = answer(
        vary, values, parameters, args.traces, args.out, cores=args.cores, scheduler=args.scheduler
    )
    print(gains_as_text(result, vary))
    if room := result.gap():
        print(f"Not all optima are proven. Each mean is known to within {max(room, 1e-4):.2%}.")
    return shared.finish(output)
