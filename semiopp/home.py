"""Where the project's folders are, in a checkout and for an installed package."""

import os
from pathlib import Path

from semiopp_base import InputError

PACKAGE = Path(__file__).resolve().parent
NUMBERED = "[0-9][0-9]_*.ipynb"
LAST_OF_THE_PAPER = "08"  # the notebooks with higher numbers are our further studies
COPIES = ("*-Copy[0-9]*", "* copy*", "* - Copy*", "* ([0-9])*")  # as editors and systems name them
MANIFEST = ".written.json"  # in each output folder, the list of the files that runs wrote there


def home() -> Path:
    """The folder with data/ and build/: the nearest that holds our notebooks, else this one."""
    if named := os.environ.get("SEMIOPP_HOME"):
        return Path(named).resolve()
    here = Path.cwd()
    return next((folder for folder in (here, *here.parents) if has_notebooks(folder)), here)


def has_notebooks(folder: Path) -> bool:
    """Whether a folder is a checkout, or one that `semiopp init` has made."""
    is_output = (folder / MANIFEST).exists()
    return (folder / "notebooks" / "00_problem.ipynb").is_file() and not is_output


def cache_folder() -> Path:
    """Where routes and finished trials are kept. Deleting it costs only time."""
    folder = Path(os.environ.get("SEMIOPP_CACHE") or home() / "data" / "cache").resolve()
    require_writable(folder, "SEMIOPP_CACHE")
    return folder


def require_writable(folder: Path, setting: str) -> None:
    """Refuse a folder, which need not exist yet, if no files can be written to it."""
    existing = next(
        (path for path in (folder, *folder.parents) if os.access(path, os.F_OK)), folder
    )
    if not (existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)):
        raise InputError(f"cannot write to {folder}; name another folder with {setting}")


def raw_folder() -> Path:
    """Where traces are looked for, and downloaded to, when no folder is named."""
    return home() / "data" / "raw"


def shipped_notebooks() -> Path:
    """The notebooks that came with this copy of the package."""
    in_wheel = PACKAGE / "_notebooks"
    return in_wheel if in_wheel.is_dir() else PACKAGE.parent / "notebooks"


def notebooks_folder() -> Path:
    """The notebooks that a run executes: the user's, else those of the package."""
    return home() / "notebooks" if has_notebooks(home()) else shipped_notebooks()


def find_notebooks(folder: Path | None = None) -> list[Path]:
    """The numbered notebooks of a folder, which by default is `notebooks_folder`."""
    numbered = (folder or notebooks_folder()).glob(NUMBERED)
    return sorted(file for file in numbered if not any(map(file.match, COPIES)))


def committed_results() -> Path:
    """The folder with the committed results: the user's, else the copy of the package."""
    folders = home() / "data/results", PACKAGE / "_results", PACKAGE.parent / "data/results"
    return next((folder for folder in folders if folder.is_dir()), folders[0])
