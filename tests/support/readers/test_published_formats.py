import io
import zipfile
from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from semiopp_base import InputError
from semiopp_readers import read_movements, read_plts
from semiopp_readers.published import looks_like_one
from tests.support.readers.made import HEADER, plt_text

PLT = HEADER + "39.9,116.3,0,492,39745.49,2008-10-24,11:48:34\n"
PLT += "-1.5,-70.25,0,492,39745.49,2008-10-25,00:00:07\n"
ONE = "0 99 0 50 0 50\n5 010 1.5 2\n7 b 30 40.25\n"

times = st.datetimes(datetime(1990, 1, 1), datetime(2090, 1, 1))
fixes = st.tuples(
    times.map(lambda t: t.replace(microsecond=0)), st.floats(-90, 90), st.floats(-180, 180)
).filter(lambda fix: any(fix[1:]))  # 0, 0 is no position
moves = st.tuples(
    st.integers(0, 2**31), st.sampled_from(["1", "010", "NA", "é"]), *[st.floats(0, 50)] * 2
)


@st.composite
def saved(draw, text, separator):
    """The text as some editor or spreadsheet would save it."""
    lines = text.splitlines()
    new = draw(st.sampled_from([separator, ";", "\t", ", ", ","]))
    lines = [line.replace(separator, new) for line in lines]
    if new in ";\t" and draw(st.booleans()):
        lines = [line.replace(".", ",") for line in lines]
    for _ in range(draw(st.integers(0, 2))):
        lines.insert(draw(st.integers(0, len(lines))), draw(st.sampled_from(["", " ", ";;;"])))
    title = draw(st.sampled_from([[], ["Export of 1 May"]]))
    end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    text = end.join(title + lines) + draw(st.sampled_from(["", end]))
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])))


def member(content):
    archive = zipfile.ZipFile(io.BytesIO(), "w")
    archive.writestr("file", content)
    archive.filename = "trace.zip"
    return zipfile.Path(archive, "file")


def parse_plt(content):
    return read_plts([member(content)])


def parse_one(content):
    return read_movements(member(content))


def rows(frame):
    return list(frame.itertuples(index=False, name=None))


@given(st.lists(fixes, max_size=5), st.data())
def test_plt_gives_back_its_points_however_it_was_saved(points, data):
    text = plt_text(pd.DataFrame(points, columns=["datetime", "lat", "lng"]))
    for content in (text.encode(), data.draw(saved(text, ","))):
        assert rows(parse_plt(content)[0]) == points


@given(st.lists(moves, min_size=1, max_size=5), st.data())
def test_one_gives_back_its_points_however_it_was_saved(points, data):
    text = "0 9 0 50 0 50\n" + "".join(f"{t} {uid} {x!r} {y!r}\n" for t, uid, x, y in points)
    expected = [(uid, pd.Timestamp(t, unit="s"), x, y) for t, uid, x, y in points]
    for content in (text.encode(), data.draw(saved(text, " "))):
        assert looks_like_one(content)
        assert rows(parse_one(content)[0]) == expected


@pytest.mark.parametrize(("parse", "text"), [(parse_plt, PLT), (parse_one, ONE)])
@settings(max_examples=150)
@given(
    st.integers(0, 200),
    st.integers(0, 3),
    st.binary(max_size=3) | st.text('"-,e9 :\n', max_size=3).map(str.encode),
)
def test_damage_gives_finite_points_or_a_message(parse, text, back, length, junk):
    at = len(text) - back % len(text)
    try:
        points, _ = parse(text.encode()[:at] + junk + text.encode()[at + length :])
    except InputError as error:
        assert str(error).startswith("trace.zip/file")
    else:
        assert points.notna().all(axis=None)


def test_a_plt_file_cut_anywhere_but_at_a_line_end_is_refused():
    ends = {n + extra for n, letter in enumerate(PLT) if letter == "\n" for extra in (0, 1)}
    for cut in set(range(len(PLT))) - {end for end in ends if end >= len(HEADER) - 1}:
        line = f", line {PLT[:cut].count(chr(10)) + 1}" if cut > len(HEADER) else ".*"
        with pytest.raises(InputError, match=f"file{line}: .*cut short"):
            parse_plt(PLT[:cut].encode())


@pytest.mark.parametrize(
    ("parse", "text", "message"),
    [
        (parse_plt, PLT.replace("-1.5", "nan"), "line 8: lat 'nan' is not a finite"),
        (parse_plt, PLT.replace("116.3", "inf"), "line 7: lng 'inf'"),
        (
            parse_plt,
            PLT.replace("10-25", "02-30"),
            "line 8: time '2008-02-30 00:00:07' is not",
        ),
        (parse_one, ONE.replace("30", "NaN"), "line 3: x 'NaN'"),
        (parse_one, ONE[:-7], "line 3: the table has 4 columns and this row has 3"),
        (parse_one, ONE.replace(" b", " "), "line 3: the table has 4 columns and this row has 3"),
    ],
)
def test_bad_rows_are_named(parse, text, message):
    with pytest.raises(InputError, match=message):
        parse(text.encode())


def test_a_one_header_has_the_range_of_x_before_that_of_y():
    points, dropped = parse_one(b"0 99 10 20 30 40\n1 in 15 35\n2 out 35 15\n3 far 15 45\n")
    assert (rows(points[["uid", "x", "y"]]), dropped) == ([("in", 15, 35)], 2)


def test_impossible_positions_are_counted():
    points, dropped = parse_plt(PLT.replace("39.9", "400.17").encode())
    assert (list(points["lat"]), dropped) == ([-1.5], 1)
    points, dropped = parse_one(ONE.replace("30", "-30").encode())
    assert (list(points["uid"]), dropped) == (["010"], 1)


@pytest.mark.parametrize(
    "head",
    [
        b"",
        b"uid,time,lat,lng\n1,2,3,4",
        b"1,2,3,4,5,6\n1,2,3,4,5,7\n",
        b"id,t,lat,lng,alt,speed\n1,60,39,116,50,3\n1,70,39,116,,",
        b"1,2,3,4,5,6\n1,2,3,4,,\n1,2,3,4,5,7\n1,2,3,4,5,8",
    ],
)
def test_other_tables_are_not_taken_for_one_files(head):
    assert not looks_like_one(head)
