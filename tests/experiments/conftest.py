from functools import partial

import pytest

import semiopp
from tests.commuters import SMALL, commuters


@pytest.fixture
def sweep(tmp_path, tmp_path_factory, monkeypatch):
    """`semiopp.sweep` on a small trace, with an empty store of trials."""
    monkeypatch.setenv("SEMIOPP_CACHE", str(tmp_path_factory.getbasetemp() / "routes"))
    monkeypatch.setenv("SEMIOPP_TRIALS", str(tmp_path / "trials"))
    return partial(semiopp.sweep, traces=commuters(), parameters=semiopp.Parameters(**SMALL))


@pytest.fixture
def stored(tmp_path):
    """The store's files, each with the time at which it was written."""
    return lambda: {f: f.stat().st_mtime_ns for f in tmp_path.glob("trials/*/[!.]*.json")}
