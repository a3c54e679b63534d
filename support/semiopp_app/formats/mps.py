"""The paper's model as a free-format MPS file, for any other solver."""

import os
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from semiopp.algorithms.model import Model, build_model
from semiopp.problem import Instance
from semiopp.validation import validate
from semiopp_base import note, replacing

_SMALLEST, _LARGEST = 1e-4, 1e9  # the range of numbers that suits solvers' default tolerances
_HEAD = (
    "NAME semiopp FREE",  # without FREE, CBC guesses whether the format is fixed or free
    "* This model minimizes the negated quality. Negate its optimum to get the quality.",
)


def write_mps(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the paper's integer program (1)-(7) as a free-format MPS file, for any other solver.

    It minimizes the negated quality, because GLPK and CBC cannot read a model that maximizes.
    The numbers are not scaled and keep every digit. A warning is logged if some are too small or
    too large for solvers' default tolerances. MPS cannot hold every id, so names hold indices,
    counted from 0: z_2_0_17 is worker 2 doing task 17 on its first path.

    Args:
        instance: The instance to write the model of.
        path: The file to write. Its folder is made if need be, and an existing file is replaced.

    Raises:
        InputError: The instance is malformed.
    """
    validate(instance)
    model = build_model(instance)
    _warn_of_extremes(model, path)
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in _lines(instance, model))


def _warn_of_extremes(model: Model, path: str | os.PathLike[str]) -> None:
    sizes = np.abs(np.concatenate([model.objective, model.matrix.data]))
    extremes = sizes[(sizes > _LARGEST) | ((sizes > 0) & (sizes < _SMALLEST))]
    if extremes.size:
        note(
            f"{path}: solvers may refuse or misjudge coefficients outside {_SMALLEST:g} to "
            f"{_LARGEST:g}, such as {extremes[0]:g}; consider other units"
        )


def _names(instance: Instance, model: Model) -> tuple[list[str], list[str]]:
    """Return the names of the constraints and of the variables."""
    workers = range(len(instance.workers))
    paths = [f"{i}_{k}" for i in workers for k in range(len(instance.workers[i].paths))]
    pairs = [f"{paths[p]}_{j}" for p, j in zip(model.path_of, model.task_of, strict=True)]
    rows = [
        *(f"c1_{i}" for i in workers),
        "c2",
        *(f"c4_{path}" for path in paths),
        *(f"c5_{pair}" for pair in pairs),
        *(f"c6_{j}" for j in range(len(instance.tasks))),
    ]
    variables = {"x": workers, "y": paths, "z": pairs}
    return rows, [f"{letter}_{name}" for letter, names in variables.items() for name in names]


def _lines(instance: Instance, model: Model) -> Iterator[str]:
    # HiGHS has a writer, but it rounds to 15 digits and drops or refuses extreme coefficients.
    rows, columns = _names(instance, model)
    matrix = model.matrix.tocsc()
    goal, objective = "negated_quality", 0.0 - model.objective  # 0.0 - 0.0 is not -0.0
    yield from _HEAD
    yield from ("ROWS", f" N  {goal}")
    yield from (f" {'E' if n < len(model.x) else 'L'}  {row}" for n, row in enumerate(rows))
    yield from ("COLUMNS", "    MARKER 'MARKER' 'INTORG'")
    for column, value, ends in zip(columns, objective, pairwise(matrix.indptr), strict=True):
        yield f"    {column} {goal} {value}"
        for entry in range(*ends):
            yield f"    {column} {rows[matrix.indices[entry]]} {matrix.data[entry]}"
    yield from ("    MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f"    rhs {row} {b}" for row, b in zip(rows, model.limits, strict=True) if b)
    yield "BOUNDS"
    yield from (f" BV bound {column}" for column in columns)
    yield "ENDATA"
