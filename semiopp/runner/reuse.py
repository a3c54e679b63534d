"""Taking a notebook's outputs from an earlier run, if nothing that they depend on has changed.

Only a notebook with a cell tagged `self-contained` is reused. The tag promises that it reads
nothing but the traces, the parameters, the package and the results of the notebooks before it.
"""

import os
import platform
import zipfile
from collections.abc import Callable
from hashlib import sha256
from importlib import metadata
from pathlib import Path

import nbformat

from semiopp.fingerprints import PACKAGE, digest
from semiopp.io.files.atomic import replacing
from semiopp.runner.output import Output
from semiopp.runner.trials.store import Store

TAG = "self-contained"


def describe_software() -> str:
    """Hash Python's version, every installed library's, the package's files and Gurobi's setup."""
    libraries = sorted(f"{each.name} {each.version}" for each in metadata.distributions())
    files = sorted(PACKAGE.rglob("*.py"))
    licence = sorted(item for item in os.environ.items() if item[0].startswith("GRB_"))
    return digest(platform.platform(), platform.python_version(), libraries, _hash(files), licence)


def reuse_or_execute(
    notebook: Path, stage: Path, inputs: str, execute: Callable[[], None], rerun: bool
) -> bool:
    """Bring a notebook's outputs into the run's folder. Return whether they were reused.

    `inputs` is a hash of all that the run depends on. `rerun` executes the notebook anyway.
    """
    if (cells := _cells_if_self_contained(notebook)) is None:
        execute()
        return False
    earlier = [*sorted(stage.glob("results/*")), *stage.glob("contents.json")]
    key = digest(inputs, notebook.name, cells, _hash(earlier))
    archive = Store().folder / "notebooks" / f"{key}.zip"  # so it is deleted with the trials
    if not rerun and _unpack(archive, stage):
        return True
    before = _stamps(stage)
    execute()
    if not Output(stage).failed_trials():  # the next run tries those again
        with replacing(archive) as scratch, zipfile.ZipFile(scratch, "w") as packed:
            for file, _ in sorted(_stamps(stage).items() - before.items()):
                packed.write(file, file.relative_to(stage))
    return False


def _cells_if_self_contained(notebook: Path) -> list[tuple[str, str, list[str]]] | None:
    try:
        cells = nbformat.read(notebook, as_version=4).cells
        found = [(c.cell_type, c.source, list(c.metadata.get("tags", ()))) for c in cells]
    except (ValueError, AttributeError, nbformat.ValidationError):
        return None  # executing it will name the fault
    return found if any(TAG in tags for _, _, tags in found) else None


def _unpack(archive: Path, stage: Path) -> bool:
    """Unpack an archive, and return False if it is missing or damaged."""
    try:
        with zipfile.ZipFile(archive) as packed:
            if packed.testzip() is not None:
                return False
            packed.extractall(stage)
    except (FileNotFoundError, zipfile.BadZipFile):
        return False
    return True


def _stamps(stage: Path) -> dict[Path, tuple[int, int, int]]:
    """Each file with what tells a new version of it. An atomic write changes the inode."""
    stats = {file: file.stat() for file in stage.rglob("[!.]*") if file.is_file()}
    return {file: (stat.st_ino, stat.st_size, stat.st_mtime_ns) for file, stat in stats.items()}


def _hash(files: list[Path]) -> list[tuple[str, str]]:
    return [(file.name, sha256(file.read_bytes()).hexdigest()) for file in files if file.is_file()]
