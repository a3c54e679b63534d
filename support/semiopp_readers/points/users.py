"""The user of each point: from a column, or else from the name of its file or folder."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from semiopp_base import InputError, note
from semiopp_readers.files import stem, suffix
from semiopp_readers.names import as_typed, note_same_but_for_case, plain
from semiopp_readers.points.roles import BY_PLACE, PERHAPS_USERS, USERS
from semiopp_readers.rows import SOURCE, Rows

FRAME = "the DataFrame"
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


def user_role(rows: Rows) -> str | None:
    """Return the role of the users' column, or None if files are users. A doubt is refused."""
    if "user" in rows:
        return "user"
    files, names = rows.cells[SOURCE].cat.codes.to_numpy(), rows.names
    groups = {role: _numbered(rows, role) for role in names if role.startswith("user ")}
    known = [role for role in groups if plain(names[role]) in USERS + PERHAPS_USERS]
    is_snapshot = _count(files, _numbered(rows, "time")) == _count(files)  # a moment in each file
    for role in [role for role in groups if plain(names[role]) not in USERS]:
        count = _count(files, groups[role])
        numbers_the_rows = count > max(0.8 * len(rows), 1) and not is_snapshot
        if numbers_the_rows or (role not in known and count == _count(files)):
            del groups[role]
    known = sorted(
        set(known) & set(groups), key=lambda r: (USERS + PERHAPS_USERS).index(plain(names[r]))
    )
    if not groups or (known and len({each.tobytes() for each in groups.values()}) == 1):
        return known[0] if known else None
    choices = [names[role] for role in groups][:4] + ["@file"] * (len(groups) == 1)
    settings = " or ".join(f"--set columns=user:{column}" for column in choices)
    raise InputError(f"{rows.source}: it is not clear which column is the user; say {settings}")


def marks_trips(rows: Rows) -> bool:
    """Return whether the column that is named like a trip is one, and does not number the rows."""
    return "seconds" in rows or _count(_numbered(rows, "trip")) <= max(0.8 * len(rows), 1)


def ids_of(rows: Rows, role: str | None) -> pd.Categorical:
    """Return each row's id. Without a column, its file stands in, marked by a zero byte."""
    if role:
        return pd.Categorical(rows.text(role).dictionary_encode().to_pandas())
    files = rows.cells[SOURCE].cat.remove_unused_categories()
    return pd.Categorical(files.cat.rename_categories(lambda file: f"\0{file}"))


def named_users(
    parts: list[pd.Categorical], files: list[str], setting: str | None
) -> tuple[pd.Categorical, str]:
    """Join the ids, and name the files' owners. Also say where their names come from, if any."""
    ids = union_categoricals(
        [part.rename_categories(part.categories.astype(object)) for part in parts]
    )
    paths = [Path("user" if file == FRAME else file) for file in files]
    owner_of = dict(zip(files, owners(paths, setting), strict=True))
    names = [owner_of[each[1:]] if each[0] == "\0" else each for each in ids.categories]
    # A file's name need not be text in this system's encoding.
    names = [n.encode(errors="surrogateescape").decode(errors="backslashreplace") for n in names]
    users, numbers = np.unique(np.array(list(map(as_typed, names)), object), return_inverse=True)
    note_same_but_for_case(users, "users")
    origin = ""
    for file in [each[1:] for each in ids.categories if each[0] == "\0"][-1:]:
        is_folder = owner_of[file] != stem(file) and owner_of[file] in Path(file).parts
        origin = "the folder's name" if is_folder else "the file's name"
        if not setting and len(files) == 1 and suffix(file) != ".gpx":
            cause = "no column for the user, so all points are one user's"
            note(f"{file}: {cause}; name one with --set columns=user:NAME")
        elif not setting and owner_of[file] != stem(file):
            advice = "if each file is a user, say --set columns=user:@file"
            note(f"{file}: its user is taken to be {owner_of[file]!r}; {advice}")
    return pd.Categorical.from_codes(numbers.astype(np.int32)[ids.codes], users.tolist()), origin


def _numbered(rows: Rows, role: str) -> np.ndarray:
    """Number a column's values as they first appear, so that equal groupings are equal arrays."""
    return rows.text(role).dictionary_encode().indices.to_numpy()


def _count(*columns: np.ndarray) -> int:
    """Count the distinct rows of these columns."""
    return len(pd.DataFrame(dict(enumerate(columns))).drop_duplicates())
