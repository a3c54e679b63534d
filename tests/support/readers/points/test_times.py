import re
from datetime import UTC, datetime, timedelta, timezone

import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from semiopp_base import InputError
from tests.support.readers.points.tracks import options, read_points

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
    return read_points(pd.DataFrame(columns), options(**settings))[0].datetime.tolist()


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
    with pytest.raises(InputError, match="may be a count of seconds or a packed time"):
        times([80030], [day])


def test_a_spreadsheets_days_are_told_from_seconds():
    assert times([45365.5, 45365.50011574])[1] == datetime(2024, 3, 14, 12, 0, 10)
    assert times([45365.5, 45366.5])[1] == datetime(1970, 1, 1, 12, 36, 6, 500000)


def test_a_missing_offset_among_others_is_pointed_out(caplog):
    assert len(set(times(["2024-03-14 09:00+01:00", "2024-03-14 08:00"]))) == 1
    assert "row 2: time '2024-03-14 08:00' has no UTC offset" in caplog.text


@pytest.mark.parametrize(
    ("cells", "settings", "message"),
    [
        (["13/01/2024 8:00", "01/13/2024 8:00"], {}, "row 1.*has the day first, but .*row 2"),
        (["13/01/2024 8:00"], {"date_order": "month_first"}, "no date with date_order=month_first"),
        (["2024-01-01 8:00", "2024-02-30 8:00"], {}, "row 2: time '2024-02-30 8:00' is not a time"),
        (["2024-01-01 8:61"], {}, "is not a time"),
        (["2024-01-01 8:00 CST"], {}, "has no offset"),
        (["08:00:00", "2024-01-01 8:00"], {}, "has no date, while other times have"),
        (pd.Series(["2400-01-01 08:00"], dtype="datetime64[s]"), {}, "is not a time from"),
        ([-5], {}, "is not a Unix time"),
        (["2024-01-01"] * 3, {}, "no time of day"),
    ],
)
def test_bad_times(cells, settings, message):
    with pytest.raises(InputError, match=message):
        times(cells, **settings)


@pytest.mark.parametrize(
    "cell",
    [
        "Thu Mar 14 08:05:09 +0000 2024",
        "Thu Mar 14 09:05:09 +0100 2024",
        "Thu Mar 14 08:05:09 2024",
        "Thu Mar 14 08:05:09 UTC 2024",
        "Thu Mar 14 2024 09:05:09 GMT+0100 (Central European Standard Time)",
        "14/Mar/2024:03:05:09 -0500",
        "2024:03:14 08:05:09",
        "2024-03-14-08.05.09",
        "2024-03-14_08-05-09",
        "14-MAR-24 08.05.09.000000 AM",
        "2024-03-14 08:05:09:000",
        "March 14th, 2024 at 8:05:09 AM",
        "2024年3月14日 8时05分09秒",
        "2024年03月14日 08:05:09",
        "240314080509",
        "20240314080509000",
    ],
)
def test_further_spellings(cell):
    assert times([cell]) == [datetime(2024, 3, 14, 8, 5, 9)]


@settings(max_examples=60)
@given(
    st.integers(3600, 80_000),
    st.sampled_from([1, 7, 30, 60]),
    st.integers(2, 100),
    st.sampled_from([int, str]),
)
def test_a_clock_as_a_number_keeps_its_gaps_or_is_refused(start, step, count, kind):
    moments = pd.to_datetime(range(start, start + step * count, step), unit="s")
    cells = [kind(moment.strftime("%H%M%S")) for moment in moments]
    assert times(cells, time_format="hhmmss") == moments.tolist()
    try:
        assert set(pd.Series(times(cells)).diff()[1:]) == {pd.Timedelta(step, "s")}
    except InputError as error:
        assert count < 10 or step == 60
        assert "--set time_format=seconds or --set time_format=hhmmss" in str(error)


@settings(max_examples=60)
@given(st.integers(0, 90_000) | st.integers(10**9, 18 * 10**8), st.sampled_from([1, 7, 30, 60]))
def test_seconds_are_never_taken_for_a_clock_or_a_date(start, step):
    seconds = range(start, start + 200 * step, step)
    assert times(list(seconds)) == pd.to_datetime(seconds, unit="s").tolist()


@pytest.mark.parametrize(
    ("cells", "dates", "form", "expected"),
    [
        ([202403140859, 202403140900], None, None, "2024-03-14 08:59"),
        ([80202153608, 80202153708], None, None, "2008-02-02 15:36:08"),
        (["085900", "090000"], ["20240314"] * 2, None, "2024-03-14 08:59"),
        ([32340, 32400], ["2024-03-14"] * 2, "seconds", "2024-03-14 08:59"),
        ([859, 900], ["2024-03-14"] * 2, "%H%M", "2024-03-14 08:59"),
        ([85900, 90000], [240314] * 2, "%y%m%d%H%M%S", "2024-03-14 08:59"),
        (["085900.00", "090000.00"], [40324] * 2, "%d%m%y %H%M%S", "2024-03-04 08:59"),
        (["8:59:00", "9:00:00"], ["14032024"] * 2, "%d%m%Y", "2024-03-14 08:59"),
        (["08h59", "09h00"], ["14|03|24"] * 2, "%d|%m|%y %Hh%M", "2024-03-14 08:59"),
        (["085900", "090000"], ["991231.0"] * 2, None, "1999-12-31 08:59"),
        (["14.3.24 8h59", "14.3.24 9h00"], ["x"] * 2, "%d.%m.%y %Hh%M", "2024-03-14 08:59"),
        (["02.01.1900 8h59", "02.01.1900 9h00"], None, "%d.%m.%Y %Hh%M", "1900-01-02 08:59"),
        (["8:59:00", "9:00:00"], None, None, "1970-01-01 08:59"),
        ([0, 60_000], None, "milliseconds", "1970-01-01"),
        (["14.03.2024-08h59", "14.03.2024-09h00"], None, "%d.%m.%Y-%Hh%M", "2024-03-14 08:59"),
    ],
)
def test_packed_times_and_patterns(cells, dates, form, expected):
    first = pd.Timestamp(expected)
    assert times(cells, dates, time_format=form) == [first, first + pd.Timedelta(1, "min")]


@pytest.mark.parametrize(
    ("cells", "form", "message"),
    [
        ([858, 859, 900], None, "time_format=seconds or --set time_format=%H%M"),
        ([201203101500], None, "time_format=%Y%m%d%H%M or --set time_format=%y%m%d%H%M%S"),
        ([20240314] * 3, None, "no time of day"),
        (["noon"], "hhmmss", "row 1: time 'noon' does not fit time_format=hhmmss"),
        ([1], "%Q", "parameter time_format"),
    ],
)
def test_doubtful_numbers(cells, form, message):
    with pytest.raises(InputError, match=message):
        times(cells, time_format=form)


@pytest.mark.parametrize("clock", [170000, "17:00:00"])
def test_the_advice_for_a_packed_date_works(clock):
    with pytest.raises(InputError, match="row 1: date '240314' has its year") as refusal:
        times([clock], [240314])
    forms = re.findall(r"time_format=(\S+)", str(refusal.value))
    readings = [times([clock], [240314], time_format=form)[0] for form in forms]
    assert readings == [datetime(2024, 3, 14, 17), datetime(2014, 3, 24, 17)]
    assert times(["17:00:00"], [240314], date_order="day_first") == readings[1:]
    with pytest.raises(InputError, match="row 1: date '241314' does not fit time_format=%y%m%d"):
        times([clock], [241314], time_format=forms[0])
