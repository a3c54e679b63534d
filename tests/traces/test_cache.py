import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from semiopp.home import cache_folder
from semiopp.traces import loading
from semiopp.traces.loading import load_routes
from semiopp_readers import hashes
from tests.support.readers.made import walk, write, write_geolife, zipped
from tests.traces.made import FOUR_BY_FOUR

DAY = walk((0, 0), (2, 0, 15), (2, 2))
EXPECTED = {"a": ((0, 1, 2), (2, 6, 10))}


@pytest.fixture
def folder(tmp_path):
    return write_geolife(tmp_path / "trace", DAY)


@pytest.fixture
def computed(monkeypatch):
    """One item for each time that the slow stage ran."""
    calls, real = [], loading.find_trips
    monkeypatch.setattr(loading, "find_trips", lambda *args: calls.append(1) or real(*args))
    return calls


def test_only_what_trips_depend_on_redoes_them(folder, computed, monkeypatch):
    for changes in ({}, {}, {"budget": 5}, {"min_cells": 2}, {"grid": 8}):
        result = load_routes(folder, FOUR_BY_FOUR.but(**changes))
    assert (len(computed), result.grid.size) == (1, 8)
    longer = load_routes(folder, FOUR_BY_FOUR.but(stay_minutes=30))
    assert longer.ranked["frequent"] == {"a": ((0, 1, 2, 6, 10),)}
    monkeypatch.setattr(loading, "of_code", lambda *files: "edited")
    load_routes(folder, FOUR_BY_FOUR)
    assert len(computed) == 3


def test_content_counts_and_not_its_place(folder, tmp_path, computed):
    places = folder, zipped(folder, tmp_path / "a.zip"), shutil.copytree(folder, tmp_path / "b/c")
    prints = {load_routes(place, FOUR_BY_FOUR).provenance["fingerprint"] for place in places}
    assert (len(prints), len(computed)) == (1, 1)


@pytest.mark.parametrize("has_change_time", sorted({hashes.HAS_CHANGE_TIME, False}))
def test_an_edit_that_keeps_size_and_date_is_seen(folder, monkeypatch, has_change_time):
    monkeypatch.setattr(hashes, "HAS_CHANGE_TIME", has_change_time)
    before = load_routes(folder, FOUR_BY_FOUR)
    [file] = folder.rglob("*.plt")
    stat = file.stat()
    file.write_bytes(file.read_bytes().replace(b"\n0.005,", b"\n0.015,"))
    os.utime(file, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    after = load_routes(folder, FOUR_BY_FOUR)
    assert after.ranked["frequent"]["a"][0] == (4, 5, 6)
    assert after.provenance["fingerprint"] != before.provenance["fingerprint"]


def test_renaming_a_file_renames_its_user(tmp_path):
    file = write(tmp_path / "own/ann.csv", DAY.drop(columns="uid").to_csv(index=False))
    assert list(load_routes(file.parent, FOUR_BY_FOUR).ranked["frequent"]) == ["ann"]
    file.rename(file.with_stem("bo"))
    assert list(load_routes(file.parent, FOUR_BY_FOUR).ranked["frequent"]) == ["bo"]


@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[: len(old) // 2], lambda old: old[:200] + b"7" + old[201:]],
)
def test_a_damaged_entry_is_made_again(folder, computed, damage):
    load_routes(folder, FOUR_BY_FOUR)
    for file in cache_folder().rglob("*.npz"):
        file.write_bytes(damage(file.read_bytes()))
    for _ in range(2):
        assert load_routes(folder, FOUR_BY_FOUR).ranked["frequent"] == EXPECTED
    assert len(computed) == 2


def test_two_runs_at_once_compute_once(folder, computed):
    start = Barrier(2)

    def run(_):
        start.wait()
        return load_routes(folder, FOUR_BY_FOUR).ranked["frequent"]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, range(2))) == [EXPECTED] * 2
    assert len(computed) == 1


def test_renaming_the_folder_of_one_users_days_renames_the_user(tmp_path):
    for day in ("day1", "day2"):
        write(tmp_path / f"own/ann/{day}.csv", DAY.drop(columns="uid").to_csv(index=False))
    assert list(load_routes(tmp_path / "own", FOUR_BY_FOUR).taken) == ["ann"]
    (tmp_path / "own/ann").rename(tmp_path / "own/bo")
    assert list(load_routes(tmp_path / "own", FOUR_BY_FOUR).taken) == ["bo"]
