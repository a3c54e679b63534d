import pytest

from semiopp import InputError
from semiopp.runner.cli.sweep import _split_values


@pytest.mark.parametrize(
    ("vary", "arguments", "values"),
    [
        ("budget", ["250,500"], ["250", "500"]),
        ("budget", ["250, 500;1_000"], ["250", "500", "1_000"]),
        ("budget", ["1,000.5", "2,000.5"], ["1,000.5", "2,000.5"]),
        ("box", ["34° S,71 W,33° S,70 W", "1,2,3,4"], ["34°S,71W,33°S,70W", "1,2,3,4"]),
    ],
)
def test_values_are_split(vary, arguments, values):
    assert _split_values(arguments, vary) == values


@pytest.mark.parametrize("arguments", [["1,000"], ["1,000.5"], ["1 000", "2 000"]])
def test_a_number_is_not_split_at_its_thousands(arguments):
    with pytest.raises(InputError, match="may be one number or a list"):
        _split_values(arguments, "budget")
