"""HiGHS, through highspy, which needs no licence."""

import math
import pickle
import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np
from highspy import Highs, HighsModelStatus, HighsStatus, MatrixFormat, ObjSense, SolutionStatus

from semiopp_base import RunError, python_command, temporary_folder
from semiopp_search.controls import ONE_THREAD, Controls
from semiopp_search.mip.program import INFEASIBLE, Answer, Program

OPTIONS = {"output_flag": False, "mip_abs_gap": 0.0}
NO_PRESOLVE = {"presolve": "off"}

MAX_VARIABLES_IN_PROCESS = 5_000
"""With more variables than this HiGHS can overrun its time limit, on large models by minutes."""

GRACE_SECONDS = 0.2
"""Seconds after the deadline at which a HiGHS that is still running is stopped."""


def run(program: Program, deadline: float = math.inf, controls: Controls = ONE_THREAD) -> Answer:
    """Solve to the gap of `controls`, or until `time.monotonic()` reaches the deadline."""
    if deadline < math.inf and len(program.upper) > MAX_VARIABLES_IN_PROCESS:
        return _run_in_subprocess(program, deadline, controls)
    return _run_in_process(program, deadline, controls)


def _run_in_process(
    program: Program,
    deadline: float,
    controls: Controls,
    report: Callable[[Answer], None] | None = None,
) -> Answer:
    """Run HiGHS in this process. `report` is called with each better solution or bound."""
    highs = _load(program, controls)
    if report:
        _add_callbacks(highs, report)
    seconds = max(deadline - monotonic(), 0.0)
    _check_status(highs.setOptionValue("time_limit", seconds), "the time limit")
    # HiGHS keeps one pool of threads, and fails if other code has asked for another size.
    Highs.resetGlobalScheduler(True)
    outcome = highs.run()
    Highs.resetGlobalScheduler(True)

    status, info = highs.getModelStatus(), highs.getInfo()
    if status == HighsModelStatus.kInfeasible:
        return INFEASIBLE
    finished = status == HighsModelStatus.kOptimal
    if outcome == HighsStatus.kError or not (finished or status == HighsModelStatus.kTimeLimit):
        raise RunError(f"HiGHS ended with status: {highs.modelStatusToString(status)}")
    values = np.array(highs.getSolution().col_value)
    if not program.integer:
        found, bound = finished, info.objective_function_value
    else:
        found = finished or info.primal_solution_status == SolutionStatus.kSolutionStatusFeasible
        bound = info.mip_dual_bound
    return Answer(values=values, bound=bound, finished=finished) if found else Answer()


def _load(program: Program, controls: Controls) -> Highs:
    """Return a new HiGHS solver that holds our options and the program."""
    highs = Highs()
    options = OPTIONS | {"threads": controls.threads, "mip_rel_gap": controls.gap}
    for name, value in (options | NO_PRESOLVE if program.badly_scaled else options).items():
        _check_status(highs.setOptionValue(name, value), f"the option {name}")
    matrix = program.matrix
    rows, columns = matrix.shape
    lower = np.where(np.arange(rows) < program.equations, program.limits, -np.inf)
    # passModel takes no keywords. Its arguments are the sizes, format, sense and objective offset;
    # the costs and the bounds of columns and rows; and the matrix and which columns are integer.
    status = highs.passModel(
        *(columns, rows, matrix.nnz, int(MatrixFormat.kRowwise), int(ObjSense.kMaximize), 0.0),
        *(program.objective, np.zeros(columns), program.upper, lower, program.limits),
        *(matrix.indptr, matrix.indices, matrix.data, np.full(columns, int(program.integer))),
    )
    _check_status(status, "the model")
    return highs


def _check_status(status: HighsStatus, what: str) -> None:
    """Raise RunError unless HiGHS accepted `what`."""
    if status != HighsStatus.kOk:
        raise RunError(f"HiGHS did not accept {what}")


def _add_callbacks(highs: Highs, report: Callable[[Answer], None]) -> None:
    """Report each better solution and each better bound as HiGHS finds it."""
    latest = Answer()

    def on_solution(event: Any) -> None:
        nonlocal latest
        report(latest := latest._replace(values=np.array(event.data_out.mip_solution)))

    def on_bound(event: Any) -> None:
        nonlocal latest
        if event.data_out.mip_dual_bound < latest.bound:
            report(latest := latest._replace(bound=event.data_out.mip_dual_bound))

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_bound)


def _run_in_subprocess(program: Program, deadline: float, controls: Controls) -> Answer:
    """Run HiGHS in a process that can be stopped, and return the last answer that it saved."""
    with temporary_folder() as folder:
        job, answer, log = (folder / file for file in ("job", "answer", "log"))
        job.write_bytes(pickle.dumps((program, deadline, controls)))
        answer.write_bytes(pickle.dumps(Answer()))
        command = python_command(__name__, "_main", folder)
        with log.open("wb") as out, suppress(subprocess.TimeoutExpired):
            left = max(deadline + GRACE_SECONDS - monotonic(), 0)
            timeout = left if left < 4e6 else None  # Windows counts milliseconds in 32 bits
            if status := subprocess.call(command, stdout=out, stderr=out, timeout=timeout):
                cause = log.read_text(errors="replace").strip().rpartition("\n")[2]
                raise RunError(f"the HiGHS process ended with exit status {status}. {cause}")
        return pickle.loads(answer.read_bytes())


def _main(place: str) -> None:
    """Solve the job in this folder, and save each answer there."""
    folder = Path(place)

    def report(answer: Answer) -> None:
        (folder / "next").write_bytes(pickle.dumps(answer))
        (folder / "next").replace(folder / "answer")  # this process may be stopped at any moment

    program, deadline, controls = pickle.loads((folder / "job").read_bytes())
    answer = _run_in_process(program, deadline, controls, report)
    if answer.values is not None or answer.finished:
        report(answer)
