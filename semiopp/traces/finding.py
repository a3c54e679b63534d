"""Where a run's traces come from: a named path, data/raw, a download or the stand-ins."""

import os
from pathlib import Path

from semiopp.home import raw_folder
from semiopp.traces.download import download, how_to_get
from semiopp.traces.sources import LABELS, Source, own_source, sources_in
from semiopp_base import InputError, RunError, note
from semiopp_readers import FilePath

KINDS = ("geolife", "nccu")


def find_traces(traces: FilePath | None = None, *, synthetic: bool = False) -> list[Source]:
    """Find the traces in a file or below a folder, without reading their points yet.

    Args:
        traces: A file or folder with GeoLife's .plt files or ONE movement files (zipped or not),
            or else with files of your own points. By default, GeoLife and NCCU are taken
            from data/raw. One that is missing there is downloaded unless SEMIOPP_OFFLINE is set,
            and failing that is replaced by a synthetic trace, with a warning.
        synthetic: Whether to return the two synthetic traces instead, whatever `traces` is.

    Returns:
        A source for each trace, GeoLife first. `load_routes` takes any of them.

    Raises:
        InputError: The path does not exist, or holds no trace.
    """
    if synthetic:
        return [_stand_in(kind) for kind in KINDS]
    if traces is not None:
        return _named(traces)
    present = {source.kind: source for source in sources_in(raw_folder())}
    return [present.get(kind) or _fetched(kind) for kind in KINDS]


def _named(traces: FilePath) -> list[Source]:
    path = Path(traces).expanduser()
    if not (os.fspath(traces) and path.exists()):
        where = "" if path.is_absolute() else f" in {Path.cwd()}, where a relative path starts"
        raise InputError(f"{os.fspath(traces)!r}: no such file or folder{where}")
    found = sources_in(path)
    if len(found) == 1 and path.is_dir():
        [missing] = set(KINDS) - {found[0].kind}
        note(f"{path} holds {found[0].label} but not {LABELS[missing]}; going on with the one.")
    return found or [own_source(path)]


def _fetched(kind: str) -> Source:
    reason = "SEMIOPP_OFFLINE forbids a download"
    if os.environ.get("SEMIOPP_OFFLINE", "").strip().lower() in ("", "0", "false", "no"):
        try:
            return download(kind, raw_folder())
        except RunError as error:
            reason = str(error)
    note(
        f"{LABELS[kind]} is not in data/raw, and {reason}. Going on with a SYNTHETIC stand-in: "
        f"its results are marked, and say nothing about {LABELS[kind]}. {how_to_get(kind)}"
    )
    return _stand_in(kind)


def _stand_in(kind: str) -> Source:
    from semiopp.traces.synthetic import stand_in

    return stand_in(kind)
