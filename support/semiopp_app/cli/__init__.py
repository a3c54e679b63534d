"""The `semiopp` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from semiopp import __version__
from semiopp_app.cli import check, figures, init, inspect, paper, reproduce, solve, sweep, verify
from semiopp_base import InputError, RunError, end_with, environment, unknown, without_repeats

COMMANDS = {
    "paper": (paper, "run notebooks 00 to 08; write the paper's figures and a report"),
    "reproduce": (reproduce, "run every notebook, also those of our further studies"),
    "sweep": (sweep, "vary parameters; write figures, tables and a report"),
    "verify": (verify, "compare a fresh run with the committed results"),
    "figures": (figures, "redraw the figures from stored results"),
    "inspect": (inspect, "say how a trace is read, and what routes it gives"),
    "solve": (solve, "solve one instance"),
    "check": (check, "name the constraints that a solution violates"),
    "init": (init, "copy the notebooks into a folder, for editing"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 for success, 1 for work that failed or disagrees, 2 for bad input."""
    parser = argparse.ArgumentParser(
        prog="semiopp", description="Task assignment for semi-opportunistic mobile crowdsensing."
    )
    parser.add_argument("--version", action="version", version=f"semiopp {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module, summary) in COMMANDS.items():
        # No abbreviations: one that works today would break when a flag is added.
        module.add_arguments(
            subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack a name's letters
    if callers := os.environ.pop("SEMIOPP_ENDS_WITH", ""):  # from make.py
        end_with(*map(int, callers.split()))
    try:
        args, extra = parser.parse_known_args(argv)
        if extra:
            flags = subparsers.choices[args.command]._option_string_actions
            raise unknown("argument", extra[0], (flag for flag in flags if flag.startswith("--")))
        # The preprocessing goes by SEMIOPP_CORES. A backend such as pgf would write other files.
        variables = {"SEMIOPP_CORES": getattr(args, "cores", None), "MPLBACKEND": "agg"}
        with environment(**variables), without_repeats(set()):
            return COMMANDS[args.command][0].run(args)
    except BrokenPipeError:  # whoever reads our output has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError, RunError) as error:
        print(f"semiopp: error: {error}", file=sys.stderr)
        return 1 if isinstance(error, RunError) else 2
    except MemoryError:
        print("semiopp: error: there is not enough memory for this input", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("semiopp: interrupted; finished trials are kept", file=sys.stderr)
        return 130
