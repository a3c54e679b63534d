"""A solution as an interactive map."""

from itertools import cycle
from typing import Any

import folium
import numpy as np

from semiopp.plots.style import COLOURS, GREY
from semiopp.problem import Instance, Solution
from semiopp_app.formats.geojson import solution_geojson
from semiopp_app.formats.tiles import MAX_ZOOM, background, escape, tile_provider

_LISTED = 12  # the tasks that a path's label names


def solution_map(
    instance: Instance,
    solution: Solution,
    *,
    tiles: str | None = "OpenFreeMap",
    attribution: str | None = None,
) -> folium.Map:
    """Draw a solution on an interactive map.

    Each worker's chosen path and tasks have one colour, and the other tasks are grey. The browser
    that shows the map fetches Leaflet and the tiles. Without tiles the background is plain.

    Args:
        instance: The instance that was solved. It needs positions.
        solution: A solution of that instance.
        tiles: The background of a geographic instance. The default needs no key and no Referer,
            which a page opened from a file cannot send. Other choices are a provider's name in
            xyzservices, a URL template with {z}, {x} and {y}, and None or "none" for no tiles.
        attribution: The credit for the tiles of a URL template, as plain text. By default it is
            the server's name.

    Returns:
        A map that a notebook displays, and whose method `save` writes an HTML file.

    Raises:
        InputError: The instance has no positions, or lacks something that the solution names.
            Or the tiles are unknown or need a key.
    """
    provider = tile_provider(tiles, attribution)
    features = [f for f in solution_geojson(instance, solution)["features"] if f["geometry"]]
    colours = dict(zip((a.worker for a in solution.assignments), cycle(COLOURS), strict=False))
    lines = [np.array(feature["geometry"]["coordinates"]).reshape(-1, 2) for feature in features]
    if instance.geographic:
        for line in lines:  # keep a town on the date line in one piece
            line[:, 0] -= 360 * np.round((line[:, 0] - lines[0][0, 0]) / 360)

    canvas = _canvas(instance.geographic)
    if provider and instance.geographic:
        background(provider).add_to(canvas)
    layers: dict[str, list[dict[str, Any]]] = {"Other tasks": [], "Paths": [], "Performed": []}
    for feature, line in zip(features, lines, strict=True):
        about = feature["properties"]
        colour = colours.get(about["worker"], GREY)
        feature["properties"] = {"label": _label(about), "colour": colour}
        feature["geometry"]["coordinates"] = line.tolist() if len(line) > 1 else line[0].tolist()
        task_layer = "Other tasks" if about["worker"] is None else "Performed"
        layers["Paths" if "path" in about else task_layer].append(feature)
    for name, members in layers.items():
        if members:
            _layer(name, members).add_to(canvas)
    folium.LayerControl(collapsed=False).add_to(canvas)
    if lines:
        corners = np.concatenate(lines)[:, ::-1]
        bounds = [corners.min(0).tolist(), corners.max(0).tolist()]
        canvas.fit_bounds(bounds, padding=(40, 40), max_zoom=17)
    _add_caption(canvas, instance, solution)
    return canvas


def _canvas(geographic: bool) -> folium.Map:
    space: dict[str, Any] = {"minZoom": 1} if geographic else {"crs": "Simple", "minZoom": -20}
    canvas = folium.Map(
        tiles=None,
        control_scale=True,
        prefer_canvas=True,
        zoomSnap=0.25,
        maxZoom=MAX_ZOOM,
        **space,
    )
    canvas.default_js = [link for link in canvas.default_js if link[0] == "leaflet"]
    canvas.default_css = [link for link in canvas.default_css if link[0] == "leaflet_css"]
    page: Any = canvas.get_root()
    page.header.add_child(
        folium.Element("<style>div.leaflet-container{background:#fafafa}</style>")
    )
    return canvas


def _layer(name: str, features: list[dict[str, Any]]) -> folium.GeoJson:
    def style(feature: dict[str, Any]) -> dict[str, Any]:
        colour = feature["properties"]["colour"]
        return {"color": colour, "fillColor": colour, "weight": 4 if name == "Paths" else 1}

    radius = 3 if name == "Other tasks" else 6
    return folium.GeoJson(
        {"type": "FeatureCollection", "features": features},
        name=name,
        style_function=style,
        marker=folium.CircleMarker(radius=radius, fill=True, fill_opacity=0.8),
        tooltip=folium.GeoJsonTooltip(["label"], labels=False),
        popup=folium.GeoJsonPopup(["label"], labels=False, localize=False),
    )


def _label(about: dict[str, Any]) -> str:
    if about["kind"] == "task":
        done = "not performed" if about["worker"] is None else f"by worker {about['worker']}"
        terms = f"quality {about['quality']:g}, time {about['time']:g}"
        return _html(f"Task {about['task']}", terms, done)
    names = list(map(str, about["tasks"][:_LISTED]))
    if len(about["tasks"]) > _LISTED:
        names.append("...")
    return _html(
        f"Worker {about['worker']}, path {about['path']}",
        *(["a detour on the grid, not recorded"] if about.get("derived") else []),
        f"incentive {about['incentive']:g}, time budget {about['time_budget']:g}",
        f"tasks: {', '.join(names) or 'none'}",
    )


def _add_caption(canvas: folium.Map, instance: Instance, solution: Solution) -> None:
    performed = sum(len(chosen.tasks) for chosen in solution.assignments)
    text = _html(
        f"{solution.algorithm or 'Solution'}: quality {solution.quality:,.7g}",
        f"{performed:,} of {len(instance.tasks):,} tasks, "
        f"{len(solution.assignments):,} of {len(instance.workers):,} workers",
        f"spent {solution.spent:,.7g} of {instance.budget:,.7g}",
    )
    look = "position:absolute;left:10px;bottom:56px;z-index:999;padding:6px 10px;"
    look += "background:white;border:1px solid #bbb;border-radius:4px;font:13px/1.4 sans-serif"
    page: Any = canvas.get_root()
    page.title = "semiopp solution"
    page.html.add_child(folium.Element(f'<div style="{look}">{text}</div>'))


def _html(title: str, *lines: str) -> str:
    return "<br>".join([f"<b>{escape(title)}</b>", *map(escape, lines)])
