"""The solvers that this machine can run."""

import pytest

from semiopp_search.mip import gurobi


def _refusal():
    try:
        gurobi.require(0)
    except gurobi.RefusedError as error:
        return str(error)
    return ""


needs_gurobi = pytest.mark.skipif(bool(_refusal()), reason=_refusal())
SOLVERS = ["highs", pytest.param("gurobi", marks=needs_gurobi)]
