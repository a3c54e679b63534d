"""Resolving the lock file, and checking what it and pyproject.toml promise."""

from __future__ import annotations

import os
from itertools import product
from pathlib import Path

from scripts.environment import LOCK, compile_if_python_will_not
from scripts.interpreters import VERSIONS
from scripts.processes import ROOT, VENV, Failure, output_of, program, run

BOOK_LOCK = ROOT / "docs" / "book" / "requirements.lock"
ARTICLE_LOCK = ROOT / "docs" / "article" / "requirements.lock"
PLATFORMS = {  # uv's name, and the oldest macOS
    "Linux, x86-64": ("x86_64-manylinux_2_28", ""),
    "Linux, ARM": ("aarch64-manylinux_2_28", ""),
    "macOS 14, Apple silicon": ("aarch64-apple-darwin", "14.0"),
    "macOS 12, Intel": ("x86_64-apple-darwin", "12.0"),
    "Windows, x86-64": ("x86_64-pc-windows-msvc", ""),
}


def lock() -> None:
    """Resolve the lock files again, and copy the pins to environment.yml"""
    what = ["pyproject.toml", "--all-extras", "--group=checkout", "--only-binary=:all:"]
    where = ["--universal", f"--python-version={VERSIONS[-1]}"]
    form = ["--quiet", "--no-header", "--no-annotate", "--output-file"]
    left_out = [f"--no-emit-package={name}" for name in ("python-igraph", "igraph", "texttable")]
    run(program("uv"), "pip", "compile", *what, *where, *form, LOCK, *left_out)

    # The book's lock file has only what it needs beyond the main one.
    what = ["--group=book", "--only-binary=:all:", "--constraints", LOCK]
    everywhere = [pin for pin in LOCK.read_text().splitlines() if "python_full_version" not in pin]
    left_out = [f"--no-emit-package={pin.split('==')[0]}" for pin in everywhere]
    run(program("uv"), "pip", "compile", *what, *where, *form, BOOK_LOCK, *left_out)
    run(program("uv"), "pip", "compile", "--group=article", *where, *form, ARTICLE_LOCK)

    conda = ROOT / "environment.yml"
    head, pip, _ = conda.read_text().partition("  - pip:\n")
    pins = [pin for pin in LOCK.read_text().splitlines() if not pin.startswith("scikit-mobility==")]
    lines = "".join(f'      - "{pin}"\n' for pin in [*pins, "--editable ."])
    (VENV / conda.name).write_bytes((head + pip + lines).encode())
    (VENV / conda.name).replace(conda)


def wheels() -> None:
    """Check that the lock file has wheels for every supported system and Python"""
    command = [program("uv"), "pip", "install", "--dry-run", "--no-deps", "--only-binary=:all:"]
    command += ["--target", ROOT / "build" / "wheels", "--python", program("python"), "-r", LOCK]
    missing = 0
    for (system, (platform, macos)), version in product(PLATFORMS.items(), VERSIONS):
        os.environ["MACOSX_DEPLOYMENT_TARGET"] = macos
        target = [f"--python-platform={platform}", f"--python-version={version}"]
        try:
            output_of(*command, *target, cwd=ROOT.parent)
            print(f"{system}, Python {version}: every package has a wheel")
        except Failure as error:
            print(f"{system}, Python {version}: {error}")
            missing += 1
    if missing:
        raise Failure("wheels are missing; add a constraint to pyproject.toml, and lock again", 1)


def lowest() -> None:
    """Run the tests with the lowest version of each dependency that pyproject.toml allows"""
    uv, venv = program("uv"), ROOT / "build" / "lowest"
    run(uv, "venv", "--clear", "--no-project", f"--python={VERSIONS[-1]}", venv)
    install = [uv, "pip", "install", "--python", program("python", venv), "--only-binary=:all:"]
    package = ["--editable", ROOT, "-r", ROOT / "pyproject.toml", "--all-extras"]
    run(*install, "--resolution=lowest-direct", *package, cwd=ROOT.parent)
    run(*install, "--group", f"{ROOT / 'pyproject.toml'}:test", cwd=ROOT.parent)
    compile_if_python_will_not(venv)
    run_tests(venv)


def run_tests(venv: Path, *options: str) -> None:
    os.environ["PYTHONUTF8"] = "1"  # the tests read and write text without naming the encoding
    in_parallel = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
    run(program("python", venv), "-m", "pytest", *in_parallel, *options)
