"""`semiopp check`: what is wrong with anyone's solution, if anything."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

import semiopp
from semiopp.problem import Solution
from semiopp_app.cli.solve import add_instance_arguments, instance_of
from semiopp_base import InputError

ROUNDING = 1e-6
"""The share by which a reported total may be off, as other programs print fewer digits."""


def add_arguments(parser: ArgumentParser) -> None:
    add_instance_arguments(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a JSON, GeoJSON or CSV file")


def run(args: Namespace) -> int:
    from semiopp_app.formats.values import require_known

    instance = instance_of(args)
    stated = semiopp.read_solution(
        args.solution, instance, encoding=args.encoding, decimal=args.decimal
    )
    violations = semiopp.check(instance, stated)
    for violation in violations:
        print(violation)
    try:
        require_known(instance, stated)
    except InputError:
        print("infeasible; its totals cannot be added up")
        return 1
    true = Solution.of(instance, stated.assignments)
    misreports = list(_misreports(stated, true, feasible=not violations))
    for misreport in misreports:
        print(f"misreported {misreport}")
    verdict = (
        "infeasible" if violations else "feasible, but misreported" if misreports else "feasible"
    )
    print(
        f"{verdict}: quality {true.quality:.12g}, spent {true.spent:.12g} of {instance.budget:.12g}"
    )
    return 1 if violations or misreports else 0


def _misreports(stated: Solution, true: Solution, *, feasible: bool) -> Iterator[str]:
    def differ(one: float, other: float) -> bool:
        return not math.isclose(one, other, rel_tol=ROUNDING)

    for name, parts in (("quality", "tasks"), ("spent", "incentives")):
        said, actual = getattr(stated, name), getattr(true, name)
        if differ(said, actual):
            yield f"{name}: the file says {said:.12g}, but its {parts} add up to {actual:.12g}"
    bound = stated.upper_bound
    if feasible and bound is not None and bound < true.quality and differ(bound, true.quality):
        yield f"upper_bound: {bound:.12g} is below the solution's own quality"
