"""The libraries and their tests need nothing of `semiopp`. import-linter checks their imports."""

import subprocess
import sys
from pathlib import Path

import pytest

FOLDERS = [Path(__file__).parent / name for name in ("base", "jobs", "readers", "search")]
WITHOUT_SEMIOPP = """
import sys, pytest
sys.modules["semiopp"] = sys.modules["semiopp_app"] = None  # importing either now fails
sys.exit(pytest.main(sys.argv[1:]))
"""


@pytest.mark.slow
def test_the_libraries_tests_are_collected_without_semiopp():
    command = [sys.executable, "-c", WITHOUT_SEMIOPP, "-q", "--collect-only", *FOLDERS]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
