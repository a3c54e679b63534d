import numpy as np
import pytest

from semiopp_search.presolve import common_divisor, presolve
from tests.support.search.problems import as_arrays


@pytest.mark.parametrize(
    ("qualities", "divisor"),
    [([6, 9], 3), ([0.1, 0.25], 0.05), ([97.746, 65.083], 0.001), ([1, 1 / 3], 0), ([1e30, 1], 0)],
)
def test_the_common_divisor(qualities, divisor):
    assert common_divisor(np.array(qualities, float)) == divisor


@pytest.mark.parametrize(
    ("second", "lengths"),
    [
        ((5, 9, "ab"), [2, 0]),  # of two equal paths one stays
        ((5, 9, "a"), [2, 0]),
        ((6, 8, "abx"), [2, 0]),  # x never fits, so it is no advantage
        ((5, 9, "abc"), [0, 3]),
        ((4, 9, "a"), [2, 1]),
        ((5, 10, "a"), [2, 1]),
        ((6, 8, "c"), [2, 1]),
    ],
)
def test_a_path_goes_only_if_another_of_its_worker_is_as_good_in_every_way(second, lengths):
    tasks = dict.fromkeys("abc", (1, 1)) | {"x": (99, 1)}
    problem = as_arrays(20, tasks, {"w": [(5, 9, "ab"), second], "other": [(9, 2, "a")]})
    flat, _ = presolve(problem)
    assert np.diff(flat.first_pair).tolist() == [*lengths, 1]
