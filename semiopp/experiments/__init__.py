"""Sweeps of paired trials, the tables of their results, and the paper's claims."""
