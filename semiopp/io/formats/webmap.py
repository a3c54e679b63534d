"""A solution as an interactive map."""

import re
from itertools import cycle
from typing import Any

import folium
import numpy as np
from folium.elements import JSCSSMixin
from folium.map import Layer
from jinja2 import Template
from xyzservices import TileProvider, providers

from semiopp.errors import InputError, shown, unknown
from semiopp.io.files.notes import note
from semiopp.io.formats.geojson import solution_geojson
from semiopp.plots.style import COLOURS, GREY
from semiopp.problem import Instance, Solution

_LISTED = 12  # the tasks that a path's label names
_MAX_ZOOM = 22
_NPM = "https://cdn.jsdelivr.net/npm"
_OPENFREEMAP = TileProvider(
    name="OpenFreeMap",
    url="https://tiles.openfreemap.org/styles/positron",
    attribution='<a href="https://openfreemap.org">OpenFreeMap</a> '
    '<a href="https://www.openmaptiles.org/">&copy; OpenMapTiles</a> '
    'Data from <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>',
)
_NEED_A_KEY = ("CartoDB.", "Stadia.")  # not every release of xyzservices says so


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
        _background(provider).add_to(canvas)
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


def tile_provider(tiles: str | None, attribution: str | None = None) -> TileProvider | None:
    """Return the provider that the arguments of `solution_map` name, or raise an InputError."""
    if not isinstance(tiles, str | None):
        raise InputError(f"tiles: {shown(tiles)} is not a provider's name or a URL template")
    if tiles and "://" in tiles:
        return _from_template(tiles, attribution)
    if attribution:
        raise InputError("an attribution is only for tiles that are given as a URL template")
    if tiles is None or tiles.lower() == "none":
        return None
    if tiles.lower() == "openfreemap":
        return _OPENFREEMAP
    try:
        found = providers.query_name(re.sub("(?i)^openstreetmap$", "OpenStreetMap.Mapnik", tiles))
    except ValueError:
        raise unknown("tiles", tiles, ["OpenFreeMap", "none", *providers.flatten()]) from None
    if found.requires_token() or found.name.startswith(_NEED_A_KEY):
        raise InputError(f"tiles: {found.name} needs a key; give a URL template that holds yours")
    url = found.build_url(scale_factor="{r}")
    return found(url=url, attribution=found.html_attribution)


def _from_template(url: str, attribution: str | None) -> TileProvider:
    # Other braces would stop Leaflet, or be run by the Jinja that folium passes the URL through.
    server = re.match(r"(?i)https?://(?:[^/]*@)?(?:\{s\}\.)?([^/?]+)|file://", url)
    placeholders = set(re.findall(r"\{\w\}|[{}]", url.replace("{-y}", "{y}")))
    if not server or placeholders - {"{s}", "{r}"} != {"{z}", "{x}", "{y}"}:
        raise InputError(
            "tiles: a URL template starts with https://, http:// or file://, and has {z}, {x} "
            "and {y} or {-y}. It may have {s} and {r}, but no other braces"
        )
    credit = attribution or f"Tiles: {server[1] or 'local files'}"
    return TileProvider(name="URL template", url=url, attribution=_escape(credit))


def _background(provider: TileProvider) -> Layer:
    # As an overlay it can be switched off, should a server send error messages as pictures.
    options: dict[str, Any] = {"name": "Background map", "overlay": True}
    if provider is _OPENFREEMAP:
        return _VectorTiles(**options)
    if "tile.openstreetmap.org" in provider.url:
        note("OpenStreetMap may block its tiles unless the map is opened from a web server")
    return folium.TileLayer(
        provider.url,
        attr=provider.attribution,
        max_zoom=_MAX_ZOOM,
        max_native_zoom=provider.get("max_zoom", 18),
        tms=provider.get("tms", False),
        referrerPolicy="strict-origin",  # send a Referer even if the page's web server says not to
        **options,
    )


class _VectorTiles(JSCSSMixin, Layer):
    """OpenFreeMap's tiles, drawn by MapLibre. Without MapLibre or WebGL, the layer is empty."""

    provider = _OPENFREEMAP
    default_js = [  # noqa: RUF012
        ("maplibre", f"{_NPM}/maplibre-gl@5.24.2/dist/maplibre-gl.js"),
        ("maplibre_leaflet", f"{_NPM}/@maplibre/maplibre-gl-leaflet@0.1.4/leaflet-maplibre-gl.js"),
    ]
    _template = Template("""
        {% macro script(this, kwargs) %}
        var {{ this.get_name() }} = (
            window.maplibregl && L.maplibreGL
            && document.createElement("canvas").getContext("webgl2")
            ? L.maplibreGL({
                style: {{ this.provider.url|tojson }},
                attributionControl: {customAttribution: {{ this.provider.attribution|tojson }} }
            })
            : L.layerGroup()
        ).addTo({{ this._parent.get_name() }});
        {% endmacro %}
    """)


def _canvas(geographic: bool) -> folium.Map:
    space: dict[str, Any] = {"minZoom": 1} if geographic else {"crs": "Simple", "minZoom": -20}
    canvas = folium.Map(
        tiles=None,
        control_scale=True,
        prefer_canvas=True,
        zoomSnap=0.25,
        maxZoom=_MAX_ZOOM,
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
    names = [*map(str, about["tasks"][:_LISTED]), *["..."] * (len(about["tasks"]) > _LISTED)]
    return _html(
        f"Worker {about['worker']}, path {about['path']}",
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
    return "<br>".join([f"<b>{_escape(title)}</b>", *map(_escape, lines)])


def _escape(text: str) -> str:
    """Escape text for HTML, and for the Jinja and JavaScript that folium passes it through."""
    return re.sub(r"[^\w ,.:-]", lambda match: f"&#{ord(match[0])};", text)
