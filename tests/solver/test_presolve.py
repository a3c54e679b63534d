import numpy as np
import pytest

from semiopp.solver.presolve import common_divisor


@pytest.mark.parametrize(
    ("qualities", "divisor"),
    [([6, 9], 3), ([0.1, 0.25], 0.05), ([97.746, 65.083], 0.001), ([1, 1 / 3], 0), ([1e30, 1], 0)],
)
def test_the_common_divisor(qualities, divisor):
    assert common_divisor(np.array(qualities, float)) == divisor
