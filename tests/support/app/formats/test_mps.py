import shutil
import subprocess
from importlib.util import find_spec

import highspy
import pytest

from semiopp import write_mps
from semiopp.teaching import tiny_instance
from tests.licence import needs_gurobi
from tests.tiny import EDGE_CASES, brute_force, build


def scaled(unit):
    """Two workers of whom one can be paid, and two tasks of which one fits."""
    tasks = {"a": (unit, 2 * unit), "b": (unit, 3 * unit)}
    return build(unit, tasks, {name: [(unit, unit, "ab")] for name in "vw"})


IDS = ["two words", "naïve\nENDATA", "*", "", "x" * 999, 1, "1"]
ODD = build(3, dict.fromkeys(IDS, (1, 2)), {name: [(1, 1, IDS)] for name in IDS})
# Its names have lengths from 2 to 12, on both sides of the fixed format's 8 characters.
WIDE = build(5, {j: (1, j) for j in range(101)}, {i: [(1, 1, [i])] for i in range(101)})
THIRDS = build(
    1,
    {j: (j / 3, j**0.5) for j in range(6)},
    {i: [(i / 7, 5 / 3, range(6)), (i / 9, 4 / 3, range(i))] for i in range(2, 5)},
)
CASES = EDGE_CASES | {
    "teaching": (tiny_instance(), 430),
    "odd ids": (ODD, 6),
    "long names": (WIDE, 490),
    "many digits": (THIRDS, brute_force(THIRDS)),
    "negative zeros": (scaled(-0.0), 0),
    "small numbers": (scaled(1e-4), 3e-4),
    "large numbers": (scaled(3e8), 9e8),
}


def read(file):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    assert solver.readModel(str(file)) == highspy.HighsStatus.kOk
    return solver


def highs(file):
    solver = read(file)
    solver.run()
    return solver.getObjectiveValue()


def gurobi(file):
    import gurobipy

    options = {"OutputFlag": 0, "Threads": 1}
    with gurobipy.Env(params=options) as env, gurobipy.read(str(file), env) as model:
        model.optimize()
        return model.ObjVal


def scip(file):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(file))
    model.optimize()
    return model.getObjVal()


def glpk(file):
    answer = file.with_suffix(".txt")
    subprocess.run(["glpsol", "--freemps", file, "--write", answer], check=True)
    summary = next(line for line in answer.read_text().splitlines() if line.startswith("s "))
    *_, status, value = summary.split()
    assert status in ("o", "f")  # a model without variables counts as a feasible linear program
    return float(value)


def cbc(file):
    answer = file.with_suffix(".txt")
    log = subprocess.check_output(["cbc", file, "solve", "solution", answer], text=True)
    assert "read with 0 errors" in log
    status, *_, value = answer.read_text().splitlines()[0].split()
    assert status == "Optimal"
    return float(value)


def optional(solver, found):
    return pytest.param(solver, marks=pytest.mark.skipif(not found, reason="not installed"))


SOLVERS = [
    highs,
    pytest.param(gurobi, marks=needs_gurobi),
    optional(scip, find_spec("pyscipopt")),
    optional(glpk, shutil.which("glpsol")),
    optional(cbc, shutil.which("cbc")),
]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_finds_the_negated_optimum(solver, case, tmp_path):
    instance, optimum = CASES[case]
    write_mps(instance, tmp_path / "m.mps")
    assert solver(tmp_path / "m.mps") == pytest.approx(-optimum)


@pytest.mark.parametrize(
    ("unit", "warns"), [(0, False), (1e-7, True), (1e-4, False), (3e8, False), (1e21, True)]
)
def test_extreme_numbers_bring_a_warning(unit, warns, tmp_path, caplog):
    write_mps(scaled(unit), tmp_path / "m.mps")
    assert ("consider other units" in caplog.text) == warns


def test_names_give_places_and_numbers_keep_every_digit(tmp_path):
    instance = build(
        1, {"a": (1, 1), "b": (1, 0.1 + 0.2)}, {"v": [], "w": [(1, 1, ""), (1, 1, "b")]}
    )
    write_mps(instance, tmp_path / "m.mps")
    model = read(tmp_path / "m.mps").getLp()
    assert model.col_names_ == ["x_0", "x_1", "y_1_0", "y_1_1", "z_1_1_1"]
    assert model.col_cost_[-1] == -(0.1 + 0.2)
    assert "-0.0" not in (tmp_path / "m.mps").read_text().split()
