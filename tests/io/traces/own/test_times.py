from datetime import UTC, datetime, timedelta, timezone

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from semiopp import InputError, Parameters
from semiopp.io.traces.own import read_points

MOMENTS = st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)).map(
    lambda moment: moment.replace(second=moment.second | 1, microsecond=0, fold=0)
)
FORMS = [
    "%Y-%m-%dT%H:%M:%S%z",
    "%Y-%m-%d %H:%M:%S.%f %z",
    "%Y/%m/%d %I:%M:%S %p UTC%z",
    "%Y%m%dT%H%M%S%z",
    "%a, %d %b %Y %H:%M:%S %z",
    "%B %d, %Y %H:%M:%S %z",
]


def times(cells, dates=None, **settings):
    columns = {"uid": "a", "time": cells, "lat": 1.0, "lng": 2.0} | (
        {"date": dates} if dates else {}
    )
    return read_points(pd.DataFrame(columns), Parameters(**settings))[0].datetime.tolist()


@settings(max_examples=60)
@given(st.lists(st.tuples(MOMENTS, st.integers(-48, 56), st.sampled_from(FORMS)), min_size=1))
def test_any_mix_of_forms_and_offsets(rows):
    cells = [
        moment.replace(tzinfo=UTC).astimezone(timezone(timedelta(minutes=15 * n))).strftime(form)
        for moment, n, form in rows
    ]
    assert times(cells) == [moment for moment, _, _ in rows]


@settings(max_examples=60)
@given(MOMENTS, st.sampled_from([1, 10**3, 10**6, 10**9]), st.sampled_from([int, float, str]))
def test_unix_times_in_any_unit(moment, unit, kind):
    assert times([kind(int(moment.replace(tzinfo=UTC).timestamp()) * unit)]) == [moment]


@settings(max_examples=60)
@given(st.lists(MOMENTS, min_size=1), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"]))
def test_day_and_month_are_right_or_refused(moments, form):
    cells = [moment.strftime(f"{form} %H:%M:%S") for moment in moments]
    if all(m.day <= 12 for m in moments) and any(m.day != m.month for m in moments):
        with pytest.raises(InputError, match="--set date_order=day_first"):
            times(cells)
    else:
        assert times(cells) == moments
    assert times(cells, date_order="day_first" if form[1] == "d" else "month_first") == moments


@given(st.text("0123456789-/:.TZ+ pm", min_size=2, max_size=24))
def test_any_text_gives_a_time_or_a_message(text):
    try:
        assert 1677 <= times([text])[0].year <= 2262
    except InputError as error:
        assert "row 1" in str(error)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1710403200,25", "2024-03-14 08:00:00.25"),
        ("20240314080001", "2024-03-14 08:00:01"),
        (20240314080001, "2024-03-14 08:00:01"),
        ("3/14/24 12:05 AM", "2024-03-14 00:05"),
        ("2024-03-14T24:00:00Z", "2024-03-15"),
        ("2024-03-14 09:00:00,5+01", "2024-03-14 08:00:00.5"),
        (pd.Timestamp("2024-03-14 16:00", tz="Asia/Shanghai"), "2024-03-14 08:00"),
        (pd.Timedelta(seconds=90), "1970-01-01 00:01:30"),
    ],
)
def test_known_answers(cell, expected):
    assert times([cell]) == [pd.Timestamp(expected)]


@pytest.mark.parametrize(
    "day", ["14.03.2024", pd.Timestamp("2024-03-14"), datetime(2024, 3, 14).date()]
)
def test_date_and_time_in_two_columns(day):
    assert times(["8:00:30"], [day]) == [datetime(2024, 3, 14, 8, 0, 30)]
    with pytest.raises(InputError, match="may be seconds or HHMMSS"):
        times([80030], [day])


def test_a_spreadsheets_days_are_told_from_seconds():
    assert times([45365.5, 45365.50011574])[1] == datetime(2024, 3, 14, 12, 0, 10)
    assert times([45365.5, 45366.5])[1] == datetime(1970, 1, 1, 12, 36, 6, 500000)


def test_a_missing_offset_among_others_is_pointed_out(caplog):
    assert len(set(times(["2024-03-14 09:00+01:00", "2024-03-14 08:00"]))) == 1
    assert "row 2: '2024-03-14 08:00' has no UTC offset" in caplog.text


@pytest.mark.parametrize(
    ("cells", "settings", "message"),
    [
        (["13/01/2024 8:00", "01/13/2024 8:00"], {}, "row 1.*has the day first, but .*row 2"),
        (["13/01/2024 8:00"], {"date_order": "month_first"}, "no date with date_order=month_first"),
        (["2024-01-01 8:00", "2024-02-30 8:00"], {}, "row 2: '2024-02-30 8:00' is not a time"),
        (["2024-01-01 8:61"], {}, "is not a time"),
        (["2024-01-01 8:00 CST"], {}, "has no offset"),
        (["08:00:00"], {}, "is not a time"),
        ([-5], {}, "is not a Unix time"),
        (["2024-01-01"] * 3, {}, "no time of day"),
    ],
)
def test_bad_times(cells, settings, message):
    with pytest.raises(InputError, match=message):
        times(cells, **settings)
