import numpy as np
import pytest
from scipy.sparse import csr_array

from semiopp_search.mip import RUN
from semiopp_search.mip.program import Cut, Program
from tests.licence import SOLVERS


def knapsack(integer):
    """Three items of weight 3, 2 and 2 and of value 5, 3 and 3, and room for a weight of 4."""
    weights, values = csr_array([[3.0, 2.0, 2.0]]), np.array([5.0, 3.0, 3.0])
    return Program(values, weights, np.array([4.0]), np.ones(3), 0, integer, 0, np.zeros(3, int))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_knapsack_with_and_without_fractions_and_after_a_cut(solver):
    assert RUN[solver](knapsack(integer=False)).bound == pytest.approx(6.5)
    program = knapsack(integer=True)
    assert RUN[solver](program).values.round().tolist() == [0, 1, 1]
    answer = RUN[solver](program.cut([Cut(columns=np.array([1, 2]), sign=1, limit=1)]))
    assert (answer.values.round().tolist(), answer.bound, answer.finished) == ([1, 0, 0], 5, True)
