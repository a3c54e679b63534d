"""The background of a web map: whose tiles are used, and the layer that draws them."""

import re
from typing import Any

import folium
from folium.elements import JSCSSMixin
from folium.map import Layer
from jinja2 import Template
from xyzservices import TileProvider, providers

from semiopp_base import InputError, note, shown, unknown

MAX_ZOOM = 22
_NPM = "https://cdn.jsdelivr.net/npm"
_OPENFREEMAP = TileProvider(
    name="OpenFreeMap",
    url="https://tiles.openfreemap.org/styles/positron",
    attribution='<a href="https://openfreemap.org">OpenFreeMap</a> '
    '<a href="https://www.openmaptiles.org/">&copy; OpenMapTiles</a> '
    'Data from <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>',
)
_NEED_A_KEY = ("CartoDB.", "Stadia.")  # not every release of xyzservices says so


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
    return TileProvider(name="URL template", url=url, attribution=escape(credit))


def background(provider: TileProvider) -> Layer:
    """Return the layer that shows a provider's tiles."""
    # As an overlay it can be switched off, should a server send error messages as pictures.
    options: dict[str, Any] = {"name": "Background map", "overlay": True}
    if provider is _OPENFREEMAP:
        return _VectorTiles(**options)
    if "tile.openstreetmap.org" in provider.url:
        note("OpenStreetMap may block its tiles unless the map is opened from a web server")
    return folium.TileLayer(
        provider.url,
        attr=provider.attribution,
        max_zoom=MAX_ZOOM,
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


def escape(text: str) -> str:
    """Escape text for HTML, and for the Jinja and JavaScript that folium passes it through."""
    return re.sub(r"[^\w ,.:-]", lambda match: f"&#{ord(match[0])};", text)
