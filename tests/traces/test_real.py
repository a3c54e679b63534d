"""Checks on the real traces, which take minutes. SEMIOPP_TRACES names their folder."""

import os

import pytest

from semiopp import Parameters
from semiopp.traces.finding import find_traces
from semiopp.traces.loading import load_routes
from semiopp.traces.reading import read_geolife

TRACES = os.environ.get("SEMIOPP_TRACES")
FAST = Parameters(engine="fastmob")
pytestmark = pytest.mark.skipif(not TRACES, reason="SEMIOPP_TRACES is not set")


def test_both_engines_give_the_same_routes():
    pytest.importorskip("skmob")
    for source in find_traces(TRACES):
        one, other = load_routes(source, FAST), load_routes(source, FAST.but(engine="skmob"))
        assert (one.ranked, one.counts) == (other.ranked, other.counts)


def test_geolife_as_one_csv_gives_the_same_routes(tmp_path):
    file = tmp_path / "geolife.csv"
    read_geolife(TRACES).to_csv(file, index=False)
    exported = load_routes(file, FAST.but(box="39.865,116.27,40.0269,116.4694"))
    file.unlink()
    assert exported.ranked == load_routes(TRACES, FAST).ranked
