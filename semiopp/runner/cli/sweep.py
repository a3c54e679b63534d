"""`semiopp sweep`."""

import argparse
import re

from semiopp.parameters.declared import known_name
from semiopp.runner.cli import shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--vary", required=True, metavar="NAME", help="the parameter to vary")
    add("--values", required=True, nargs="+", metavar="VALUE", help="its values")
    shared.add_run_options(parser)
    shared.add_parameter_options(parser)


def run(args: argparse.Namespace) -> int:
    parameters, vary = shared.parameters_of(args), known_name(args.vary)
    values = re.split(r"[,;]?\s+|;", " ".join(args.values).strip())
    if len(values) == 1 and vary not in ("box", "columns"):
        values = values[0].split(",")
    from semiopp.runner.latex import cell_text
    from semiopp.runner.question import answer

    result, output = answer(
        vary, values, parameters, args.traces, args.out, cores=args.cores, scheduler=args.scheduler
    )
    table = result.differences().drop(columns="baseline").rename(columns={"value": vary})
    print("Average task quality minus Oppt_opt's in the same trials, with 95% intervals:")
    print(table.astype(object).map(cell_text).to_string(index=False))
    return shared.finish(output)
