"""Which of a table's columns plays which role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from semiopp.errors import InputError, shown
from semiopp.io.files.names import plain


@dataclass(frozen=True)
class Roles:
    """The columns that a reader looks for. A role is what a column means, such as `lat`.

    Attributes:
        usual: The usual column names for each role, the likeliest first.
        named: The column that the user has named for a role.
        index: The role that a DataFrame's unnamed index plays, if no column does.
    """

    usual: Mapping[str, tuple[str, ...]]
    named: Mapping[str, str] = field(default_factory=dict)
    index: str = ""

    def find(self, header: Sequence[str]) -> dict[str, int]:
        """Return the position of each role's column, for the roles that have one."""
        names = [plain(name) for name in header]
        found = {}
        for role, name in self.named.items():
            if name in header:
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
                raise InputError(f"{where}: no column {shown(name)} among {listing(header)}")
        for place in found.values():
            if header.count(header[place]) > 1:
                raise InputError(f"{where}: two columns are named {shown(header[place])}")
        return found


def listing(header: Sequence[str]) -> str:
    """List the first twenty names of a header, for a message."""
    names = [shown(name, 30) for name in header if name]
    return ", ".join(names[:20] + ["..."] * (len(names) > 20)) or "no names"
