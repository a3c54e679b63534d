"""The declaration as --help text and as the reference page. `make docs` writes the page."""

import textwrap
from collections.abc import Mapping
from typing import Any

from semiopp.parameters.declared import DECLARED, as_text

STAGES = {
    "instance": "Instances",
    "experiment": "Experiments",
    "routes": "Preprocessing",
    "file": "Reading your own traces",
}

INTRODUCTION = """\
# Parameters

<!-- Written by `make docs` from semiopp/parameters/declared.py. -->

| Where | How |
|---|---|
| make | `make reproduce SET="budget=500 workers=40"` or `PARAMS=file.yaml` |
| command line | `semiopp reproduce --set budget=500 workers=40` or `--params file.yaml` |
| a notebook's `parameters` cell | `budget = 500`, or `settings = "budget=500 workers=40"` |
| papermill | `-p budget 500`, or `-p settings "budget=500 workers=40"` |
| Python | `semiopp.Parameters(budget=500, workers=40)` |

A parameter file holds `name: value` lines, and an earlier run's `record.json` serves as one.
`SET` wins over the file, and the file over the profile (`quick` sets `trials=3 time_limit=10`).
In a notebook, `settings` wins over the named values, and those over the profile. `make reproduce`
gives every notebook the parameters of the run, and refuses a notebook that sets other ones.
An unknown name or a value out of range is refused before any work starts.
A parameter that [has no effect](experiments.md#parameters-without-effect) gives a warning.
[The paper's gaps](paper.md) gives the reasons for our choices.
"""


def _rows(stage: str) -> list[tuple[str, ...]]:
    return [
        (name, as_text(f.default), about["kind"].text, about["source"], _meaning(about))
        for name, f in DECLARED.items()
        if (about := f.metadata)["stage"] == stage
    ]


def _meaning(about: Mapping[str, Any]) -> str:
    conditions = " and ".join(condition.text for condition in about["needs"])
    return f"{about['meaning']} It needs {conditions}." if conditions else about["meaning"]


def help_text() -> str:
    lines = ["parameters, with their defaults:"]
    for stage in STAGES:
        for name, default, kind, source, meaning in _rows(stage):
            entry = f"  {f'{name}={default}':<22}{meaning} ({kind}; {source})"
            lines.append(textwrap.fill(entry, 100, subsequent_indent=" " * 24))
    return "\n".join(lines)


def page() -> str:
    lines = [INTRODUCTION]
    for stage, title in STAGES.items():
        lines += [
            f"## {title}\n",
            "| Name | Default | Range | Source | Meaning |",
            "|---" * 5 + "|",
        ]
        for name, default, *rest in _rows(stage):
            lines.append(f"| `{name}` | {default or 'none'} | {' | '.join(rest)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    print(page(), end="")
