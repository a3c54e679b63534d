from functools import partial

import pytest

from semiopp_app.kernels import fresh_kernels
from tests.notebooks import student


@pytest.fixture(scope="module")
def kernels():
    with fresh_kernels() as endless:
        yield endless


@pytest.fixture
def work_through(tmp_path, shared_cache, kernels):
    """Run a notebook in a kernel of its own, with the quick profile on the synthetic traces."""
    return partial(student.work_through, folder=tmp_path, kernel=next(kernels))
