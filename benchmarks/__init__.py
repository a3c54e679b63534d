"""What `make bench` runs: our solver beside HiGHS and CP-SAT. See docs/performance.md."""
