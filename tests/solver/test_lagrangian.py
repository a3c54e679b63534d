from benchmarks import generate
from semiopp.algorithms.lpr import lp_value
from semiopp.solver.search import Search


def test_prices_bound_more_tightly_than_the_paper_s_lp():
    instance = generate.paper_size(0, 3, campus=False)
    run = Search(instance, None, 0)
    run.prices.descend(100, 1.0)
    assert run.prices.bound * 2.0**run.exponent < 0.995 * lp_value(instance)
