"""How the traces of a run appear in the name of its folder."""

from semiopp.traces.sources import Source

PAPER_TRACES = {"geolife", "nccu"}


def trace_words(sources: list[Source]) -> list[str]:
    """Return words for these traces, or none if they are the paper's two."""
    if any(source.synthetic for source in sources):
        return ["synthetic"]
    return [] if {s.name for s in sources} == PAPER_TRACES else [s.label for s in sources]
