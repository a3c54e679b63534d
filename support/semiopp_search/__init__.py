"""A solver for choosing paths and tasks within budgets: arrays in, a plan and a bound out.

It is private, and knows nothing of `semiopp`. `__init__.pyi` lists all that it offers, and each
name is loaded on first use:

- `flatten` takes the numbers of a problem. `greedy_plan`, `search_plan` and `prove` solve it,
  within the limits of `Controls`.
- `RUN` gives any integer or linear program, as a sparse matrix, to HiGHS or Gurobi.

Start reading at `search.py`; docs/search.md explains the method. Kernels, the functions that Numba
compiles, allocate no memory: Python passes them their arrays in named tuples. In a comment on an
array, "[paths]" means that it has one element for each path. The terms are:

- i, p and j: the index of a worker, a path and a task.
- pair: one task on one path.
- plan: a solution as one array, which gives each task its path or `NO_PATH`.
- incumbent: the best feasible plan found so far.
- cutoff: the highest upper bound that rules out a plan better than the incumbent.
- price: a Lagrange multiplier.
"""

from lazy_loader import attach_stub

__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
