"""What `Run` needs to show figures and tables in a notebook, and to save them."""

from functools import partial

from semiopp_base import submodule

__getattr__ = partial(submodule, __name__)
