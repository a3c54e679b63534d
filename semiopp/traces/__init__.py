"""From a trace's fixes to each user's routes: fixes -> tracks -> trips -> routes."""

from functools import partial

from semiopp.traces.grid import Area, Grid
from semiopp.traces.routes import Routes
from semiopp_base import submodule

__all__ = ["Area", "Grid", "Routes"]
__getattr__ = partial(submodule, __name__)
