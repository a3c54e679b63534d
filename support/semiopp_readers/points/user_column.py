"""Which column is the user. Names suggest some, and nobody can be in two places at once."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from semiopp_base.errors import InputError
from semiopp_base.notes import note
from semiopp_readers.points.options import DEFAULTS, Options
from semiopp_readers.points.overlap import MANY_JUMPS, steps_of
from semiopp_readers.points.roles import USER_NAMES
from semiopp_readers.tables.names import plain
from semiopp_readers.tables.sheets import Rows, mask

_RANKS = {name: rank for rank, names in enumerate(USER_NAMES) for name in names}
_ID = re.compile(r"^id|(id|num|number|no|nr)$")
_OTHER_ID = re.compile(
    r"activity|category|cell|edge|grid|lane|lap|leg|link|location|mode|order|place|poi|road|route"
    r"|row|sat|seg|seq|session|stop|track|trk|type|valid|venue|zone"
)
_FRACTION = r"^[-+]?\d*[.,]\d*[1-9]\d*$"
_FILE = "@file"


def joined(sample: Sequence[Rows]) -> Rows:
    """Join blocks with the same columns into one, whose cells under "@file" tell their files."""
    cells = {}
    for role in sample[0].cells:
        kind = sample[0].cells[role].type if role in ("time", "lat", "lng") else pa.string()
        cells[role] = pa.concat_arrays([rows.cells[role].cast(kind) for rows in sample])
    files = pd.factorize(np.array([rows.source for rows in sample]))[0]
    cells[_FILE] = pa.array(np.repeat(files, [len(rows.numbers) for rows in sample]))
    return replace(sample[0], cells=cells, numbers=np.concatenate([r.numbers for r in sample]))


def marks_trips(rows: Rows) -> bool:
    """Return whether the column that is named like a trip is one, and does not number the rows."""
    return "seconds" in rows.cells or _repeats(_groups(rows, "trip"))


def user_role(rows: Rows, options: Options = DEFAULTS) -> str | None:
    """Return the role of the users' column, or None if files are users. Refuse a doubtful case."""
    names = {role: plain(rows.names.get(role, role)) for role in rows.cells}
    roles = [role for role in rows.cells if role in ("user", "id") or role.startswith("?")]
    groups = {role: _groups(rows, role) for role in (*roles, _FILE)}
    roles = [role for role in roles if role == "user" or _repeats(groups[role])]
    named = sorted((r for r in roles if names[r] in _RANKS), key=lambda r: _RANKS[names[r]])
    others = [role for role in roles if role not in named and groups[role].any()]
    others = [role for role in others if _ID.search(names[role]) or not _is_measured(rows, role)]
    # Where nothing is named like a user, each trip may be another's.
    trips = ["trip"] if "trip" in rows.cells and not named and marks_trips(rows) else []
    groups |= {role: _groups(rows, role) for role in trips}
    if len(named) <= 1 and not others and not trips:
        return named[0] if named else None
    time, x, y = (np.asarray(rows.cells[role]) for role in ("time", "lng", "lat"))
    steps = {
        r: steps_of(groups[r], time / 1e9, x, y, options) for r in (*named, *others, *trips, _FILE)
    }
    possible = [role for role in steps if steps[role].share_of_jumps < MANY_JUMPS]

    def distinct(candidates: list[str]) -> list[str]:
        return list({groups[role].tobytes(): role for role in reversed(candidates)}.values())[::-1]

    def refusal(candidates: list[str]) -> InputError:
        columns = [rows.names.get(role, role) for role in candidates[:4]]
        settings = " or ".join(f"--set columns=user:{column}" for column in columns)
        return InputError(
            f"{rows.source}: it is not clear which column is the user; say {settings}"
        )

    if fitting := [role for role in named if role in possible]:
        best = [role for role in fitting if _RANKS[names[role]] == _RANKS[names[fitting[0]]]]
        best = distinct([role for role in best if groups[role].any()] or best)
        if len(best) > 1:
            raise refusal(best)
        return best[0]

    # No column that is named like a user is one. Another may keep the tracks apart.
    usual = named[0] if named else _FILE
    others = [r for r in distinct([usual, *others])[1:] if r in possible and steps[r].mean > 0]
    ids = [role for role in others if _ID.search(names[role]) and not _OTHER_ID.search(names[role])]
    smoother = [role for role in others if steps[role].mean < steps[usual].mean / 3]
    if len(ids) == 1 and usual not in possible:
        note(f"{rows.source}: only the column {rows.names[ids[0]]!r} keeps the tracks apart")
        return ids[0]
    likeliest = ids or sorted(smoother, key=lambda role: steps[role].mean)
    if not ids and "trip" in possible and usual not in possible:
        likeliest = ["trip"]
    if likeliest:
        raise refusal([*likeliest[:3], usual])
    return named[0] if named else None


def _groups(rows: Rows, role: str) -> np.ndarray:
    """Number a column's values as they first appear, so that equal groupings are equal arrays."""
    if role not in rows.cells:
        return np.zeros(len(rows.numbers), np.int32)
    return rows.cells[role].dictionary_encode(null_encoding="encode").indices.to_numpy()


def _is_measured(rows: Rows, role: str) -> bool:
    """Return whether a column has numbers with fractions, such as distances. Those are no ids."""
    return bool(mask(pc.match_substring_regex(rows.cells[role], _FRACTION)).any())


def _repeats(groups: np.ndarray) -> bool:
    return groups.max() + 1 <= max(0.8 * len(groups), 1)
