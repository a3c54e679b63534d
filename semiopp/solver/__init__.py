"""Support: our search and its proofs, the compiled BPT, and the adapters for HiGHS and Gurobi."""
