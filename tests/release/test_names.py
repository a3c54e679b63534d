import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

LINES = (Path(__file__).parent / "names.txt").read_text().splitlines()


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.split()[0])
def test_a_released_module_has_its_names(line):
    module, *names = line.split()
    imported = import_module(module)
    assert [name for name in names if not hasattr(imported, name)] == []


def test_each_released_module_can_be_imported_from_its_package():
    paths = [line.split()[0].rpartition(".") for line in LINES[1:]]
    script = "\n".join(f"from {package} import {module}" for package, _, module in paths)
    subprocess.run([sys.executable, "-c", script], check=True)
