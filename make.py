"""Set up and run this project with nothing but Python: python make.py TARGET [NAME=value ...]

The Makefile calls this file, so `python make.py reproduce` and `make reproduce` do the same.
It must start on any Python from 3.8 on, and so imports only the standard library.
"""

from __future__ import annotations

import os
import sys
from glob import glob
from pathlib import Path

from scripts import dependencies
from scripts.environment import install, set_up
from scripts.processes import ROOT, VENV, Failure, output_of, program, run, say

WHERE = ("TRACES", "PROFILE", "OUT", "CORES", "SCHEDULER")
WHAT = ("SET", "PARAMS")
VARIABLES = (*WHERE, *WHAT, "ONLY", "VARY", "VALUES", "BY", "RUN", "FILES", "PYTHON")
FIRST_NOTEBOOK = "notebooks/00_problem.ipynb"


def flags(*names: str) -> list[str]:
    """Turn the variables that have a value into flags: OUT=x becomes --out=x."""
    return [f"--{name.lower()}={os.environ[name]}" for name in names if os.environ.get(name)]


def semiopp(*arguments: str) -> None:
    """Run the `semiopp` command on this checkout. Relative paths start at the current folder."""
    os.environ.setdefault("SEMIOPP_HOME", str(ROOT))
    callers = [os.getpid(), os.getppid()] if "MAKELEVEL" in os.environ else [os.getpid()]
    os.environ["SEMIOPP_ENDS_WITH"] = " ".join(map(str, callers))  # also if they are killed
    run(program("semiopp"), *arguments, cwd=Path.cwd())


def setup() -> None:
    """Install the locked versions into .venv (PYTHON); every other target does so too"""


def paper() -> None:
    """Run notebooks 00 to 08; write Fig. 2 and a report (TRACES, PROFILE, SET, PARAMS, OUT)"""
    semiopp("paper", *flags(*WHERE, *WHAT, "ONLY"))


def reproduce() -> None:
    """The same with every notebook, also those of our further studies, or with those in ONLY"""
    semiopp("reproduce", *flags(*WHERE, *WHAT, "ONLY"))


def sweep() -> None:
    """Vary parameters (VARY=budget VALUES="250 500" BY="workers 10 20", and as for paper)"""
    semiopp("sweep", *flags("VARY", "VALUES", "BY", *WHERE, *WHAT))


def verify() -> None:
    """Compare a fresh run, or the finished one in RUN, with the committed results"""
    semiopp("verify", *flags(*WHERE, *WHAT, "ONLY", "RUN"))


def figures() -> None:
    """Redraw the figures from the committed results, or those of the run in OUT"""
    out = os.environ.get("OUT")
    semiopp("figures", *(["--", out] if out else []))


def notebooks() -> None:
    """Reproduce, and renew the notebooks' outputs, data/results and figures (TRACES)"""
    semiopp("reproduce", "--refresh-notebooks", *flags(*WHERE, *WHAT, "ONLY"))


def lab() -> None:
    """Open the notebooks in JupyterLab (TRACES)"""
    if traces := os.environ.get("TRACES"):
        os.environ["SEMIOPP_LAB_TRACES"] = str(Path(traces).expanduser().absolute())
    os.environ["JUPYTER_PATH"] = str(VENV / "share" / "jupyter")  # our kernel comes first
    run(program("python"), "-m", "jupyterlab", f"--LabApp.default_url=/lab/tree/{FIRST_NOTEBOOK}")


def test() -> None:
    """Run the quick tests"""
    dependencies.run_tests(VENV, "-m", "not slow")


def test_all() -> None:
    """Run all tests, also whole notebooks and the manual's examples"""
    dependencies.run_tests(VENV)


def lint() -> None:
    """Run ruff, mypy and import-linter"""
    run(program("ruff"), "check", ".")
    run(program("ruff"), "format", "--check", ".")
    run(program("mypy"))
    run(program("lint-imports"), "--no-cache", "--no-logo")


def book() -> None:
    """Build the committed notebooks and the manual into a site (OUT); it executes nothing"""
    if not install("-r", dependencies.BOOK_LOCK):
        raise Failure("Sphinx could not be installed")
    site = Path(os.environ.get("OUT") or ROOT / "build" / "book").absolute()
    strictly = ["--fail-on-warning", "--fresh-env", "--write-all", "--quiet"]
    folders = ["--conf-dir=docs/book", "--doctree-dir=build/doctrees", ".", site]
    run(program("python"), "-m", "sphinx", *strictly, *folders)
    print(f"The book: {site / 'index.html'}")


def article() -> None:
    """Build docs/article.pdf (or OUT) from the committed results and figures"""
    if not install("-r", dependencies.ARTICLE_LOCK):
        raise Failure("typst could not be installed")
    target = Path(os.environ.get("OUT") or ROOT / "docs" / "article.pdf").absolute()
    run(program("python"), "docs/article/build.py", target)
    print(f"The article: {target}")


def bench() -> None:
    """Measure our solver beside HiGHS and CP-SAT (FILES, PROFILE, OUT)"""
    if not install("-r", ROOT / "benchmarks" / "requirements.lock"):
        say("OR-Tools could not be installed; going on without CP-SAT.")
    files = os.environ.get("FILES", "").split()
    arguments = ["--files", *(f for pattern in files for f in _matching(pattern))] if files else []
    arguments += ["--quick"] if os.environ.get("PROFILE") == "quick" else []
    run(program("python"), "-m", "benchmarks", *arguments, *flags("OUT"))


def _matching(pattern: str) -> list[str]:
    """Expand wildcards as a shell does."""
    return sorted(glob(pattern)) or [pattern]  # noqa: PTH207 (Path.glob takes no absolute pattern)


def docs() -> None:
    """Rewrite the reference pages: the parameters, the Python API and the index of outputs"""
    index = "from semiopp_app.report.outputs import page; print(page(), end='')"
    pages = {
        "parameters.md": ["-m", "semiopp_app.reference"],
        "api.md": ["docs/api.py"],
        "outputs.md": ["-c", index],
    }
    for name, command in pages.items():
        (VENV / name).write_text(output_of(program("python"), "-X", "utf8", *command), "utf-8")
        (VENV / name).replace(ROOT / "docs" / name)


TARGETS = {
    target.__name__.replace("_", "-"): target
    for target in (
        *(setup, paper, reproduce, sweep, verify, figures, notebooks, lab, test, test_all, lint),
        *(book, article, bench, docs, dependencies.lock, dependencies.wheels, dependencies.lowest),
    )
}


def parse(arguments: list[str]) -> tuple[list[str], dict[str, str]]:
    """Split a command line into targets and variables, and refuse unknown ones."""
    targets = [word for word in arguments if "=" not in word]
    variables = dict(word.split("=", 1) for word in arguments if "=" in word)
    for name in variables:
        if name not in VARIABLES and not name.startswith("SEMIOPP_"):
            raise Failure(
                f"unknown variable {name}; use {' '.join(VARIABLES)}. "
                'A parameter goes in SET="name=value"'
            )
    for name in targets:
        if name not in (*TARGETS, "help", "--help", "-h"):
            raise Failure(
                f"unknown target {name}; use {' '.join(TARGETS)}. "
                'A value with spaces goes in quotes: VALUES="250 500"'
            )
    return targets or ["help"], variables


def main(arguments: list[str]) -> int:
    try:
        targets, variables = parse(arguments)
        os.environ.update(variables)
        for name in targets:
            if name in TARGETS:
                if name != "lock" or not program("uv").exists():  # the old lock may not install
                    set_up()
                TARGETS[name]()
            else:
                print("Usage: make TARGET [NAME=value ...], or python make.py in place of make\n")
                print("\n".join(f"{name:12}{target.__doc__}" for name, target in TARGETS.items()))
    except (Failure, OSError) as error:
        if str(error):
            say(f"error: {error}")
        return getattr(error, "status", 2)
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
