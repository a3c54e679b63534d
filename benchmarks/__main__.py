"""python -m benchmarks [--files FILE_OR_FOLDER ...] [--rows ROW ...] [--quick] [--out FOLDER]"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.cases import ROWS, Case, from_files, generated
from semiopp import InputError
from semiopp.home import home


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Measure our solver.")
    parser.add_argument("--files", nargs="+", type=Path, default=[], help="further instances")
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=ROWS, help="only these rows")
    parser.add_argument("--quick", action="store_true", help="small instances and short limits")
    parser.add_argument("--out", type=Path, default=home() / "build" / "bench")
    args = parser.parse_args(arguments)
    try:
        given = list(from_files(args.files))
        args.out.mkdir(parents=True, exist_ok=True)
    except (InputError, OSError) as error:
        print(f"benchmarks: {error}", file=sys.stderr)
        return 2

    import pandas as pd
    from tqdm import tqdm

    from benchmarks.page import write_page

    records = tqdm(
        _measure([row for row in ROWS if row in args.rows], given, args.quick), unit=" runs"
    )
    print(write_page(pd.DataFrame(list(records)), args.out, args.quick))
    print(f"\nThe whole page is {args.out / 'performance.md'}")
    return 0


def _measure(rows: list[str], given: list[Case], quick: bool) -> Iterator[dict]:
    from benchmarks import cpsat
    from benchmarks.measure import measure, measure_city
    from semiopp.algorithms.search import warm_up

    if not cpsat.installed():
        print("OR-Tools is not installed, so CP-SAT is left out.", file=sys.stderr)
    warm_up()
    for row in rows:
        if row == "city":
            yield from measure_city(quick)
        for case in [*(case for case in given if case.row == row), *generated(row, quick)]:
            yield from measure(case, quick)


if __name__ == "__main__":
    sys.exit(main())
