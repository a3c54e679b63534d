"""Figures in one style: maps of instances and traces, and curves of results."""

from functools import partial

from semiopp_base import submodule

__getattr__ = partial(submodule, __name__)
