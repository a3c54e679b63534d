import csv

import pandas as pd
import pytest
from hypothesis import given, strategies as st

from semiopp_readers import protect, unprotect, write_csv


@given(st.text() | st.text("'=+-@01e.,/ \t"))
def test_protection_can_be_undone(text):
    assert unprotect(protect(text)) == text


@pytest.mark.parametrize(
    "text", ["=1+1", "+a", "-a", "@a", "\t=a", "010", "1e5", "1/2", "TRUE", "MAR1"]
)
def test_what_a_spreadsheet_would_change_is_marked(text):
    assert protect(text) == f"'{text}"


def test_names_and_numbers_are_written_as_they_are(tmp_path):
    frame = pd.DataFrame(
        {"=name": ["BPT", "=A1", "Zoë\r", "a\rb"], "value": [0.1 + 0.2, -1.0, None, 2.0]}
    )
    write_csv(frame, tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [
            ["'=name", "value"],
            ["BPT", "0.30000000000000004"],
            ["'=A1", "-1.0"],
            ["'Zoë\r'", ""],
            ["a\rb", "2.0"],
        ]
    assert frame.iloc[1, 0] == "=A1"
