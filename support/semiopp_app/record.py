"""What a run's results depend on: parameters, seeds, versions and input data."""

import csv
import json
import platform
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import semiopp
from semiopp.parameters import Parameters
from semiopp.parameters.declared import DECLARED, as_text
from semiopp_base import InputError, fingerprints, write
from semiopp_readers import read_text

if TYPE_CHECKING:
    from semiopp.traces import Routes

FORMAT = 1
KEYS = ("command", "parameters", "changed", "seeds", "traces", "versions")  # in every record
LIBRARIES = "numpy scipy pandas numba highspy gurobipy scikit-mobility fastmob matplotlib seaborn"


def write_record(
    results: Path, parameters: Parameters, routes: Sequence["Routes"], **about: Any
) -> None:
    """Write record.json. It has no date, so that a repeated run changes no file."""
    libraries = {name: fingerprints.version(name) for name in LIBRARIES.split()}
    record = {
        "format": FORMAT,
        **about,
        "parameters": {name: as_text(getattr(parameters, name)) for name in DECLARED},
        "changed": list(parameters.changed()),
        "seeds": {"seed": parameters.seed, "trials": [0, parameters.trials - 1]},
        "traces": {r.label: {"synthetic": r.synthetic, **r.provenance} for r in routes},
        "versions": {"semiopp": semiopp.__version__, "python": platform.python_version()}
        | libraries,
        "code": fingerprints.of_code(*fingerprints.PACKAGES),
        "rows": {file.name: count_rows(file) for file in sorted(results.glob("*.csv"))},
    }
    save_record(results, record)


def save_record(results: Path, record: dict[str, Any]) -> None:
    write(results / "record.json", json.dumps(record, indent=1, ensure_ascii=False) + "\n")


def count_rows(file: Path) -> int:
    """Count the rows of a results file below its header."""
    with file.open(encoding="utf-8", errors="replace", newline="") as text:
        return max(sum(any(row) for row in csv.reader(text)) - 1, 0)


def read_record(results: Path) -> dict[str, Any]:
    """Read the record.json of a results folder."""
    path = results / "record.json"
    try:
        record = json.loads(read_text(path))
        newer = record["format"] > FORMAT
    except (json.JSONDecodeError, KeyError, TypeError) as error:
        raise InputError(f"{path}: not the record of a run ({error})") from None
    if newer:
        raise InputError(f"{path}: format {record['format']} needs a newer semiopp")
    if missing := [key for key in KEYS if key not in record]:
        raise InputError(f"{path}: not the record of a run, as it lacks {missing[0]!r}")
    return record
