"""The few calls of gurobipy that notebook 03 uses, carried out by HiGHS, which needs no licence."""

# mypy: disable-error-code="override"
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

from highspy import Highs, HighsModelStatus, HighsVarType, ObjSense, highs_linear_expression
from highspy.highs import highs_var

GRB = SimpleNamespace(
    BINARY=HighsVarType.kInteger,
    CONTINUOUS=HighsVarType.kContinuous,
    MAXIMIZE=ObjSense.kMaximize,
    OPTIMAL=HighsModelStatus.kOptimal,
    INFEASIBLE=HighsModelStatus.kInfeasible,
)


def quicksum(terms: Iterable[Any]) -> highs_linear_expression:
    return sum(terms, highs_linear_expression())


class Var(highs_var):
    VarName: str

    @property
    def X(self) -> float:
        return self.highs.val(self)


class Model(Highs):
    """A HiGHS model with the methods and attributes that `gurobipy.Model` has."""

    def __init__(self, env: None = None) -> None:
        super().__init__()
        self.silent()
        self.Params = SimpleNamespace(MIPGap=1e-4, TimeLimit=float("inf"))
        self._added: list[Var] = []

    def addVars(self, keys: Iterable[Any], ub: float, vtype: Any, name: str) -> dict[Any, Var]:
        added = {key: Var(self.addVariable(0, ub, type=vtype).index, self) for key in keys}
        for key, variable in added.items():
            index = ",".join(map(str, key)) if isinstance(key, tuple) else key
            variable.VarName = f"{name}[{index}]"
        self._added += added.values()
        return added

    def getVars(self) -> list[Var]:
        return self._added

    def update(self) -> None:
        """Do nothing: HiGHS applies each change at once."""

    def addConstrs(self, constraints: Iterable[Any], name: str = "") -> list[Any]:
        return [self.addConstr(constraint) for constraint in constraints]

    def optimize(self) -> None:
        self.setOptionValue("mip_rel_gap", float(self.Params.MIPGap))
        self.setOptionValue("time_limit", float(self.Params.TimeLimit))
        self.run()
        self.Status, self.ObjVal = self.getModelStatus(), self.getObjectiveValue()
        self.NumVars, self.NumConstrs = self.getNumCol(), self.getNumRow()
        self.SolCount = int(self.getSolution().value_valid)
