"""Which of a table's columns plays which role, however its name is spelt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from semiopp_base import InputError, shown
from semiopp_readers.names import LATITUDE, LONGITUDE, plain
from semiopp_readers.text import NoTable


@dataclass(frozen=True)
class Roles:
    """The columns that a reader looks for. A role is what a column means, such as `lat`.

    Attributes:
        usual: The usual column names for each role, the likeliest first.
        named: The column that the user has given for a role: a name, or a position from 1.
        needed: The roles without which a table is refused.
        index: The role that a DataFrame's unnamed index plays, if no column does.
    """

    usual: Mapping[str, tuple[str, ...]]
    named: Mapping[str, str] = field(default_factory=dict)
    needed: tuple[str, ...] = ()
    index: str = ""

    @property
    def positions(self) -> dict[str, int]:
        """The roles whose column is given by its position, which is counted from 0 here."""
        return {role: int(name) - 1 for role, name in self.named.items() if name.isdecimal()}

    def for_frame(self, index: str, shapes: str, *, has_crs: bool) -> Self:
        """Add the names of a DataFrame's index and shapes. Beside a CRS, x and y are no degrees."""
        usual = dict(self.usual)
        if self.index:
            usual[self.index] += (plain(index),)
        if shapes and "geometry" in usual:
            usual["geometry"] = (plain(shapes),)
        if has_crs and "lat" in usual:
            usual |= {"lat": LATITUDE, "lng": LONGITUDE}
        return replace(self, usual=usual)

    def find(self, header: Sequence[str]) -> dict[str, int]:
        """Return the position of each role's column, for the roles that have one."""
        names = [plain(name) for name in header]
        # Columns may be named 0, 1, 2 and so on, as pandas names them.
        positions = {} if set(self.named.values()) <= set(header) else self.positions
        found = {role: place for role, place in positions.items() if 0 <= place < len(header)}
        for role, name in self.named.items():
            if role not in positions and plain(name) in names:
                found[role] = header.index(name) if name in header else names.index(plain(name))
        for role, usual in self.usual.items():
            places = [names.index(name) for name in usual if name in names]
            free = [place for place in places if place not in found.values()]
            if free and role not in self.named:
                found[role] = free[0]
        return found

    def require(self, header: Sequence[str], where: object) -> dict[str, int]:
        """Like `find`, but refuse a column that is named or needed and absent, or there twice."""
        found = self.find(header)
        for role, name in self.named.items():
            if role not in found:
                hint = "; positions count from 1" if name.isdecimal() else ""
                raise NoTable(f"{where}: no column {shown(name)} among {listing(header)}{hint}")
        if lacking := " or ".join(role for role in self.needed if role not in found):
            raise NoTable(f"{where}: no column named {lacking} among {listing(header)}")
        by_name = {*self.usual, *self.named} - set(self.positions)
        for role, place in found.items():
            if role in by_name and header.count(header[place]) > 1:
                raise InputError(f"{where}: two columns are named {shown(header[place])}")
        return found


def listing(header: Sequence[str]) -> str:
    """List the first twenty names of a header, for a message."""
    names = [shown(name, 30) for name in header if name]
    return ", ".join(names[:20] + ["..."] * (len(names) > 20)) or "no names"
