from importlib import import_module
from pathlib import Path

import pytest

LINES = (Path(__file__).parent / "names.txt").read_text().splitlines()


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.split()[0])
def test_a_released_module_has_its_names(line):
    module, *names = line.split()
    imported = import_module(module)
    assert [name for name in names if not hasattr(imported, name)] == []
