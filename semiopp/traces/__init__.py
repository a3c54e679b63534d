"""From mobility traces to each user's routes: files -> fixes -> tracks -> trips -> routes."""

from semiopp.traces.finding import find_traces
from semiopp.traces.grid import Area, Grid
from semiopp.traces.loading import load_routes
from semiopp.traces.points import read_geolife, read_one
from semiopp.traces.routes import Routes
from semiopp.traces.sources import Source

__all__ = [
    "Area",
    "Grid",
    "Routes",
    "Source",
    "find_traces",
    "load_routes",
    "read_geolife",
    "read_one",
]
