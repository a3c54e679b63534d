import pandas as pd
import pytest

from semiopp.output.tagged_cells import definitions


def test_each_exponent_lands_under_its_own_trace_algorithm_and_size():
    powers = {
        (trace, name): {"workers": n + t, "tasks": n / 2, "paths": t}
        for n, name in enumerate(["Semi_opt", "LPR", "BPT"], 1)
        for t, trace in enumerate(["NCCU", "GeoLife"])
    }
    rows = [
        (trace, name, size, value, noise * value**power)
        for (trace, name), sizes in powers.items()
        for size, power in sizes.items()
        for value in (10, 20, 80)
        for noise in (0.5, 1, 9)
    ]
    times = pd.DataFrame(rows, columns=["trace", "algorithm", "parameter", "value", "seconds"])
    found = definitions("14_heuristics.ipynb").exponents(times).to_dict("index")
    assert found == {curve: pytest.approx(sizes) for curve, sizes in powers.items()}
