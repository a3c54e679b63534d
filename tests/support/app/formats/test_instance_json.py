import json
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

import semiopp
from semiopp import InputError
from semiopp_base import limits
from tests.support.app.formats.examples import EXAMPLE, instances

STORED = Path(__file__).parent / "version1"
TEXT = """{"budget": 150,
 "tasks": [{"id": 1, "time": 20, "quality": 90}, {"id": "air", "time": 35, "quality": 120}],
 "workers": [{"id": "w1", "paths": [{"incentive": 80, "time_budget": 40, "tasks": [1, "air"]}]}]}"""
JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=3,
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("json") / "in.json"

    def read(text):
        file.write_text(text)
        return semiopp.read_instance(file)

    return read


@settings(max_examples=40)
@given(instances(), st.sampled_from(["a.json", "a.JSON.gz"]))
def test_round_trip(tmp_path_factory, instance, name):
    file = tmp_path_factory.getbasetemp() / name
    semiopp.write_instance(instance, file)
    assert semiopp.read_instance(file) == instance


def test_files_of_version_1_still_open():
    assert semiopp.read_instance(STORED / "instance.json") == EXAMPLE
    assert semiopp.instance_to_dict(EXAMPLE)["version"] == 1


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"time_budget"', '"Time Budget"'),
        ('"budget": 150', '"note": [1], "version": 1, "budget": "150"'),
        ('[1, "air"]', '["1", "air"], "cells": [4, 5]'),
        ('"id": 1,', '"id": 1.0, "position": null,'),
    ],
)
def test_other_spellings_and_extra_fields(read, old, new):
    assert read(TEXT.replace(old, new)) == read(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("150", "NaN", "in.json, budget: nan is not a finite number"),
        ("150", "1e999", "budget: inf is not a finite"),
        ("150", "9" * 400, "beyond the limit"),
        ("150", '"1,500"', "ambiguous; write 1500 or 1.500"),
        ("150", '150, "version": 2', "version 2 is newer.*upgrade"),
        ("150", '150, "budget": 2', "'budget' is repeated"),
        ("150", "[" * 10**5, "nested too deeply"),
        ("35", "-35", r"tasks\[1\].time: -35 is negative"),
        ("80", "true", r"workers\[0\].paths\[0\].incentive: True is not a number"),
        ('"id": "air"', '"id": 1', r"tasks\[1\].id: duplicate id 1, first used at tasks\[0\]"),
        ('"air"]', '"aire"]', "unknown task id 'aire'; did you mean 'air'"),
        ('"air"]', "1]", "duplicate task id 1 on one path"),
        ("[1, ", "[true, ", "an id is text or an integer"),
        ('"w1"', r'"\ud800"', "half of a Unicode character"),
        ('"quality": 90', '"qualty": 90', "'quality' is missing.*qualty"),
        ("]}]}]}", "]", "line 3, column .*cut short"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named_with_their_place(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(TEXT.replace(old, new))


@given(st.integers(0, len(TEXT) - 1))
def test_no_cut_goes_unnoticed(read, length):
    with pytest.raises(InputError, match=r"in\.json"):
        read(TEXT[:length])


@given(st.data(), JUNK)
def test_junk_anywhere_is_refused_or_gives_a_sound_instance(data, junk):
    document = node = semiopp.instance_to_dict(EXAMPLE)
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not isinstance(node[key], dict | list) or data.draw(st.integers(0, 4)) == 4:
            break
        node = node[key]
    node[key] = junk
    try:
        instance = semiopp.instance_from_dict(document)
    except InputError:
        return
    text = json.dumps(semiopp.instance_to_dict(instance), allow_nan=False)
    assert semiopp.instance_from_dict(json.loads(text)) == instance


def test_pairs_are_limited(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PAIRS", 1)
    with pytest.raises(InputError, match="2 path-task pairs; the limit is 1"):
        read(TEXT)
