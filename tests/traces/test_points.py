"""Reading whole folders and archives of the two published formats."""

import zipfile

import pytest

from semiopp import InputError
from semiopp.traces.finding import find_traces
from semiopp.traces.reading import read_geolife, read_one
from semiopp_base import limits
from tests.support.readers.made import (
    walk,
    write,
    write_geolife,
    write_one,
    zipped,
)
from tests.support.readers.test_published_formats import ONE, PLT, rows


def test_a_copy_goes_to_the_lowest_user_in_a_folder_and_in_a_zip(tmp_path, caplog):
    shared, other = walk((0, 0), (1, 0), uid="010"), walk((0, 0), (0, 2), uid="011")
    folder = write_geolife(tmp_path / "a", shared.assign(uid="012"), other, shared)
    write(folder / "__MACOSX/Data/010/Trajectory/._0.plt", b"\0\5")
    for path in (folder, zipped(folder, tmp_path / "a.ZIP")):
        assert rows(read_geolife(path)) == rows(shared) + rows(other)
    assert "dropped 1 copies" in caplog.text


def test_a_zipped_one_file_in_utf16(tmp_path):
    write(tmp_path / "a/day.csv", ONE.encode("utf-16"))
    assert list(read_one(zipped(tmp_path / "a", tmp_path / "a.zip"))["y"]) == [2, 40.25]


def test_a_one_file_cut_within_its_header_is_not_passed_over(tmp_path):
    write_one(tmp_path / "day1.csv")
    write(tmp_path / "day2.csv", "0 600 0")
    with pytest.raises(InputError, match=r"day2\.csv, line 1: .*cut short"):
        read_one(tmp_path)


def test_damaged_archives_are_named(tmp_path):
    archive = tmp_path / "a.zip"
    with zipfile.ZipFile(archive, "w") as stored:
        stored.writestr("7/a.plt", PLT)
    whole = archive.read_bytes()
    with pytest.raises(InputError, match=r"a\.zip: .*cut short"):
        find_traces(write(archive, whole[:-30]))
    with pytest.raises(InputError, match=r"a\.zip/7/a\.plt: .*damaged \(Bad CRC"):
        read_geolife(write(archive, whole.replace(b"39.9", b"39.8")))


@pytest.mark.parametrize(
    "limit", ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES", "MAX_TEXT_BYTES", "MAX_POINTS"]
)
def test_limits(tmp_path, monkeypatch, limit):
    archive = zipped(write_geolife(tmp_path / "a", walk((0, 0), (3, 3))), tmp_path / "a.zip")
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(InputError, match=r"a\.zip.*the limit is 20"):
        read_geolife(archive)
