"""The background of a map. These tests read the page's text, and fetch nothing."""

import html
import json
import re
from dataclasses import replace

import pytest

from semiopp import InputError, solution_map
from tests.support.app.formats.examples import ANSWER, EXAMPLE

TEMPLATE = "https://{s}.tiles.invalid/{z}/{x}/{-y}{r}.png"


def render(instance=EXAMPLE, **options):
    return solution_map(instance, ANSWER, **options).get_root().render()


def credit(page):
    return json.loads(re.search(r'[aA]ttribution"?: (".*?(?<!\\)")', page)[1])


def test_the_default_tiles_need_no_referer_and_are_credited(caplog):
    page = render()
    assert "https://tiles.openfreemap.org/styles/" in page
    assert "tile.openstreetmap.org" not in page
    assert all(name in credit(page) for name in ("OpenFreeMap", "OpenMapTiles", "OpenStreetMap"))
    scripts = re.findall(r'<script src=".*/(.*?)"', page)
    assert scripts == ["leaflet.js", "maplibre-gl.js", "leaflet-maplibre-gl.js"]
    assert not caplog.text


@pytest.mark.parametrize(
    ("geographic", "tiles"),
    [(True, None), (True, "None"), (False, "OpenFreeMap"), (False, TEMPLATE)],
)
def test_a_map_without_tiles_has_a_scale_bar(geographic, tiles):
    page = render(replace(EXAMPLE, geographic=geographic), tiles=tiles)
    assert not any(word in page for word in ("tileLayer", "maplibre", "Background map"))
    assert "L.control.scale" in page


@pytest.mark.parametrize(
    ("tiles", "url", "credited", "warns"),
    [
        ("openstreetmap de", "tile.openstreetmap.de/{z}/{x}/{y}", "OpenStreetMap</a>", False),
        ("OpenStreetMap", "tile.openstreetmap.org/{z}/{x}/{y}", "OpenStreetMap</a>", True),
        (TEMPLATE, TEMPLATE, "Tiles: tiles.invalid", False),
        ("file:///tiles/{z}/{x}/{y}.png", "file:///tiles/{z}", "local files", False),
    ],
)
def test_other_tiles(tiles, url, credited, warns, caplog):
    page = render(tiles=tiles)
    assert url in page
    assert credited in credit(page)
    assert "maplibre" not in page
    assert ("may block" in caplog.text) == warns


def test_a_template_and_its_attribution_stay_text():
    text = "</script><b x='\\'>\"{{7*7}}{% b %}{#"
    url = TEMPLATE + "?a=</script><b x='\\'>\"&b=`"
    page = render(tiles=url, attribution=text)
    assert "<b x" not in page
    assert "<" not in credit(page)
    assert html.unescape(credit(page)) == text
    assert json.loads(re.search(r'L.tileLayer\(\s*(".*"),', page)[1]) == url


@pytest.mark.parametrize(
    ("tiles", "message"),
    [
        ("OpenTopMap", "unknown tiles 'OpenTopMap'; did you mean 'OpenTopoMap'"),
        ("", "unknown tiles"),
        (False, "not a provider's name"),
        ("cartodbpositron", "CartoDB.Positron needs a key"),
        ("Stadia.AlidadeSmooth", "needs a key"),
        ("Thunderforest.Transport", "needs a key"),
        ("https://tiles.invalid/{z}/{x}.png", "a URL template starts with"),
        ("ftp://tiles.invalid/{z}/{x}/{y}.png", "a URL template starts with"),
        (TEMPLATE + "?key={apikey}", "no other braces"),
        (TEMPLATE + "{{z}}", "no other braces"),
    ],
)
def test_bad_tiles(tiles, message):
    with pytest.raises(InputError, match=message):
        render(tiles=tiles)
