"""The benchmark reads what it is given, and its verdicts can go either way."""

import gzip
import json
import os

import pandas as pd
import pytest

from benchmarks import cpsat, generate
from benchmarks.__main__ import main
from benchmarks.cases import row_of
from benchmarks.measure import CPSAT, EXACT, HIGHS, SEARCH
from benchmarks.targets import verdicts, with_reference
from semiopp import instance_to_dict, solve
from tests.tiny import brute_force


@pytest.mark.parametrize(("excess", "verdict"), [(0, "| yes |"), (1, "| **no** |")])
def test_a_file_s_known_optimum_decides_the_verdict(excess, verdict, tmp_path, monkeypatch):
    monkeypatch.setattr(cpsat, "installed", lambda: False)
    monkeypatch.setattr("benchmarks.__main__.generated", lambda *_: [])
    instance = generate.knapsack(0, 10, 1)
    known = {"optimum": brute_force(instance) + excess}
    line = json.dumps({"name": "ten", "known": known, "instance": instance_to_dict(instance)})
    name, shown = ("a|b", "a&#124;b") if os.name == "posix" else ("ab", "ab")  # Windows forbids |
    (tmp_path / f"{name}.jsonl.gz").write_bytes(gzip.compress(line.encode()))
    assert main(["--files", str(tmp_path), "--rows", "knapsack", "--out", str(tmp_path)]) == 0
    page = (tmp_path / "performance.md").read_text()
    row = next(line for line in page.splitlines() if "| all optima" in line)
    assert f"{shown}.jsonl.gz (1)" in row
    assert row.endswith(verdict)
    assert ("These are missed" in page) == bool(excess)


@pytest.mark.parametrize("text", ["\n{", '\n{"name": "x"}', "\n[1]", '\n{"instance": {}}'])
def test_a_bad_line_is_named(text, tmp_path, capsys):
    (tmp_path / "bad.jsonl").write_text(text)
    assert main(["--files", str(tmp_path / "bad.jsonl")]) == 2
    assert "bad.jsonl, line 2" in capsys.readouterr().err


def test_the_targets_at_the_paper_s_size():
    columns = ["method", "seconds", "quality", "bound", "optimal"]
    runs = [(SEARCH, 1, 99.5, 102, False), (EXACT, 1, 100, 100, True), (HIGHS, 10, 100, 100, True)]
    results = pd.DataFrame(runs, columns=columns).assign(row="", source="", instance="", known=100)
    met = [met for _, _, met in verdicts("paper-size", with_reference(results))]
    assert met == [False, True, False, False, True, True]


@pytest.mark.parametrize(("seconds", "in_time"), [(4.9, True), (5.1, False)])
def test_a_crowded_proof_is_timed_against_the_quicker_rival(seconds, in_time):
    runs = [
        *[("a", EXACT, seconds, 100, True), ("a", HIGHS, 9, 100, True), ("a", CPSAT, 2, 100, True)],
        *[("b", EXACT, 10, 101, False), ("b", HIGHS, 10, 109, False), ("b", CPSAT, 1, 109, False)],
    ]
    results = pd.DataFrame(runs, columns=["instance", "method", "seconds", "bound", "optimal"])
    results = with_reference(results.assign(row="", source="", quality=100, known=100))
    found = [verdict[1:] for verdict in verdicts("crowded", results)]
    assert found == [("1 of 2", False), ("0.99%", False), (f"{in_time:d} of 1", in_time)]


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
