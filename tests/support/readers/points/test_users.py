"""Which column is the user, and which marks the trips."""

import numpy as np
import pandas as pd
import pytest

from semiopp_base import InputError
from semiopp_readers.points.users import owners
from tests.support.readers.made import write
from tests.support.readers.points.tracks import POINTS, assert_points, read

WHO = POINTS["uid"]
NOBODY = POINTS.drop(columns="uid")
HALVES = (POINTS.index % 20 // 10).astype(str)
IN_TURN = NOBODY.assign(datetime=POINTS["datetime"] + pd.to_timedelta(WHO.astype(int), "h"))


@pytest.mark.parametrize(
    "columns",
    [
        {"device": "android", "participant_id": WHO},
        {"id": range(40), "VehicleNum": WHO},
        {"id": range(40), "vehicle": WHO},
        {"driver_id": "driver " + WHO, "user_id": WHO},
        {"speed": POINTS.index % 3, "user_name": WHO, "track_id": WHO + HALVES},
    ],
    ids=",".join,
)
def test_one_column_or_several_that_agree(columns):
    assert_points(read(NOBODY.assign(**columns)))


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        (NOBODY.assign(wer=WHO), "two places at once.*columns=user:NAME"),
        (NOBODY.assign(traj_id=WHO), "two places at once.*columns=user:NAME"),
        (IN_TURN.assign(bike_id=WHO), "user:bike_id or --set columns=user:@file"),
        (NOBODY.assign(bike_id=WHO, device="android"), "user:bike_id or .*user:device"),
        (NOBODY.assign(taxi_id=WHO, user="admin"), "user:taxi_id or .*user:user"),
        (NOBODY.assign(user_id=WHO, device_id=WHO + HALVES), "user:user_id or .*user:device_id"),
    ],
)
def test_a_doubt_is_refused_with_the_settings(table, advice):
    with pytest.raises(InputError, match=advice):
        read(table)
    assert read(table, columns=f"user:{table.columns[3]}")["uid"].tolist() == WHO.tolist()


def test_one_persons_other_columns_are_no_users():
    one = NOBODY[:20].assign(speed=np.arange(20) % 4, mode=HALVES[:20], session_id=HALVES[:20])
    assert set(read(one)["uid"]) == {"user"}


@pytest.mark.parametrize("name", ["VehicleNum", "id"])
def test_files_of_one_moment_each_are_no_users(tmp_path, name):
    for moment, rows in POINTS.rename(columns={"uid": name}).groupby("datetime"):
        write(tmp_path / f"trace/{moment:%H%M%S}.csv", rows.to_csv(index=False))
    assert_points(read(tmp_path / "trace"))


def test_a_file_that_is_passed_over_does_not_make_folders_the_users(tmp_path):
    write(tmp_path / "trace/notes.txt", "Recorded in 2023")
    for user, rows in NOBODY.groupby(WHO):
        write(tmp_path / f"trace/data/{user}.txt", rows.to_csv(index=False))
    assert_points(read(tmp_path / "trace"))


@pytest.mark.parametrize(
    ("names", "users"),
    [
        ("p01/gps/2024-03-14 p01/gps/2024-03-15", "gps gps"),
        ("p01/2024-03-14T08_00_00 p01/2024-03-14T09_00_00+00_00", "p01 p01"),
        ("p01/2024/03/31 p01/2024/04/01", "p01 p01"),
        ("p01/14.03.2024/gps p01/15.03.2024/gps", "gps gps"),
        ("p01/day1 p01/day2", "p01 p01"),
        ("ann_monday ann_friday bo_monday", "ann ann bo"),
        ("20240314/ann 20240314/bo 20240315/ann", "ann bo ann"),
        ("2024-03-14_17 2024-03-14_23", "2024-03-14_17 2024-03-14_23"),
        ("ann sunday", "ann sunday"),
        ("20190312 20190345", "20190312 20190345"),
    ],
)
def test_days_are_no_users(tmp_path, names, users):
    assert owners([tmp_path / f"{name}.csv" for name in names.split()], None) == users.split()


def test_the_days_of_one_participant_are_joined(tmp_path, caplog):
    for day, rows in enumerate([NOBODY[:10], NOBODY[10:20]], 14):
        write(tmp_path / f"study/17/2024-03-{day}.csv", rows.to_csv(index=False))
    assert_points(read(tmp_path / "study"), POINTS[:20])
    assert "its user is taken to be '17'" in caplog.text


@pytest.mark.parametrize("second", [("lat", "lng"), ("y", "x")])
def test_x_and_y_are_degrees_alone_or_near_the_others(tmp_path, second):
    for (user, rows), axes in zip(NOBODY.groupby(WHO), [("y", "x"), second], strict=True):
        write(tmp_path / f"trace/{user}.csv", rows.to_csv(index=False, header=["time", *axes]))
    assert_points(read(tmp_path / "trace"))


def test_another_sensor_s_file_in_each_user_s_folder_is_passed_over(tmp_path):
    for user, own in POINTS.groupby("uid"):
        (folder := tmp_path / "export" / user).mkdir(parents=True)
        own.to_csv(folder / "gps.csv", index=False)
        own[["datetime"]].assign(steps=90).to_csv(folder / "steps.csv", index=False)
    assert_points(read(tmp_path / "export"))
    with pytest.raises(InputError, match=r"steps.csv.*move it out of the folder"):
        read(folder)
