"""Support: our search and its proofs, the compiled BPT, and the adapters for HiGHS and Gurobi.

Start reading at `search.py`; docs/search.md lists the files and defines the terms. Throughout, i is
the index of a worker, p that of a path and j that of a task. A "pair" is one task on one path.
In a comment on an array, "[paths]" means that it has one element for each path.
"""
