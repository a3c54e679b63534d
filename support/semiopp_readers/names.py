"""Matching the names of columns, keys and users, however they are spelt."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from semiopp_base import note, shown
from semiopp_readers.writing import unprotect

LATITUDE: tuple[str, ...] = ("lat", "latitude", "latdeg", "latitudedeg")
LATITUDE += ("gpslat", "gpslatitude", "locationlat", "latitudens", "latns")
LONGITUDE: tuple[str, ...] = ("lng", "lon", "longitude", "long", "londeg", "lngdeg", "longitudedeg")
LONGITUDE += ("gpslon", "gpslng", "gpslongitude", "locationlong", "locationlon", "locationlng")
LONGITUDE += ("longitudeew", "longew", "lonew", "lngew")


def as_typed(cell: str) -> str:
    """Normalize an id from a text file, so that ids which look the same are equal."""
    return unicodedata.normalize("NFC", unprotect(cell)).replace("\N{NO-BREAK SPACE}", " ")


def note_same_but_for_case(ids: Iterable[object], what: str) -> None:
    """Warn if two ids differ only in case, since a spreadsheet would take them for one."""
    folded: dict[str, object] = {}
    for name in ids:
        if isinstance(name, str) and (other := folded.setdefault(name.casefold(), name)) != name:
            note(f"the ids {shown(other)} and {shown(name)} are read as two {what}")
            return


@lru_cache(maxsize=1024)
def plain(name: str) -> str:
    """Remove case, spaces, punctuation or a unit in brackets: `Time (s)` gives `time`."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<=.)[(\[].*[)\]]|[\W_]", "", folded.strip())
