"""The user of each point: from a column, or else from the name of its file or folder."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp.errors import shown
from semiopp.io.files.binary import stem
from semiopp.io.files.names import as_typed
from semiopp.io.files.notes import Dropped, note
from semiopp.io.files.sheets import Rows, mask

BY_PLACE = ("@file", "@folder")
"""What `columns` may name for the user, in place of a column."""


def owners(paths: Sequence[Path], setting: str | None) -> list[str]:
    """Return the user of each file that has no column for it: its name, or its top folder's."""
    full = [Path(os.path.normpath(path.absolute())) for path in paths]
    if setting in BY_PLACE:
        return [stem(path) if setting == "@file" else path.parent.name for path in full]
    common = os.path.commonpath([path.parent for path in full])
    below = [path.relative_to(common).parts for path in full]
    return [parts[0] if parts[1:] else stem(parts[0]) for parts in below]


def user_role(rows: Rows) -> str | None:
    """Return the role of the users' column, if any. An `id` that numbers the rows is not one."""
    if "user" in rows.cells:
        return "user"
    if "id" in rows.cells and len(rows.cells["id"].unique()) <= max(0.8 * len(rows.numbers), 1):
        return "id"
    return None


def with_users(rows: Rows, role: str | None, owner: str, dropped: Dropped) -> Rows:
    """Return the rows that have a user, with its id as text."""
    users = rows.cells[role] if role else pa.repeat(_printable(owner), len(rows.numbers))
    rows = rows.having(user=users.cast(pa.string()))
    return rows.without(~mask(pc.not_equal(rows.cells["user"], "")), "user missing", dropped)


@dataclass
class Users:
    """Numbers the users as they are met, so that a point takes four bytes and not a string."""

    numbers: dict[str, int] = field(default_factory=dict)

    def read(self, rows: Rows) -> np.ndarray:
        encoded = rows.cells["user"].dictionary_encode()
        ids = map(as_typed, encoded.dictionary.to_pylist())
        numbers = [self.numbers.setdefault(user, len(self.numbers)) for user in ids]
        return np.array(numbers, np.int32)[encoded.indices.to_numpy()]

    def column(self, numbers: np.ndarray) -> pd.Categorical:
        folded: dict[str, str] = {}
        for user in self.numbers:
            if (other := folded.setdefault(user.casefold(), user)) != user:
                note(f"the ids {shown(other)} and {shown(user)} are read as two users")
                break
        column = pd.Categorical.from_codes(numbers, list(self.numbers))
        return column.reorder_categories(sorted(self.numbers))


def _printable(name: str) -> str:
    """Escape those bytes of a file's name that are not text in this system's encoding."""
    return name.encode(errors="surrogateescape").decode(errors="backslashreplace")
