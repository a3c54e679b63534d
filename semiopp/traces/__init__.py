"""From a trace's fixes to each user's routes: fixes -> tracks -> trips -> routes."""

from semiopp.traces.grid import Area, Grid
from semiopp.traces.routes import Routes

__all__ = ["Area", "Grid", "Routes"]
