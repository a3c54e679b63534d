"""`semiopp sweep`."""

import argparse
import re
from typing import Any

from semiopp.parameters.declared import known_name
from semiopp_app.cli import shared
from semiopp_base import InputError
from semiopp_readers import POINT_OR_COMMA, to_float


class _Once(argparse.Action):
    """An option whose second use would silently replace the first."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        if getattr(namespace, self.dest) is not None:
            raise InputError(f"{flag} is given twice; add a further axis with --by NAME VALUE ...")
        setattr(namespace, self.dest, values)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--vary", action=_Once, metavar="NAME", help="the parameter to vary")
    add("--values", action=_Once, nargs="+", metavar="VALUE", help="its values")
    further = "a further parameter and its values; may be repeated"
    add("--by", action="append", default=[], nargs="+", metavar=("NAME", "VALUE"), help=further)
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


def _further_axes(given: list[list[str]]) -> dict[str, list[str]]:
    """Read each --by. From make, one text holds them all: "workers 10 20; premium 0 1"."""
    axes: dict[str, list[str]] = {}
    for words in given:
        for text in re.split(r";\s*(?=[A-Za-z_]+[\s=])", " ".join(words).strip()):
            name, *values = re.split(r"[\s=]+", text, maxsplit=1)
            if (name := known_name(name)) in axes:
                raise InputError(f"{name} is given twice: it can be on one axis only")
            axes[name] = _split_values(values, name) if values else []
    return axes


def run(args: argparse.Namespace) -> int:
    parameters, by, record = shared.parameters_of(args), _further_axes(args.by), None
    if args.vary and args.values:
        vary = known_name(args.vary)
        values = _split_values(args.values, vary)
    else:
        from semiopp_app import sweep_record

        record = sweep_record.read(None if args.vary or args.values or by else args.params)
        vary, by = record["vary"], record["axes"]
        values = by.pop(vary)
    from semiopp_app.sweep import answer, gains_as_text

    where = {"cores": args.cores, "scheduler": args.scheduler}
    result, output = answer(
        vary, values, parameters, args.traces, args.out, **where, by=by, record=record
    )
    print(gains_as_text(result, vary))
    if room := result.gap():
        print(f"Not all optima are proven. Each mean is known to within {max(room, 1e-4):.2%}.")
    return shared.finish(output)
