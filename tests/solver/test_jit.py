import subprocess
import sys


def test_after_warming_up_no_kernel_is_left_to_load():
    code = """
import gc, numba
from semiopp.solver.search import warm_up
warm_up()
for f in gc.get_objects():
    if isinstance(f, numba.core.dispatcher.Dispatcher) and f.__module__.startswith("semiopp"):
        if not f.targetoptions.get("no_cpython_wrapper"):
            print(len(f.signatures))
"""
    counts = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert set(counts) == {"1"}
