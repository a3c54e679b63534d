"""What sets a run apart from the paper's setting. Its folder is named after that."""

from semiopp.parameters import Parameters
from semiopp.traces.sources import Source

PAPER_TRACES = {"geolife", "nccu"}


def trace_words(sources: list[Source]) -> list[str]:
    """Return words for these traces, or none if they are the paper's two."""
    if any(source.synthetic for source in sources):
        return ["synthetic"]
    return [] if {s.name for s in sources} == PAPER_TRACES else [s.label for s in sources]


def changes_from(base: Parameters, parameters: Parameters) -> dict[str, object]:
    return {name: value for name, value in vars(parameters).items() if value != vars(base)[name]}
