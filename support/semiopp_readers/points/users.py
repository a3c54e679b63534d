"""The user of each point: from a column, or else from the name of its file or folder."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base.notes import note
from semiopp_readers.binary import stem, suffix
from semiopp_readers.dropped import Dropped
from semiopp_readers.points.roles import BY_PLACE
from semiopp_readers.tables.names import as_typed, note_same_but_for_case
from semiopp_readers.tables.sheets import Rows, mask

FRAME = "the DataFrame"
_ONE_USER = "no column for the user, so all points are one user's"
_YEAR, _MONTH, _DAY = r"(19|20)\d\d", r"(0[1-9]|1[0-2])", r"(0[1-9]|[12]\d|3[01])"
_DAY_IN_A_NAME = re.compile(
    rf"""[-_ ]? (?<!\d) (
        ( {_YEAR} [-_./]? {_MONTH} [-_./]? {_DAY} | \d\d [-_.] \d\d [-_.] {_YEAR} )
        ( [-T_ ]? (\d{{6}} | \d\d ([-_.:]\d\d){{1,2}}) (Z | \+\d\d[_:]?\d\d)? )?  # its time
      | {_YEAR} - {_MONTH}
      | (?<![a-z]) ( day [-_ ]? \d+ | (mon|tues|wednes|thurs|fri|satur|sun)day (?![a-z]) )
    ) (?!\d) [-_ ]?""",
    re.VERBOSE | re.IGNORECASE,
)


def owners(paths: Sequence[Path], setting: str | None) -> list[str]:
    """Return the user of each file that has no column for it: its name, or its top folder's."""
    full = [Path(os.path.normpath(path.absolute())) for path in paths]
    if setting in BY_PLACE:
        return [stem(path) if setting == "@file" else path.parent.name for path in full]
    bare = [path.parent / stem(path) for path in full]
    users = _top_names(bare)
    # A day is no user. Names are compared without their days, if that joins some users.
    undated = [Path(_DAY_IN_A_NAME.sub("", path.as_posix())) for path in bare]
    if len({len(path.parts) for path in undated}) > 1 or not undated[0].name:
        return users
    people = _top_names(undated)
    joins_users = len(set(people)) < len(set(zip(people, users, strict=True)))
    return people if joins_users else users


def _top_names(paths: Sequence[Path]) -> list[str]:
    """Return the first name of each path below the folder that holds them all."""
    common = os.path.commonpath([path.parent for path in paths])
    return [path.relative_to(common).parts[0] for path in paths]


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
                is_folder = owner != stem(path) and owner in path.absolute().parent.parts
                origin = "the folder's name" if is_folder else "the file's name"
                example = file, owner
        if origin and not setting:
            if len(files) == 1 and suffix(files[0]) != ".gpx":
                note(f"{files[0]}: {_ONE_USER}; name one with --set columns=user:NAME")
            elif is_folder or example[1] != stem(example[0]):
                note(
                    "{}: its user is taken to be {!r}; if each file is a user, say "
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
