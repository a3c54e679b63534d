import shutil
from pathlib import Path

import pytest

from semiopp import InputError, Parameters
from semiopp.home import raw_folder
from semiopp.traces import synthetic
from semiopp.traces.area import BEIJING
from semiopp.traces.finding import find_traces
from semiopp.traces.loading import load_routes
from semiopp.traces.reading import read_geolife
from tests.support.readers.made import walk, write, write_geolife, write_one, zipped

DAY = walk((0, 0), (3, 0))
FAST = Parameters(engine="fastmob")


@pytest.fixture
def few(monkeypatch):
    monkeypatch.setattr(synthetic, "USERS", 3)


def names(*args, **options):
    return [source.name for source in find_traces(*args, **options)]


def test_traces_are_found_at_any_depth_zipped_or_linked(tmp_path):
    zipped(write_geolife(tmp_path / "g", DAY), tmp_path / "all/a/b/g.zip")
    write_one(tmp_path / "n/day1(WED).csv")
    try:
        (tmp_path / "all/link").symlink_to(tmp_path / "n")
    except OSError:
        pytest.skip("Windows lets only some users make symbolic links")
    (tmp_path / "all/loop").symlink_to(tmp_path / "all")
    (tmp_path / "all/dangling").symlink_to(tmp_path / "nowhere")
    found = find_traces(tmp_path / "all")
    assert [(s.label, len(s.files), s.synthetic) for s in found] == [
        ("GeoLife", 1, False),
        ("NCCU", 1, False),
    ]


def test_a_named_folder_with_one_trace_gives_that_one(tmp_path, caplog):
    assert names(write_geolife(tmp_path / "g", DAY)) == ["geolife"]
    assert "holds GeoLife but not NCCU" in caplog.text


@pytest.mark.parametrize(
    ("name", "message"), [("empty", "no trace found"), ("gone", "no such file")]
)
def test_a_named_folder_without_a_trace_is_an_error(tmp_path, name, message):
    write(tmp_path / "empty/notes.txt", "nothing")
    with pytest.raises(InputError, match=f"{name}'?: {message}"):
        find_traces(tmp_path / name)


def test_our_own_output_is_no_part_of_a_trace(tmp_path, few):
    write(tmp_path / "bikes.csv", DAY.to_csv())
    write(tmp_path / "build/run/.written.json", "[]")
    write(tmp_path / "build/run/results/fig2.csv", "trial,quality")
    find_traces(synthetic=True)
    [source] = find_traces(tmp_path)
    assert (source.name, [file.name for file in source.files]) == ("own", ["bikes.csv"])
    assert find_traces(tmp_path / "bikes.csv")[0].label == "bikes"


def test_only_the_missing_trace_is_replaced(few, caplog):
    write_geolife(raw_folder(), DAY)
    assert names() == ["geolife", "synthetic_nccu"]
    assert "NCCU is not in data/raw" in caplog.text
    assert "SYNTHETIC" in caplog.text


def test_synthetic_files_are_known_wherever_they_are_copied(few):
    for source in find_traces(synthetic=True):
        for number, file in enumerate(source.files):
            (raw_folder() / str(number)).mkdir(parents=True, exist_ok=True)
            shutil.copy(file.path, raw_folder() / str(number))
    assert names() == names(raw_folder()) == ["synthetic_geolife", "synthetic_nccu"]
    write_geolife(raw_folder(), DAY)
    real = find_traces()[0]
    assert (real.name, len(real.files)) == ("geolife", 1)


def test_damaged_stand_ins_are_written_again_the_same(few):
    file = Path(find_traces(synthetic=True)[0].files[0].path)
    whole = file.read_bytes()
    file.write_bytes(whole[:999])
    find_traces(synthetic=True)
    assert file.read_bytes() == whole


def test_stand_ins_have_enough_workers_and_both_engines_agree_on_them(shared_cache):
    for source in find_traces(synthetic=True):
        routes = load_routes(source, FAST)
        assert routes.synthetic
        assert sum(len(ranked) >= 5 for ranked in routes.ranked["frequent"].values()) >= 60
        assert sum(len(ranked) >= 2 for ranked in routes.ranked["same_trip"].values()) >= 50
        assert load_routes(source).ranked == routes.ranked


def test_points_exported_to_csv_give_the_routes_of_the_plt_files(tmp_path, few):
    city = find_traces(synthetic=True)[0]
    points = read_geolife(Path(city.files[0].path).parents[2])
    points.sample(frac=1, random_state=0).to_csv(tmp_path / "all.csv", index=False)
    boxed = FAST.but(box=(BEIJING.south, BEIJING.west, BEIJING.north, BEIJING.east))
    expected = load_routes(city, FAST).ranked
    assert load_routes(tmp_path / "all.csv", boxed).ranked == expected
    assert load_routes(points, boxed).ranked == expected
