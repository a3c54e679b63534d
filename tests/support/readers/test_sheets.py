import csv
import io

import pytest
from hypothesis import given, strategies as st

from semiopp_base import InputError, limits
from semiopp_readers import Dropped, Roles, Rows
from semiopp_readers.delimited import read_csv

ROLES = Roles({"a": ("alpha",), "b": ("beta",)})
CELL = st.text('xy1é ,;|"\t\n\u2028', max_size=5).map(lambda text: f"<{text}>")


def read(text, size=10**6, dropped=None):
    pieces = [text[start : start + size] for start in range(0, len(text), size)]
    dropped = dropped or Dropped()
    rows = Rows.joined(list(read_csv("f.csv", pieces, ROLES, dropped)), dropped)
    return list(zip(rows.cells.index, *(rows.text(role).to_pylist() for role in "ab"), strict=True))


@given(
    st.lists(st.none() | st.tuples(CELL, CELL, CELL), max_size=12),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["", "Alpha and beta, 2024\n\n", "sep=;\n"]),
    st.integers(1, 200),
)
def test_reads_what_the_csv_module_wrote_with_its_lines(rows, delimiter, quoting, title, size):
    out = io.StringIO()
    out.write(title)
    writer = csv.writer(out, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerow(["Beta (m)", "other", " ALPHA "])
    expected = []
    for row in [("b", "", "1")] * 110 + rows:  # past the lines that are searched for the header
        if row:
            expected.append((out.getvalue().count("\n") + 1, row[2], row[0]))
        writer.writerow(row or [])
    assert read(out.getvalue(), size) == expected


@given(st.text('ab1,;"\n #', max_size=30), st.integers(1, 30))
def test_any_text_gives_rows_or_a_line_number(body, size):
    try:
        assert all(
            2 <= line <= body.count("\n") + 2 for line, *_ in read(f"alpha,beta\n{body}", size)
        )
    except InputError as error:
        assert "f.csv, line " in str(error)


def test_dropped_rows_are_counted():
    dropped = Dropped()
    text = 'alpha,beta,\n1, "2,5"\n\n,,\n# note\nalpha,beta,\n3,4,,\n'
    assert read(text, dropped=dropped) == [(2, "1", "2,5"), (7, "3", "4")]
    assert dropped.counts == {"empty": 2, "a comment": 1, "a header": 1}
    assert "f.csv, line 3: dropped this row and 1 more: empty" in str(dropped)


def test_spaces_may_separate():
    assert read("alpha  beta\n1   2\n") == [(2, "1", "2")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("alpha,beta\n1,2\n3", "line 3: the table has 2 columns and this row has 1"),
        ("alpha,beta\n1,2,5\n", "line 2: .*this row has 3"),
        ('alpha,beta\n1,"2\n3,4\n', "line 2: a quote is never closed"),
        ("alpha,beta,alpha\n", "two columns are named 'alpha'"),
        (" \n", "is empty"),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_last_line_without_a_line_end_is_pointed_out(caplog):
    assert read("alpha,beta\n1,120\n2,9")[-1] == (3, "2", "9")
    assert "f.csv: no line break ends it" in caplog.text


def test_an_endless_line_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 100)
    with pytest.raises(InputError, match="bytes in one line"):
        read("alpha,beta\n" + "x" * 200, 50)
