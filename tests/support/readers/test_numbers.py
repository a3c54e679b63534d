import pytest
from hypothesis import given, strategies as st

from semiopp_base import InputError
from semiopp_readers.numbers import decimal_mark, parse_number


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_every_digit_is_kept(number, mark):
    assert parse_number(repr(number).replace(".", mark), mark) == number


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "\xa0,", "'."]))
def test_marks_between_thousands(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text) == cents / 100


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1__0", "1,2,3", "12 5", "-", "e5", "0x1", "5 m"]
)
def test_what_is_no_number(text):
    with pytest.raises(InputError):
        parse_number(text, ".")


@pytest.mark.parametrize(
    ("texts", "delimiter", "value"),
    [
        (["1.234"], ",", 1.234),
        (["1,234"], ";", 1.234),
        (["1.234", "2,5"], ";", 1234),
        (["1.234", "2.5"], ";", 1.234),
        (["1,234", "2.5"], ",", 1234),
        (["1,234", "0,125"], "\t", 1.234),
    ],
)
def test_the_table_settles_the_mark(texts, delimiter, value):
    assert parse_number(texts[0], decimal_mark(texts, delimiter)) == value


@pytest.mark.parametrize(
    ("texts", "delimiter"),
    [(["1.234", "7"], ";"), (["1,234"], ","), (["1.234", "2.5", "2,5"], ",")],
)
def test_doubt_is_refused(texts, delimiter):
    with pytest.raises(InputError, match=r"may be 1234 or 1\.234.*--decimal"):
        parse_number(texts[0], decimal_mark(texts, delimiter))
