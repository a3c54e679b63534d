from functools import partial

import pytest

from tests.notebooks import student


@pytest.fixture
def work_through(tmp_path, shared_cache):
    """Run a notebook in a kernel of its own, with the quick profile on the synthetic traces."""
    return partial(student.work_through, folder=tmp_path)
