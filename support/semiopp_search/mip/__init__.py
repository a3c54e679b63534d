"""Adapters for two solvers of mixed-integer programs (MIP), Gurobi and HiGHS.

Each solver's module has the same function, `run(program, deadline, controls) -> Answer`.
"""

from semiopp_search.mip import gurobi, highs

RUN = {"gurobi": gurobi.run, "highs": highs.run}
