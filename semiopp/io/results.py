"""Reading back the tables that a run wrote."""

from pathlib import Path

import pandas as pd

from semiopp.errors import InputError
from semiopp.io.files.tables import unprotect

TEXT = ("trace", "reading", "parameter", "algorithm", "status", "message", "case")


def read_results(path: str | Path) -> pd.DataFrame:
    """A results table with every digit as written, and with names such as NA left as text."""
    try:
        table = pd.read_csv(
            path,
            converters=dict.fromkeys(TEXT, unprotect),
            float_precision="round_trip",
            keep_default_na=False,
            na_values=[""],
        )
    except FileNotFoundError:
        raise InputError(f"{path}: no such results; `make reproduce` writes them") from None
    except ValueError as error:
        raise InputError(f"{path}: not a results table: {error}") from None
    return table.fillna({name: "" for name in TEXT if name in table})
