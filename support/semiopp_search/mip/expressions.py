"""Variables, linear expressions and constraints, as gurobipy has them."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, ClassVar, NamedTuple, NoReturn


class GurobiError(Exception):
    """A call that gurobipy refuses too, or that the adapter cannot carry out."""


def lacking(what: str) -> str:
    return f"the adapter from gurobipy to HiGHS lacks {what}; docs/algorithms.md lists what it has"


CHOICES = {"vtype": ("B", "I", "C"), "sense": ("<", ">", "="), "modelsense": (1, -1)}


def checked(name: str, value: Any) -> Any:
    """Return the value of an attribute or a parameter, if it is of the one kind that is known."""
    if name.endswith("name"):
        is_known = isinstance(value, str)
    elif name in CHOICES:
        is_known = isinstance(value, str | Real) and value in CHOICES[name]
    else:
        is_known = isinstance(value, Real) and not math.isnan(value)
    if not is_known:
        raise GurobiError(lacking(f"a way to take {value!r:.40} as {name}"))
    return value


class WithAttributes:
    """Has attributes in any case of letters. As in Gurobi, a change waits for `model.update()`."""

    _SETTABLE: ClassVar[tuple[str, ...]] = ()
    _READ_ONLY: ClassVar[tuple[str, ...]] = ()
    _model: Any
    _values: dict[str, Any]  # under names in lower case

    def __getattr__(self, name: str) -> Any:
        if name.lower() not in map(str.lower, self._SETTABLE + self._READ_ONLY):
            raise AttributeError(lacking(f"{type(self).__name__}.{name}"))
        if name.lower() not in self._values:
            cause = "it needs `update`, or a solution from `optimize`"
            raise AttributeError(f"Unable to retrieve attribute {name!r}: {cause}")
        return self._values[name.lower()]

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("_"):  # gurobipy leaves these to its users
            vars(self)[name] = value
        elif name.lower() in map(str.lower, self._SETTABLE):
            self._change({name.lower(): value})
        else:
            raise AttributeError(lacking(f"a way to set {type(self).__name__}.{name}"))

    def _change(self, values: dict[str, Any]) -> None:
        values = {name: checked(name, value) for name, value in values.items()}
        self._model._pending.append(lambda: self._values.update(values))


class Inequality(NamedTuple):
    """What a comparison gives. Its sides are read only when it is added to a model."""

    left: Any
    sense: str
    right: Any

    def __bool__(self) -> NoReturn:
        raise GurobiError("Constraint has no bool value. Write a <= b <= c as two constraints.")


class _Linear:
    """The arithmetic that variables and expressions share."""

    __array_ufunc__ = None  # so that NumPy's numbers leave it to these methods

    def __add__(self, other: Any) -> "LinExpr":
        return quicksum([self, other])

    def __mul__(self, factor: Any) -> "LinExpr":
        return LinExpr()._add(self, factor)

    def __sub__(self, other: Any) -> "LinExpr":
        return LinExpr(self)._add(other, -1)

    def __rsub__(self, other: Any) -> "LinExpr":
        return -self + other

    def __neg__(self) -> "LinExpr":
        return self * -1

    def __truediv__(self, divisor: Any) -> "LinExpr":
        return self * (1 / divisor)

    def __le__(self, other: Any) -> Inequality:
        return Inequality(self, "<", other)

    def __ge__(self, other: Any) -> Inequality:
        return Inequality(self, ">", other)

    def __eq__(self, other: Any) -> Any:
        return Inequality(self, "=", other)

    def __ne__(self, other: Any) -> NoReturn:
        raise GurobiError("Inequality constraints with != are not supported")

    __radd__, __rmul__, __hash__ = __add__, __mul__, object.__hash__


class Var(WithAttributes, _Linear):
    """A variable."""

    _SETTABLE, _READ_ONLY = ("LB", "UB", "Obj", "VType", "VarName"), ("X",)

    def __init__(self, model: Any) -> None:
        self._model, self._values = model, {}


class LinExpr(WithAttributes, _Linear):
    """A constant, plus a multiple of each of some variables."""

    def __init__(self, start: Any = 0.0) -> None:
        self._terms: dict[Var, float] = {}
        self._constant = 0.0
        self._add(start, 1)

    def _add(self, term: Any, factor: Any) -> "LinExpr":
        if type(term).__module__.startswith("gurobipy") or type(factor).__module__.startswith(
            "gurobipy"
        ):
            raise GurobiError(
                lacking("a way to mix with gurobipy's own expressions; use Python's sum")
            )
        if isinstance(factor, _Linear):
            raise GurobiError(lacking("expressions that are not linear"))
        checked("a coefficient", factor)
        if isinstance(term, Var):
            self._terms[term] = self._terms.get(term, 0.0) + float(factor)
        elif isinstance(term, LinExpr):
            for variable, coefficient in list(term._terms.items()):
                self._add(variable, coefficient * float(factor))
            self._constant += term._constant * float(factor)
        else:
            self._constant += float(checked("a term", term)) * float(factor)
        return self

    def __iadd__(self, other: Any) -> "LinExpr":
        return self._add(other, 1)

    def __isub__(self, other: Any) -> "LinExpr":
        return self._add(other, -1)

    def __imul__(self, factor: Any) -> "LinExpr":
        vars(self).update(vars(self * factor))
        return self

    def getValue(self) -> float:
        return self._constant + sum(v.X * coefficient for v, coefficient in self._terms.items())


class Constr(WithAttributes):
    """A constraint that has been added to a model."""

    _SETTABLE = ("RHS", "Sense", "ConstrName")

    def __init__(self, model: Any, terms: dict[Var, float]) -> None:
        self._model, self._values, self._terms = model, {}, terms


def quicksum(terms: Iterable[Any]) -> LinExpr:
    total = LinExpr()
    for term in terms.values() if isinstance(terms, tupledict) else terms:
        total += term
    return total


class tupledict(dict[Any, Any]):
    """Variables or constraints under their indices. In a pattern, "*" matches any index."""

    def _matching(self, pattern: tuple[Any, ...]) -> list[Any]:
        for wanted in pattern:
            listed = wanted if isinstance(wanted, list) else [wanted]
            is_plain = all(isinstance(each, str | Real) for each in listed)
            if (
                not is_plain
                or len(set(listed)) < len(listed)
                or (listed is wanted and "*" in listed)
            ):
                raise GurobiError(
                    lacking(f"the pattern {wanted!r:.40}; give a list of distinct indices")
                )

        def fits(index: Any, wanted: Any) -> bool:
            return index in wanted if isinstance(wanted, list) else wanted in ("*", index)

        parts = {key: key if isinstance(key, tuple) else (key,) for key in self}
        if any(len(pattern) > len(each) for each in parts.values()):
            raise GurobiError(f"the pattern {pattern} has more places than the keys")
        return [key for key in self if all(map(fits, parts[key], pattern))]

    def select(self, *pattern: Any) -> list[Any]:
        return [self[key] for key in self._matching(pattern)]

    def sum(self, *pattern: Any) -> LinExpr:
        return quicksum(self.select(*pattern))

    def prod(self, coefficients: dict[Any, float], *pattern: Any) -> LinExpr:
        if not isinstance(coefficients, dict):
            raise GurobiError(lacking(f"prod with a {type(coefficients).__name__}; give a dict"))
        keys = (key for key in self._matching(pattern) if key in coefficients)
        return quicksum(coefficients[key] * self[key] for key in keys)
