"""Reading back the tables that a run wrote."""

import pandas as pd

from semiopp.statistics import further_axes
from semiopp_base import InputError
from semiopp_readers import FilePath, unprotect

TEXT = ("trace", "reading", "parameter", "algorithm", "status", "message", "case")


class MissingResultsError(InputError):
    """A run lacks a table, perhaps because it comes from an older release."""


def read_results(path: FilePath) -> pd.DataFrame:
    """Read a table of results that a run wrote.

    Unlike the defaults of `pandas.read_csv`, this keeps every digit, and names such as NA.

    Args:
        path: A CSV file of a run, such as data/results/fig2.csv.

    Returns:
        The table, with NaN for an empty number and "" for empty text.

    Raises:
        InputError: The file does not exist, or is not a table.
    """
    try:
        table = pd.read_csv(
            path,
            converters=dict.fromkeys(TEXT, unprotect),
            float_precision="round_trip",
            keep_default_na=False,
            na_values=[""],
        )
    except FileNotFoundError:
        message = f"{path}: no such results; `make reproduce` writes them"
        raise MissingResultsError(message) from None
    except ValueError as error:
        raise InputError(f"{path}: not a results table: {error}") from None
    table = table.rename(columns=unprotect)  # a user has named the axes and the measures
    for axis in ["value", *further_axes(table)]:
        if axis in table and not pd.api.types.is_numeric_dtype(table[axis]):
            table[axis] = table[axis].map(unprotect)  # its values may be text
    return table.fillna({name: "" for name in TEXT if name in table})
