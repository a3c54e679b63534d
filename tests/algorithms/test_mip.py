import errno
import math
import subprocess
import sys
from time import monotonic
from types import SimpleNamespace

import highspy
import pytest

from semiopp import InputError, RunError, solve
from semiopp.algorithms.branch_and_cut import branch_and_cut
from semiopp.algorithms.mip import on_either, scaled
from semiopp.algorithms.model import build_model
from semiopp.teaching import tiny_instance
from semiopp_search.controls import Controls
from semiopp_search.mip import gurobi, highs
from tests.licence import SOLVERS, needs_gurobi
from tests.tiny import crowded

EXACT = ["semi_plain", "semi_opt"]


class GurobiError(Exception):
    pass


def refusing(message):
    def refuse(*args, **kwargs):
        raise GurobiError(message)

    return refuse


@pytest.fixture
def install(monkeypatch):
    """Put something else in gurobipy's place."""
    gurobi._environment.cache_clear()
    yield lambda module: monkeypatch.setitem(sys.modules, "gurobipy", module)
    gurobi._environment.cache_clear()


EXPIRED = SimpleNamespace(GurobiError=GurobiError, Model=None, Env=refusing("License expired"))


@pytest.mark.parametrize("algorithm", EXACT)
@pytest.mark.parametrize(("module", "cause"), [(None, "not installed"), (EXPIRED, "expired")])
def test_without_gurobi(install, algorithm, module, cause):
    install(module)
    solution = solve(tiny_instance(), algorithm)
    assert (solution.quality, solution.optimal) == (430, True)
    assert solution.solver != "gurobi"
    for name in (algorithm, "lpr"):
        with pytest.raises(InputError, match=f'{cause}.*Choose "highs" or "auto"'):
            solve(tiny_instance(), name, solver="gurobi")


@pytest.fixture
def small_licence(monkeypatch):
    import gurobipy

    class Refusing(gurobipy.Model):
        def optimize(self):
            raise gurobipy.GurobiError(10010, "Model too large for size-limited license")

    monkeypatch.setattr(gurobipy, "Model", Refusing)


@needs_gurobi
@pytest.mark.parametrize("algorithm", EXACT)
def test_a_licence_that_refuses_the_size(small_licence, algorithm):
    solution = solve(tiny_instance(), algorithm)
    assert (solution.quality, solution.optimal) == (430, True)
    assert solution.solver != "gurobi"
    with pytest.raises(InputError, match="too large"):
        solve(tiny_instance(), algorithm, solver="gurobi")


@needs_gurobi
def test_no_large_model_is_built_for_a_small_licence(small_licence):
    asked = []
    on_either(crowded(70), "auto", asked.append)
    assert asked == ["highs"]


@needs_gurobi
def test_auto_is_gurobi_for_the_optimum_and_highs_for_lpr():
    assert solve(tiny_instance(), "semi_opt").solver == "gurobi"
    assert solve(tiny_instance(), "lpr").solver == "highs"
    assert solve(tiny_instance(), "lpr", solver="gurobi").solver == "gurobi"


@pytest.mark.parametrize("solver", SOLVERS)
def test_nothing_is_printed_and_no_other_heavy_library_is_loaded(solver):
    code = f"""if True:
        import sys, semiopp
        from semiopp.teaching import tiny_instance
        semiopp.solve(tiny_instance(), "bpt")
        assert not {{"numba", "scipy", "highspy", "gurobipy"}} & set(sys.modules)
        for name in ("semi_plain", "lpr"):
            semiopp.solve(tiny_instance(), name, solver={solver!r})
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_an_option_that_highs_refuses_is_an_error(monkeypatch):
    monkeypatch.setitem(highs.OPTIONS, "mip_abs_gap", -1.0)
    with pytest.raises(RunError, match="mip_abs_gap"):
        solve(tiny_instance(), "semi_plain", solver="highs")


def test_an_unexpected_status_is_an_error(monkeypatch):
    monkeypatch.setitem(highs.OPTIONS, "simplex_iteration_limit", 0)
    with pytest.raises(RunError, match="Iteration limit"):
        solve(crowded(5), "lpr")


def test_other_code_may_use_highs_with_more_threads():
    def theirs():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 2)
        other.addVariable(ub=1, obj=-1)
        return other.run()

    highspy.Highs.resetGlobalScheduler(True)
    assert theirs() == highspy.HighsStatus.kOk
    assert solve(tiny_instance(), "semi_plain", solver="highs").quality == 430
    assert theirs() == highspy.HighsStatus.kOk
    highspy.Highs.resetGlobalScheduler(True)


def test_a_large_model_with_a_time_limit_is_solved_in_another_process(monkeypatch):
    monkeypatch.setattr(highs, "MAX_VARIABLES_IN_PROCESS", 0)
    monkeypatch.setattr(highs, "_run_in_process", None)
    solution = solve(tiny_instance(), "semi_plain", solver="highs", time_limit=1e200)
    assert (solution.quality, solution.optimal) == (430, True)


def test_a_process_that_overruns_is_stopped(monkeypatch):
    monkeypatch.setattr(highs, "MAX_VARIABLES_IN_PROCESS", 0)
    monkeypatch.setattr(highs, "GRACE_SECONDS", -1000)  # the process believes that it has time
    solution = branch_and_cut(crowded(40), "highs", monotonic() + 1000)
    assert (solution.quality, solution.optimal) == (0, False)


def test_a_stopped_process_may_still_hold_its_files(monkeypatch, tmp_path):
    def held(path, *_, **__):
        raise OSError(errno.EBUSY, "used by another process", path)

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("os.unlink", held)
    test_a_process_that_overruns_is_stopped(monkeypatch)
    assert list(tmp_path.glob("*/log"))


def test_progress_is_reported_with_true_bounds():
    program = scaled(build_model(crowded(5)), integer=True)
    reports = []
    final = highs._run_in_process(program, math.inf, Controls(), reports.append)
    found = [program.objective @ r.values for r in reports if r.values is not None]
    assert max(found) == pytest.approx(final.bound)
    assert final.bound * (1 - 1e-9) <= min(report.bound for report in reports) < math.inf
