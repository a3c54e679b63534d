"""A solver for choosing paths and tasks within budgets: arrays in, a plan and a bound out.

It is private, and knows nothing of `semiopp`. `__init__.pyi` lists all that it offers, and each
name is loaded on first use:

- `flatten` takes the numbers of a problem. `greedy_plan`, `search_plan` and `prove` solve it,
  within the limits of `Controls`.
- `RUN` gives any integer or linear program, as a sparse matrix, to HiGHS or Gurobi.

Start reading at `search.py`; docs/search.md lists the files and defines the terms. Throughout, i is
the index of a worker, p that of a path and j that of a task. A "pair" is one task on one path.
In a comment on an array, "[paths]" means that it has one element for each path.
"""

from lazy_loader import attach_stub

__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
