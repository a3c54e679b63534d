"""Sweeps of paired trials, their store, their statistics, and the paper's claims."""
