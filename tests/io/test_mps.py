import highspy
import pytest

from semiopp import write_mps
from semiopp.teaching import tiny_instance
from tests.licence import needs_gurobi
from tests.tiny import EDGE_CASES, build

IDS = ["two words", "naïve\nENDATA", "*", "", "x" * 999, 1, "1"]
ODD = build(3, dict.fromkeys(IDS, (1, 2)), {name: [(1, 1, IDS)] for name in IDS})
CASES = [(tiny_instance(), 430), (ODD, 6), *EDGE_CASES.values()]


def read(instance, file):
    write_mps(instance, file)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    assert highs.readModel(str(file)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


@pytest.mark.parametrize(("instance", "optimum"), CASES)
def test_highs_reads_it_back(instance, optimum, tmp_path):
    assert read(instance, tmp_path / "m.mps").getObjectiveValue() == pytest.approx(optimum)


@needs_gurobi
def test_gurobi_reads_it_back(tmp_path):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env:
        for instance, optimum in CASES:
            write_mps(instance, tmp_path / "m.mps")
            with gurobipy.read(str(tmp_path / "m.mps"), env) as model:
                model.optimize()
                assert model.ObjVal == pytest.approx(optimum)


def test_names_give_places_and_numbers_keep_every_digit(tmp_path):
    instance = build(
        1, {"a": (1, 1), "b": (1, 0.1 + 0.2)}, {"v": [], "w": [(1, 1, ""), (1, 1, "b")]}
    )
    model = read(instance, tmp_path / "m.mps").getLp()
    assert model.col_names_ == ["x_0", "x_1", "y_1_0", "y_1_1", "z_1_1_1"]
    assert model.col_cost_[-1] == 0.1 + 0.2
