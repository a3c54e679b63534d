"""Instances of the paper's size with known answers, from the folder SEMIOPP_BENCHMARKS."""

import pytest

from semiopp import solve
from semiopp.algorithms.lpr import lp_value
from tests.licence import SOLVERS
from tests.tiny import benchmarks

pytestmark = pytest.mark.parametrize(
    ("known", "instance"),
    [pytest.param(known, instance, id=name) for name, known, instance in benchmarks("paper-size")],
)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("algorithm", "key"), [("semi_opt", "optimum"), ("oppt_opt", "oppt_opt")])
def test_the_optima(known, instance, algorithm, key, solver):
    solution = solve(instance, algorithm, solver=solver)
    assert solution.optimal
    assert solution.quality == pytest.approx(known[key], abs=1e-6)


def test_bpt_and_the_lp_value(known, instance):
    assert solve(instance, "bpt").quality == pytest.approx(known["bpt"], abs=1e-6)
    assert lp_value(instance) == pytest.approx(known["lp"], abs=1e-3)  # known to three decimals
