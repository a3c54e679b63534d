import sys
from itertools import count

import pytest

from semiopp import Solution, solve
from semiopp.runner.trials import timing
from semiopp.teaching import tiny_instance

WAITING = 0.0005  # for the processor, which only the wall clock counts


@pytest.mark.parametrize(
    ("tick", "work", "expected"),
    [(1e-6, 0.002, 0.002), (1 / 64, 0.002, 0.002 + WAITING), (1 / 64, 1.0, 1.0)],
)
def test_a_short_call_is_timed_also_by_a_coarse_clock(monkeypatch, tick, work, expected):
    ticks = (number // 3 * tick for number in count())
    monkeypatch.setattr(timing, "process_time", ticks.__next__)
    measured = timing._tick.__wrapped__()
    monkeypatch.setattr(timing, "_tick", lambda: measured)
    monkeypatch.setattr(timing, "process_time", iter([0, work // tick * tick]).__next__)
    monkeypatch.setattr(timing, "perf_counter", iter([0, work + WAITING]).__next__)
    found = timing.measure(lambda instance: solve(instance, "bpt"), tiny_instance())
    assert found["seconds"] == pytest.approx(expected, rel=1e-3)


def test_a_time_is_measured_again_after_an_edit_to_an_imported_module(tmp_path, monkeypatch):
    def mine(instance):
        import proof

        return Solution(optimal=proof.FOUND)

    monkeypatch.syspath_prepend(tmp_path)
    for found in True, False:
        (tmp_path / "proof.py").write_text(f"FOUND = {found}")
        assert timing.measure(mine, tiny_instance())["optimal"] == found
        del sys.modules["proof"]
