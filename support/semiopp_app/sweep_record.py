"""A sweep's question in its record, from which the command repeats it."""

import json
from pathlib import Path
from typing import Any

from semiopp.algorithms.own import name_of
from semiopp.experiments.axes import Axis
from semiopp.experiments.design import Design
from semiopp.experiments.sweeps import Sweep
from semiopp.parameters import Parameters
from semiopp.parameters.declared import DECLARED, as_text, clean
from semiopp.statistics import PARADIGMS
from semiopp.traces.loading import CAMPUS, CITY
from semiopp.traces.sources import Source
from semiopp_app.record import write_record
from semiopp_base import InputError, digest
from semiopp_readers import read_text


def write(results: Path, result: Sweep, measure: str, baseline: str | None) -> None:
    """Write record.json, with the axes, the algorithms, and the functions that it cannot hold."""
    design = result.question
    assert design
    first, *further = design.axes
    functions = [f"draw={name_of(design.draw)}"] if design.draw else []
    functions += [f"the algorithm {each.label}" for each in design.methods if not each.name]
    functions += [f"the measure {name}" for name in design.measures]
    given = {name for each in design.settings for name in each.arguments}
    functions += [f"the argument {name}" for name in sorted(given) if not functions]
    about = {
        "vary": first.name,
        "values": list(map(as_text, first.changes)),
        "by": {axis.name: list(map(as_text, axis.changes)) for axis in further},
        "cases": {axis.name: _cases(axis) for axis in design.axes if axis.has_cases},
        "held_in_draw": {name: _text(name, value) for name, value in design.fixed.items()},
        "contenders": {each.label: each.name for each in design.methods},
        "both_paradigms": PARADIGMS[0] in (each.label for each in design.methods),
        "functions": functions,
        "own_draw": design.draw is not None,
        "measure": measure,
        "baseline": baseline,
        "outcome": outcome(result),
        "notes": list(result.notes),
        "warnings": design.warnings,
    }
    write_record(results, _parameters(design), design.routes, command="sweep", **about)


def outcome(result: Sweep) -> str:
    """Hash the quality of every trial."""
    return digest(result.results["quality"].map("{:.9g}".format).tolist())


def _cases(axis: Axis) -> dict[str, dict[str, str]]:
    return {
        as_text(label): {name: _text(name, value) for name, value in changes.items()}
        for label, changes in axis.changes.items()
    }


def _text(name: str, value: Any) -> str:
    if name in DECLARED:
        return as_text(clean(name, value))
    return name_of(value) if callable(value) else as_text(value)


def _parameters(design: Design) -> Parameters:
    """Return the sweep's parameters, and those with which its routes were found beforehand."""
    found_with = {}
    for routes in design.routes:
        auto = CAMPUS if routes.name.endswith("nccu") else CITY
        for name, value in routes.found_with.items():
            if name not in design.varied and value not in (
                auto.get(name),
                DECLARED[name].default,
            ):
                found_with[name] = value
    return design.parameters.but(**found_with)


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


def algorithms_of(record: dict[str, Any], parameters: Parameters) -> dict[str, Any]:
    """Return the recorded algorithms and those that the user adds now, as keywords of a sweep."""
    if "contenders" not in record:  # older records list none
        return {}
    recorded, both = list(record["contenders"].items()), None
    known = [*record["contenders"].values(), *record["parameters"]["algorithms"].split(",")]
    if record.get("both_paradigms"):
        (_, both), _, *recorded = recorded
    added = [name for name in parameters.algorithms if name not in known]
    return {"algorithms": [*recorded, *added], "both_paradigms": both}


def differences(record: dict[str, Any], result: Sweep) -> list[str]:
    """Say where a repeated sweep has other data than the recorded one, or other results."""
    assert result.question
    recorded = [trace.get("fingerprint") for trace in record["traces"].values()]
    sentences = [
        f"{routes.label} has other data than the recorded sweep had."
        for routes in result.question.routes
        if routes.provenance["fingerprint"] not in recorded
    ]
    if record.get("outcome", outcome(result)) != outcome(result):
        sentences.append("These results differ from the recorded ones.")
    return sentences


def traces_of(record: dict[str, Any], found: list[Source], are_named: bool) -> list[Source]:
    """Return the record's traces. Other ones serve only if the user has named them."""
    same = [source for source in found if source.label in record["traces"]]
    if len(same) == len(record["traces"]):
        return same
    if not are_named:
        labels = " and ".join(record["traces"])
        raise InputError(f"the recorded sweep ran on {labels}; say with --traces where that is")
    return found
