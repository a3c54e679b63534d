import codecs
from pathlib import Path

import pytest
from hypothesis import given, strategies as st

from semiopp import InputError, Parameters
from semiopp.parameters.declared import DECLARED, as_text
from semiopp.parameters.settings import gather, parse_pairs, read_parameter_file
from semiopp_app import reference


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("budget=500 workers=40", {"budget": 500, "workers": 40}),
        (" Budget = 5e2,  WORKERS=040;", {"budget": 500, "workers": 40}),
        ("time-budget=0,5 K=auto", {"time_budget": 0.5, "paths": None}),
        ("box=-34, 151, -33, 152 seed=1", {"box": (-34, 151, -33, 152), "seed": 1}),
        ("columns=user:Device ID,lat:y", {"columns": (("lat", "y"), ("user", "Device ID"))}),
        ("columns='time:a b=c' seed=2", {"columns": (("time", "a b=c"),), "seed": 2}),
        ("algorithms=search,mine:greedy", {"algorithms": ("search", "mine:greedy")}),
        ("", {}),
    ],
)
def test_pairs(text, expected):
    assert parse_pairs(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budgte=5", "unknown parameter 'budgte'; did you mean 'budget'"),
        ("reading=sametrip", "did you mean 'same_trip'"),
        ("budget=-1", "budget: '-1' is not a number from 0"),
        ("budget=nan", "not a number"),
        ("budget=inf", "not a number"),
        ("budget=", "not a number"),
        ("budget=1,000", "write 1000 or 1.000"),
        ("workers=2.5", "not an integer"),
        ("workers=1.000", "write 1000 or 1"),
        ("budget 500", "cannot read 'budget 500'"),
        ("budget=1 budget=2", "given twice"),
        ("box=40,116,39,117", "south below north"),
        ("columns=user:", "not a list such as"),
        ("task_time=0.5", "below min_draw"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        gather(settings=text)


def test_python_values_are_checked_too():
    with pytest.raises(InputError, match="workers"):
        Parameters(workers=True)
    with pytest.raises(InputError, match="did you mean 'workers'"):
        Parameters().but(worker=3)


def test_settings_win_over_the_file_and_the_file_over_the_profile(tmp_path):
    (file := tmp_path / "p.yaml").write_text("trials: 7\nK: 2\nbudget: 1\n")
    assert gather("quick", {"paths": 4}, file) == Parameters(
        trials=7, paths=4, budget=1, time_limit=10
    )
    with pytest.raises(InputError, match="did you mean 'quick'"):
        gather("quik")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_as_people_save_it(tmp_path, encoding, newline):
    lines = ["# Révision", "", "Workers:\t010 ", "budget: '12,5'", "columns: {user: no}", "---", ""]
    (file := tmp_path / "p.yaml").write_bytes(codecs.encode(newline.join(lines), encoding))
    assert read_parameter_file(file) == {
        "workers": 10,
        "budget": 12.5,
        "columns": (("user", "no"),),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nbudgte: 2", "line 2: unknown parameter"),
        ("seed: 1\nseed: 2", "line 2: .* twice"),
        ("seed: 1\nbox: [1, 2", "line 2: not valid YAML"),
        ("budget=500", "line 1: expected `name: value`"),
        ("box: &a [*a]", "line 1: .* nested"),
        ("seed: 1\n---\nseed: 2", "line 3: .* twice"),
    ],
)
def test_a_bad_file_is_named_with_its_line(tmp_path, text, message):
    (file := tmp_path / "p.yaml").write_text(text)
    with pytest.raises(InputError, match=f"p.yaml, {message}"):
        read_parameter_file(file)


def test_an_empty_file_is_not_taken_for_the_defaults(tmp_path):
    (file := tmp_path / "p.yaml").touch()
    with pytest.raises(InputError, match="empty"):
        read_parameter_file(file)


@given(
    st.builds(
        Parameters,
        budget=st.floats(0, 1e12),
        paths=st.none() | st.integers(1, 100),
        seed=st.integers(0, 2**32 - 1),
        box=st.none()
        | st.tuples(st.floats(-90, 0), st.floats(-180, -1), st.floats(1, 90), st.floats(0, 180)),
        algorithms=st.lists(st.sampled_from(["search", "a.b:c"])),
    )
)
def test_parameters_survive_being_written_as_text(parameters):
    text = " ".join(f"{name}={as_text(getattr(parameters, name))}" for name in DECLARED)
    assert gather(settings=text) == parameters


@given(st.sampled_from(list(DECLARED)), st.text("=:,;[]{}&*'\" \n-01e.ak", max_size=12))
def test_any_text_is_read_or_refused(tmp_path_factory, name, text):
    (file := tmp_path_factory.getbasetemp() / "any.yaml").write_text(f"{name}: {text}")
    for arguments in {"settings": f"{name}={text}"}, {"file": file}:
        try:
            parameters = gather(**arguments)
        except InputError:
            continue
        assert parameters.but() == parameters


def test_the_reference_page_is_current():
    assert (Path(__file__).parents[2] / "docs/parameters.md").read_text() == reference.page()


@pytest.mark.parametrize("text", ["500,1000", "250,500", "250 500", "0,1000", "10,20", "1,2,3"])
def test_two_values_are_not_read_as_one(text):
    with pytest.raises(InputError, match="make sweep VARY=budget"):
        gather(settings=f"budget={text}")


@pytest.mark.parametrize(("text", "value"), [("12,5", 12.5), ("0,25", 0.25), ("1 500", 1500)])
def test_a_decimal_comma_and_thousands_still_are(text, value):
    assert gather(settings=f"budget={text}").budget == value


def test_a_file_s_values_count_also_beside_a_section(tmp_path, caplog):
    file = tmp_path / "params.yaml"
    file.write_text("seed: 7\nsede: 8\nparameters:\n  budget: 500\n  algorithms: none\n")
    assert gather(file=file).changed() == {"budget": 500, "seed": 7}
    assert "line 2: 'sede' is not used" in caplog.text


@pytest.mark.parametrize("zone", [330, -210, "330"])
def test_a_zone_that_yaml_has_made_a_number_is_refused(zone):
    with pytest.raises(InputError, match=r"write UTC\+5:30"):
        Parameters(time_zone=zone)
