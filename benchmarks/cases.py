"""The instances of each row of the table: generated ones, and those of the files given."""

import gzip
import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import generate
from semiopp import InputError, Instance, instance_from_dict, read_instance

ROWS = ("paper-size", "crowded", "medium", "large", "city", "knapsack", "coverage")
GENERATED = "generated"


class Case(NamedTuple):
    """An instance, with its optimum or best known quality if there is one."""

    row: str
    source: str
    name: str
    instance: Instance
    known: float | None = None


def generated(row: str, quick: bool) -> Iterator[Case]:
    """A row's synthetic instances. The city is made by the processes that measure it."""
    if row == "paper-size":
        for seed in range(100, 102 if quick else 112):
            instance = generate.paper_size(seed, (1, 3, 5)[seed % 3], campus=seed % 2 == 1)
            yield Case(row, GENERATED, f"table1-{seed}", instance)
    elif row == "crowded":
        sizes = [(20, 400), (20, 800), (40, 200), (60, 300), (80, 200), (120, 300)]
        for workers, tasks in sizes[: 1 if quick else None]:
            yield Case(row, GENERATED, f"{workers}x{tasks}", generate.crowded(100, workers, tasks))
    elif row in ("medium", "large"):
        workers = {"medium": 200, "large": 1000}[row] // (5 if quick else 1)
        yield Case(row, GENERATED, f"{workers}x{10 * workers}", generate.large(100, workers))
    elif row == "knapsack":
        for items in (100,) if quick else (100, 1000, 5000):
            for kind in (1, 2, 3):
                instance = generate.knapsack(100, items, kind)
                optimum = generate.knapsack_optimum(instance)
                yield Case(row, GENERATED, f"kind{kind}-{items}", instance, optimum)
    elif row == "coverage":
        size = 200 if quick else 800
        yield Case(row, GENERATED, f"coverage-{size}", generate.coverage(100, size, 0.05, 2000))


def from_files(places: list[Path]) -> Iterator[Case]:
    """The instances of these files, and of the JSON and JSON Lines files in these folders."""
    for place in places:
        files = sorted(place.glob("*.json*")) if place.is_dir() else [place]
        if not files:
            raise InputError(f"{place}: no .json, .jsonl or .jsonl.gz file in this folder")
        for file in files:
            if ".jsonl" in file.suffixes:
                yield from _from_lines(file)
            else:
                instance = read_instance(file)
                yield Case(row_of(instance, file.name), file.name, file.stem, instance)


def row_of(instance: Instance, file_name: str = "") -> str:
    """The row whose instances are most like this one. Only a name can say that it is crowded."""
    if file_name.startswith("crowded"):
        return "crowded"
    paths = [path for _, _, path in instance.offers()]
    if len(paths) == 1:
        return "knapsack"
    if len(instance.workers) <= 50:
        return "paper-size"
    if all(sum(task.time for task in path.tasks) <= path.time_budget for path in paths):
        return "coverage"
    return "medium" if len(instance.workers) <= 500 else "large"


def _from_lines(file: Path) -> Iterator[Case]:
    """Each line is {"name", "instance"}, perhaps with "known": {"optimum" or "best_known"}."""
    number = 0
    with (gzip.open if file.suffix == ".gz" else open)(file, "rb") as lines:
        try:
            for number, line in enumerate(lines, 1):
                if line.strip():
                    record = json.loads(line)
                    instance, known = (
                        instance_from_dict(record["instance"]),
                        record.get("known") or {},
                    )
                    value = known.get("optimum", known.get("best_known"))
                    name = str(record.get("name", number))
                    row = row_of(instance, file.name)
                    yield Case(row, file.name, name, instance, value and float(value))
        except (ValueError, KeyError, TypeError, AttributeError, EOFError, OSError) as error:
            cause = f"no {error} in it" if isinstance(error, KeyError) else error
            raise InputError(f"{file}, line {max(number, 1)}: {cause}") from None
