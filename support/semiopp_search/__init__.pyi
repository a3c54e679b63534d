from .bpt import greedy_plan as greedy_plan
from .controls import (
    ONE_THREAD as ONE_THREAD,
    Controls as Controls,
    clock as clock,
    deadline_after as deadline_after,
    not_timed as not_timed,
    seconds_until as seconds_until,
)
from .exact import prove as prove
from .flat import NO_PATH as NO_PATH, Flat as Flat, flatten as flatten, indices_in as indices_in
from .mip import RUN as RUN, gurobi as gurobi
from .mip.expressions import (
    Constr as Constr,
    GurobiError as GurobiError,
    Inequality as Inequality,
    LinExpr as LinExpr,
    Var as Var,
    WithAttributes as WithAttributes,
    checked as checked,
    lacking as lacking,
    quicksum as quicksum,
    tupledict as tupledict,
)
from .mip.program import Cut as Cut, Program as Program
from .search import Result as Result, search_plan as search_plan, warm_up as warm_up
