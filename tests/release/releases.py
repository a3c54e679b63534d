from pathlib import Path

import pytest

RELEASES = [Path(__file__).parent / commit for commit in ("5c862e7", "a4318bf", "8de7e0a")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def lines_of(name):
    """The lines of a file of this name in all releases, each as a list of words."""
    files = [release / name for release in RELEASES if (release / name).exists()]
    return [line.split() for file in files for line in file.read_text().splitlines()]
