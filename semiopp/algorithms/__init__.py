"""The paper's integer program, its heuristics BPT and LPR, and its two optima."""

from functools import partial

from semiopp_base import submodule

__getattr__ = partial(submodule, __name__)
