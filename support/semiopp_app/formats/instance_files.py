"""An instance from whichever files hold it."""

from dataclasses import replace
from pathlib import Path

from semiopp.problem import Instance
from semiopp_app.formats.bulk import without_collection
from semiopp_app.formats.documents import read_json
from semiopp_app.formats.instance_json import instance_from_dict
from semiopp_base import InputError, limits
from semiopp_readers import PARQUET, FilePath, as_option, stem, suffix

TABLES = (".csv", ".tsv", ".txt", *PARQUET)


@without_collection()
def read_instance(
    path: FilePath,
    paths: FilePath | None = None,
    *,
    budget: float | None = None,
    radius: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    axes: str = "auto",
) -> Instance:
    """Read an instance from a JSON file, or from a table of tasks and a table of paths.

    Tables are CSV, TSV or Parquet files. docs/files.md describes the formats.

    Args:
        path: A JSON file, a folder that holds tasks.csv and paths.csv, or the table of tasks.
        paths: The table of paths, if `path` is the table of tasks.
        budget: The incentive budget B. Tables need one. It replaces that of a JSON file.
        radius: For tables only. If given, a path has the tasks within this many metres of its line.
        encoding: The encoding of text files, such as "cp1251". By default it is detected.
        decimal: The decimal mark of the tables, "point" or "comma". It is needed only if a number
            such as 1,234 is ambiguous and the other numbers do not settle it.
        axes: "swapped" if the columns of latitude and longitude (or x and y) have changed places,
            or "as_named" if they have not. With "auto", tables that look swapped are refused.

    Raises:
        InputError: A file cannot be used. The message names the file, the place and the cause.
    """
    files = files_of(path, paths)
    if len(files) == 2:
        from semiopp_app.formats.instance_tables import instance_from_tables

        return instance_from_tables(
            files[0], files[1], budget, radius, encoding=encoding, decimal=decimal, axes=axes
        )
    if radius is not None or decimal or axes == "swapped":
        raise InputError(f"{path}: --radius, --decimal and --axes are for tables, not for JSON")
    with limits.within_memory(path):
        instance = instance_from_dict(read_json(path, encoding), source=path)
    return instance if budget is None else replace(instance, budget=as_option("budget", budget))


def files_of(path: FilePath, paths: FilePath | None = None) -> list[FilePath]:
    """Return an instance's files: one JSON file, or the tables of tasks and of paths."""
    if paths is not None:
        if suffix(path) == ".json":
            raise InputError(f"{path}: an instance is one JSON file, or two tables")
        return [path, paths]
    if Path(path).is_dir():
        return [_table_in(Path(path), name) for name in ("tasks", "paths")]
    if suffix(path) in TABLES and suffix(path) != ".txt" and Path(path).exists():
        raise InputError(f"{path}: name both tables, tasks and then paths, or their folder")
    return [path]


def _table_in(folder: Path, name: str) -> Path:
    found = sorted(f for f in folder.iterdir() if stem(f).lower() == name and suffix(f) in TABLES)
    if not found:
        raise InputError(f"{folder}: the folder holds no {name}.csv")
    if found[1:]:
        both = f"{found[0].name} and {found[1].name}"
        raise InputError(f"{folder}: it holds both {both}; name the two tables to use")
    return found[0]
