"""A sweep's question in its record, from which the command repeats it."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from semiopp.algorithms.own import name_of
from semiopp.experiments.asking import Question
from semiopp.experiments.axes import Axis
from semiopp.parameters import Parameters
from semiopp.parameters.declared import DECLARED, as_text, clean
from semiopp.traces.loading import CAMPUS, CITY
from semiopp.traces.sources import Source
from semiopp_app.record import write_record
from semiopp_base.errors import InputError
from semiopp_readers.text import read_text


def write(results: Path, question: Question, notes: Iterable[str]) -> None:
    """Write record.json, with the axes, the algorithms, and the functions that it cannot hold."""
    first, *further = question.axes
    functions = [f"draw={name_of(question.draw)}"] if question.draw else []
    functions += [f"the algorithm {each.label}" for each in question.contenders if not each.name]
    functions += [f"the measure {name}" for name in question.measures]
    about = {
        "vary": first.name,
        "values": list(map(as_text, first.changes)),
        "by": {axis.name: list(map(as_text, axis.changes)) for axis in further},
        "cases": {axis.name: _cases(axis) for axis in question.axes if axis.has_cases},
        "held_in_draw": {name: _text(name, value) for name, value in question.fixed.items()},
        "contenders": {each.label: each.name for each in question.contenders},
        "functions": functions,
        "own_draw": question.draw is not None,
        "notes": list(notes),
        "warnings": question.warnings,
    }
    write_record(results, _parameters(question), question.routes, command="sweep", **about)


def _cases(axis: Axis) -> dict[str, dict[str, str]]:
    return {
        as_text(label): {name: _text(name, value) for name, value in changes.items()}
        for label, changes in axis.changes.items()
    }


def _text(name: str, value: Any) -> str:
    if name in DECLARED:
        return as_text(clean(name, value))
    return name_of(value) if callable(value) else as_text(value)


def _parameters(question: Question) -> Parameters:
    """Return the sweep's parameters, and those with which its routes were found beforehand."""
    found_with = {}
    for routes in question.routes:
        auto = CAMPUS if routes.name.endswith("nccu") else CITY
        for name, value in routes.found_with.items():
            if name not in question.varied and value not in (
                auto.get(name),
                DECLARED[name].default,
            ):
                found_with[name] = value
    return question.parameters.but(**found_with)


def read(file: Path | None) -> dict[str, Any]:
    """Return the record of a sweep that is to be repeated."""
    try:
        record = json.loads(read_text(file)) if file else {}
        record["axes"] = {record["vary"]: record["values"]} | record.get("by", {})
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError("give --vary and --values, or a sweep's record.json as --params") from None
    if functions := record.get("functions"):
        raise InputError(
            f"{file}: this sweep had functions that a record cannot hold ({', '.join(functions)}); "
            "to repeat it, run its script or notebook again"
        )
    record["axes"] |= record.get("cases", {})
    return record


def algorithms_of(record: dict[str, Any], parameters: Parameters) -> list[Any] | None:
    """Return the recorded algorithms, and those that the user adds now. Older records list none."""
    if "contenders" not in record:
        return None
    known = [*record["contenders"].values(), *record["parameters"]["algorithms"].split(",")]
    return [*record["contenders"].items(), *(a for a in parameters.algorithms if a not in known)]


def other_data(record: dict[str, Any], question: Question) -> list[str]:
    """Return a sentence for each trace whose files are not those of the recorded sweep."""
    recorded = [trace.get("fingerprint") for trace in record.get("traces", {}).values()]
    return [
        f"{routes.label} has other data than the recorded sweep had, so the results may differ."
        for routes in question.routes
        if recorded and routes.provenance["fingerprint"] not in recorded
    ]


def traces_of(record: dict[str, Any], found: list[Source], are_named: bool) -> list[Source]:
    """Return the record's traces. Other ones serve only if the user has named them."""
    same = [source for source in found if source.label in record["traces"]]
    if len(same) == len(record["traces"]):
        return same
    if not are_named:
        labels = " and ".join(record["traces"])
        raise InputError(f"the recorded sweep ran on {labels}; say with --traces where that is")
    return found
