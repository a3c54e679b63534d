"""Which of a table's columns plays which role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from semiopp_base.errors import InputError, shown
from semiopp_readers.tables.names import plain


class NoTable(InputError):
    """A file is not the table that was looked for: it is empty, or lacks the columns."""


@dataclass(frozen=True)
class Roles:
    """The columns that a reader looks for. A role is what a column means, such as `lat`.

    Attributes:
        usual: The usual column names for each role, the likeliest first.
        named: The column that the user has given for a role: a name, or a position from 1.
        index: The role that a DataFrame's unnamed index plays, if no column does.
    """

    usual: Mapping[str, tuple[str, ...]]
    named: Mapping[str, str] = field(default_factory=dict)
    index: str = ""

    @property
    def positions(self) -> dict[str, int]:
        """The roles whose column is given by its position, which is counted from 0 here."""
        return {role: int(name) - 1 for role, name in self.named.items() if name.isdecimal()}

    def find(self, header: Sequence[str]) -> dict[str, int]:
        """Return the position of each role's column, for the roles that have one."""
        names = [plain(name) for name in header]
        found = {}
        # Columns may be named 0, 1, 2 and so on, as pandas names them.
        positions = {} if set(self.named.values()) <= set(header) else self.positions
        for role, name in self.named.items():
            if role in positions:
                if 0 <= positions[role] < len(header):
                    found[role] = positions[role]
            elif name in header:
                found[role] = header.index(name)
            elif plain(name) in names:
                found[role] = names.index(plain(name))
        for role, usual in self.usual.items():
            places = [names.index(name) for name in usual if name in names]
            free = [place for place in places if place not in found.values()]
            if free and role not in self.named:
                found[role] = free[0]
        return found

    def require(self, header: Sequence[str], where: object) -> dict[str, int]:
        """Like `find`, but refuse a named column that is absent, and a name that is repeated."""
        found = self.find(header)
        for role, name in self.named.items():
            if role not in found:
                hint = "; positions count from 1" if name.isdecimal() else ""
                raise NoTable(f"{where}: no column {shown(name)} among {listing(header)}{hint}")
        for role, place in found.items():
            if header.count(header[place]) > 1 and role not in self.positions:
                raise InputError(f"{where}: two columns are named {shown(header[place])}")
        return found


def listing(header: Sequence[str]) -> str:
    """List the first twenty names of a header, for a message."""
    names = [shown(name, 30) for name in header if name]
    if len(names) > 20:
        names[20:] = ["..."]
    return ", ".join(names) or "no names"
