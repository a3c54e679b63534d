"""Telling the user of a parameter that was set, but cannot change the result."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from semiopp.parameters.declared import DECLARED, Parameters, as_text


def unmet_condition(name: str, settings: Sequence[Parameters]) -> str:
    """Name a condition of a parameter that is not met. Return "" if one of the settings meets all.

    Args:
        name: The parameter.
        settings: All parameters at each point of an experiment.
    """
    conditions = DECLARED[name].metadata["needs"]
    unmet = [[each.text for each in conditions if not each.holds(s)] for s in settings]
    fewest = min(unmet, key=len)
    return " and ".join(fewest)


def without_effect(
    names: Iterable[str], settings: Sequence[Parameters], subject: str = "these trials"
) -> list[str]:
    """Return a sentence for each of the named parameters that matters in none of the settings."""
    return [
        no_effect(name, settings[0], subject, f"It matters only with {condition}.")
        for name in names
        if (condition := unmet_condition(name, settings))
    ]


def not_for_these_traces(parameters: Parameters, kinds: Mapping[str, str]) -> list[str]:
    """Return a sentence for each parameter that was set for traces of another kind.

    Args:
        parameters: The parameters that were set.
        kinds: The kind of each trace under its label: "geolife", "nccu" or "own".
    """
    changed, sentences = parameters.changed(), []
    if kinds and "own" not in kinds.values():
        reason = "It says how a trace of your own is read."
        for name in parameters.of_stage("file"):
            if name in changed:
                sentences.append(no_effect(name, parameters, " and ".join(kinds), reason))
    for label, kind in kinds.items():
        if kind == "nccu" and "box" in changed:
            sentences.append(no_effect("box", parameters, label, "All of its area is used."))
    return sentences


def replaced(parameters: Parameters, options: Mapping[str, Any]) -> list[str]:
    """Return a sentence for each parameter that was set, and that a sweep's options replace."""
    changes = {name: value for name, value in options.items() if name in DECLARED}
    changes.pop("algorithms", None)  # as an option, this is a list of all algorithms
    changes.pop("trials", None)  # a sweep's number of trials is stated with its results
    used = parameters.but(**changes)
    names = [name for name in changes if getattr(used, name) != getattr(parameters, name)]
    return among(names, parameters, "these trials", "They have a value of their own for it.")


def among(names: Collection[str], parameters: Parameters, subject: str, reason: str) -> list[str]:
    """Return a sentence, with this reason, for each of the named parameters that was set."""
    changed = [name for name in parameters.changed() if name in names]
    return [no_effect(name, parameters, subject, reason) for name in changed]


def no_effect(name: str, parameters: Parameters, subject: str, reason: str) -> str:
    """Say that a parameter's value has no effect on the subject, and why."""
    return f"{name}={as_text(getattr(parameters, name))} has no effect on {subject}. {reason}"
