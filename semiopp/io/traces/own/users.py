"""The user of each point: from a column, or else from the name of its file or folder."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp.io.files.binary import stem, suffix
from semiopp.io.files.names import as_typed, note_same_but_for_case
from semiopp.io.files.notes import Dropped, note
from semiopp.io.files.sheets import Rows, mask
from semiopp.io.traces.own.roles import BY_PLACE

FRAME = "the DataFrame"
_ONE_USER = "no column for the user, so all points are one user's"


def owners(paths: Sequence[Path], setting: str | None) -> list[str]:
    """Return the user of each file that has no column for it: its name, or its top folder's."""
    full = [Path(os.path.normpath(path.absolute())) for path in paths]
    if setting in BY_PLACE:
        return [stem(path) if setting == "@file" else path.parent.name for path in full]
    common = os.path.commonpath([path.parent for path in full])
    below = [path.relative_to(common).parts for path in full]
    return [parts[0] if parts[1:] else stem(parts[0]) for parts in below]


def with_users(rows: Rows, role: str | None, owner: str, dropped: Dropped) -> Rows:
    """Return the rows that have a user, with its id as text."""
    users = rows.cells[role] if role else pa.repeat(_printable(owner), len(rows.numbers))
    rows = rows.having(user=users.cast(pa.string()))
    return rows.without(~mask(pc.not_equal(rows.cells["user"], "")), "user missing", dropped)


def trip_numbers(rows: Rows) -> np.ndarray:
    """Return a hash of each row's mark of its trip. Only a change from row to row matters."""
    if pa.types.is_null(rows.cells["trip"].type):
        return np.zeros(len(rows.numbers), np.int32)
    encoded = rows.cells["trip"].dictionary_encode(null_encoding="encode")
    marks = encoded.dictionary.cast(pa.string()).fill_null("").to_numpy(zero_copy_only=False)
    return pd.util.hash_array(marks).astype(np.int32)[encoded.indices.to_numpy()]


@dataclass
class Users:
    """Numbers the users as they are met, so that a point takes four bytes and not a string."""

    numbers: dict[str, int] = field(default_factory=dict)
    renamed: dict[str, str] = field(default_factory=dict)

    @staticmethod
    def of_file(file: str) -> str:
        """Return a stand-in for a file's owner, whose name depends on the other files."""
        return _printable(f"\0{file}")

    def read(self, rows: Rows) -> np.ndarray:
        encoded = rows.cells["user"].dictionary_encode()
        ids = map(as_typed, encoded.dictionary.to_pylist())
        numbers = [self.numbers.setdefault(user, len(self.numbers)) for user in ids]
        return np.array(numbers, np.int32)[encoded.indices.to_numpy()]

    def name_owners(self, files: Sequence[str], setting: str | None) -> str:
        """Name the stand-ins. Return where the names come from, or "" if there was no stand-in."""
        paths = [Path("user" if file == FRAME else file) for file in files]
        origin = ""
        for file, path, owner in zip(files, paths, owners(paths, setting), strict=True):
            if (stand_in := as_typed(self.of_file(file))) in self.numbers:
                self.renamed[stand_in] = as_typed(_printable(owner))
                origin = "the file's name" if owner == stem(path) else "the folder's name"
                example = file, owner
        if origin and not setting:
            if len(files) == 1 and suffix(files[0]) != ".gpx":
                note(f"{files[0]}: {_ONE_USER}; name one with --set columns=user:NAME")
            elif origin == "the folder's name":
                note(
                    "{}: its user is taken to be the folder {!r}; if each file is a user, say "
                    "--set columns=user:@file".format(*example)
                )
        return origin

    def column(self, numbers: np.ndarray) -> pd.Categorical:
        names = np.array([self.renamed.get(user, user) for user in self.numbers], dtype=object)
        ids, renumbered = np.unique(names, return_inverse=True)
        note_same_but_for_case(ids, "users")
        return pd.Categorical.from_codes(renumbered.astype(np.int32)[numbers], ids.tolist())


def _printable(name: str) -> str:
    """Escape those bytes of a file's name that are not text in this system's encoding."""
    return name.encode(errors="surrogateescape").decode(errors="backslashreplace")
