"""The benchmark reads what it is given, and holds its results against the known optimum."""

import gzip
import json
import os

import pandas as pd
import pytest

from benchmarks import cpsat, generate
from benchmarks.__main__ import main
from benchmarks.cases import row_of
from benchmarks.measure import FAST, NO_LIMIT, SEARCH
from benchmarks.ratios import at_scale
from semiopp import instance_to_dict, solve
from tests.tiny import brute_force


@pytest.mark.parametrize(("factor", "share"), [(1, "100.00%"), (2, "50.00%")])
def test_a_file_s_known_optimum_decides_the_share(factor, share, tmp_path, monkeypatch):
    monkeypatch.setattr(cpsat, "installed", lambda: False)
    monkeypatch.setattr("benchmarks.__main__.generated", lambda *_: [])
    instance = generate.knapsack(0, 10, 1)
    known = {"optimum": brute_force(instance) * factor}
    line = json.dumps({"name": "ten", "known": known, "instance": instance_to_dict(instance)})
    name, shown = ("a|b", "a&#124;b") if os.name == "posix" else ("ab", "ab")  # Windows forbids |
    (tmp_path / f"{name}.jsonl.gz").write_bytes(gzip.compress(line.encode()))
    assert main(["--files", str(tmp_path), "--rows", "knapsack", "--out", str(tmp_path)]) == 0
    page = (tmp_path / "performance.md").read_text()
    [row] = [line for line in page.splitlines() if f"| {shown}.jsonl.gz (1) |" in line]
    assert row.split(" | ")[3].startswith(share)  # the column of Search


@pytest.mark.parametrize("text", ["\n{", '\n{"name": "x"}', "\n[1]", '\n{"instance": {}}'])
def test_a_bad_line_is_named(text, tmp_path, capsys):
    (tmp_path / "bad.jsonl").write_text(text)
    assert main(["--files", str(tmp_path / "bad.jsonl")]) == 2
    assert "bad.jsonl, line 2" in capsys.readouterr().err


def test_the_city_is_compared_with_its_tenth_at_a_fixed_effort():
    runs = [(FAST, NO_LIMIT, 1, 10), (FAST, NO_LIMIT, 12, 90), (SEARCH, NO_LIMIT, 2, 20)]
    runs += [(SEARCH, NO_LIMIT, 30, 160), (SEARCH, 60, 60, 200)]
    results = pd.DataFrame(runs, columns=["method", "limit", "seconds", "growth"])
    text = " ".join(at_scale(results.assign(row="city", source="", peak=results["growth"] + 100)))
    assert "0.30 GB" in text and "BPT takes 12.0 times the time and 9.0 times the memory" in text
    assert "Search takes 15.0 times the time and 8.0 times the memory" in text


def test_instances_fall_into_the_row_of_their_kind():
    assert row_of(generate.paper_size(0, 5, campus=True)) == "paper-size"
    assert row_of(generate.large(0, 60)) == "medium"
    assert row_of(generate.large(0, 60), "crowded.jsonl") == "crowded"
    assert row_of(generate.knapsack(0, 10, 1)) == "knapsack"
    assert row_of(generate.coverage(0, 60, 0.1, 500)) == "coverage"


@pytest.mark.skipif(not cpsat.installed(), reason="`make bench` installs OR-Tools")
def test_cpsat_solves_the_same_problem():
    instance = generate.commuters(0, workers=5, tasks=30, paths=2, side=5, trip=1.5)
    optimum = solve(instance, "semi_plain", solver="highs").quality
    assert cpsat.cpsat(instance, 60).quality == pytest.approx(optimum)
