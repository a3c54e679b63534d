"""Sweeps of paired trials, the tables of their results, and the paper's claims."""

from functools import partial

from semiopp_base import submodule

__getattr__ = partial(submodule, __name__)
