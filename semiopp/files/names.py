"""Matching the names of columns and keys, however they are spelt."""

import re
import unicodedata
from functools import lru_cache

LATITUDE: tuple[str, ...] = (
    "lat",
    "latitude",
    "latdeg",
    "latitudedeg",
    "gpslat",
    "gpslatitude",
    "locationlat",
)
LONGITUDE: tuple[str, ...] = (
    "lng",
    "lon",
    "longitude",
    "long",
    "londeg",
    "lngdeg",
    "longitudedeg",
    "gpslon",
)
LONGITUDE += ("gpslng", "gpslongitude", "locationlong", "locationlon", "locationlng")


@lru_cache(maxsize=1024)
def plain(name: str) -> str:
    """A name without case, spaces, punctuation or a unit in brackets: `Time (s)` gives `time`."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<=.)[(\[].*[)\]]|[\W_]", "", folded.strip())
