from itertools import count

import pytest

from semiopp_jobs import timing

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
    assert timing.timed(lambda: "value") == ("value", pytest.approx(expected, rel=1e-3))
