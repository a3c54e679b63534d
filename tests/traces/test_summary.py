"""What is said about a trace: by `semiopp inspect`, and as warnings."""

from unittest.mock import Mock

import pandas as pd
import pyarrow as pa
import pytest
from PIL import Image

from benchmarks.taxis import write_taxis
from semiopp import InputError, Parameters, load_routes
from semiopp_app.cli import main
from tests.support.readers.made import walk, write, write_one, zipped
from tests.traces.made import FOUR_BY_FOUR

DAYS = pd.concat(walk((0, 0), (3, 0), start=f"2024-03-0{day} 08:00") for day in (1, 2))


def test_inspect_says_what_it_understood_also_from_the_cache(tmp_path, capsys, caplog):
    write(tmp_path / "$x_^$/a.txt", DAYS.assign(speed=3).to_csv(index=False) + "a,,1,1,3\n")
    write(tmp_path / "$x_^$/b.txt", "Recorded in 2024\n")
    write(tmp_path / "$x_^$/c.jpg", "")
    command = ["inspect", str(tmp_path / "$x_^$"), "--map", str(tmp_path / "map.png")]
    for _ in range(2):
        caplog.clear()
        assert main([*command, "--set", "box=0,0,0.04,0.04", "grid=4", "engine=fastmob"]) == 0
        said = " ".join(capsys.readouterr().out.split())
        for part in (
            "Files used 1: a.txt",
            "Passed over 1: b.txt (no column for time",
            "Passed over 1: c.jpg",
            "user: 'uid'; time: 'datetime'; lat: 'lat'; lng: 'lng'; ignored: 'speed'",
            "1 user, 26 points",
            "2024-03-01 08:00:00 to 2024-03-02 08:12:00 UTC; a fix every 60 s",
            "latitude 0.005 to 0.005, longitude 0.005 to 0.035",
            "4.4 km x 4.4 km (box=0,0,0.04,0.04)",
            "time missing fixes 1 26",
            "Took it once 1 1 1 2 0 2 0 0 - 0",
        ):
            assert part in said
        [warning] = caplog.messages
        assert warning.endswith("a.txt, line 28: dropped this row: time missing")
    assert Image.open(tmp_path / "map.png").width > 500


def test_the_summary_comes_before_a_refusal_of_the_routes():
    said = []
    with pytest.raises(InputError, match=r"(?s)no trip.*too sparse for gap_minutes=0.5"):
        load_routes(DAYS, FOUR_BY_FOUR.but(gap_minutes=0.5), say=said.append)
    assert "1 user, 26 points" in said[0]


def test_an_archive_beside_its_unpacked_files_counts_once(tmp_path, caplog):
    write(tmp_path / "trace/all/ann.csv", DAYS.drop(columns="uid").to_csv(index=False))
    zipped(tmp_path / "trace/all", tmp_path / "trace/all.zip")
    assert list(load_routes(tmp_path / "trace", FOUR_BY_FOUR).taken) == ["ann"]
    assert "all.zip/all/ann.csv (it is also there unpacked)" in caplog.text


def test_two_simulations_with_one_clock(tmp_path, caplog):
    first = write_one(tmp_path / "runs/seed1.txt")
    write(first, first.read_text().replace("\n", "\n# a comment\n", 1))
    assert load_routes(first.parent, Parameters(engine="fastmob")).provenance["points"] == 11
    assert "two places" not in caplog.text
    rows = "".join(f"{60 * n} 7 {40 * n} 900\n" for n in range(11))
    write(tmp_path / "runs/seed2.txt", "0 600 0 1000 0 1000\n" + rows)
    load_routes(first.parent, Parameters(engine="fastmob"))
    assert "overlap in time, and put user '7' in two places at once" in caplog.text


def test_a_sparse_trace_is_told_the_settings_that_mend_it(caplog):
    sparse = walk((0, 0), (3, 0))[::2].assign(
        datetime=pd.date_range("2024-03-01", periods=7, freq="10min")
    )
    assert load_routes(sparse, FOUR_BY_FOUR.but(min_cells=2)).provenance["stays"] == 6
    assert "too sparse for the stay rule: 6 of 6 stays are a single fix" in caplog.text
    for advice in ({"stay_fixes": 2}, {"stay_minutes": 30}):
        caplog.clear()
        assert load_routes(sparse, FOUR_BY_FOUR.but(**advice)).taken == {"a": {(0, 1, 2, 3): 1}}
        assert "too sparse" not in caplog.text


def test_routes_that_are_no_habits_and_loops_that_take_much_away(caplog):
    load_routes(DAYS, FOUR_BY_FOUR)
    assert "habits" not in caplog.text and "loops" not in caplog.text
    load_routes(walk((0, 0), (3, 0), (3, 2), (3, 0), (2, 0)), FOUR_BY_FOUR)
    assert "for 1 of 1 users the most frequent route was taken once" in caplog.text
    assert "Erasing loops takes away 75% of the moves" in caplog.text


def test_generated_taxis_are_marked_as_synthetic(tmp_path, caplog):
    write_taxis(tmp_path / "taxis", 4)
    routes = load_routes(tmp_path / "taxis", Parameters(layout="tdrive", engine="fastmob"))
    assert routes.synthetic and sorted(routes.taken) == list("1234")
    assert "too sparse" not in caplog.text


@pytest.mark.parametrize(
    ("start", "span"),
    [("1900-01-01 07:30", "1900-01-01 07:30:00 to"), ("1970-01-01 00:01", "60 s to 780 s")],
)
def test_only_a_clock_without_a_date_is_shown_in_seconds(start, span):
    said = []
    load_routes(walk((0, 0), (3, 0), start=start), FOUR_BY_FOUR, say=said.append)
    assert span in said[0]


def test_a_round_trip_is_told_from_a_short_one():
    with pytest.raises(InputError, match=r"1 of 1 trips are loops .* and loops are erased"):
        load_routes(walk((0, 0), (2, 0), (2, 2), (0, 2), (0, 0)), FOUR_BY_FOUR)
    with pytest.raises(InputError, match="no trip crosses min_cells=3"):
        load_routes(walk((0, 0), (1, 0), (0, 0)), FOUR_BY_FOUR)


@pytest.mark.parametrize(
    ("command", "name", "step"),
    [
        ("inspect", "a.parquet", "semiopp_readers.tables.ParquetFile"),
        ("inspect", "a.parquet", "semiopp.traces.loading.find_trips"),
        ("solve", "a.json", "semiopp_app.formats.instance_files.read_json"),
    ],
)
def test_a_lack_of_memory_is_one_line(tmp_path, monkeypatch, capsys, command, name, step):
    monkeypatch.setattr(step, Mock(side_effect=pa.ArrowMemoryError))
    options = ["--set", "engine=fastmob"] if command == "inspect" else []
    assert main([command, str(write(tmp_path / name, DAYS.to_parquet())), *options]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert "too large for the free memory" in line
