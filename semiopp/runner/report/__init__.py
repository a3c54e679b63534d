"""A run's report: static pages that need no network and no script."""

from typing import TYPE_CHECKING

import jinja2
import nbformat

from semiopp.experiments import claims
from semiopp.io.files.atomic import write
from semiopp.parameters.declared import DECLARED, as_text
from semiopp.runner.figures import figure_cells
from semiopp.runner.notebooks import as_source
from semiopp.runner.record import read_record
from semiopp.runner.report.cells import CODE_STYLE, render_cell

if TYPE_CHECKING:
    from semiopp.runner.output import Output

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__name__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def write_report(output: "Output") -> None:
    """Write index.html, and a page beside each executed notebook."""
    record = read_record(output.folder / "results")
    synthetic = [name for name, trace in record["traces"].items() if trace["synthetic"]]
    files = sorted(output.folder.glob("notebooks/*.ipynb"))
    cells = {file.stem: nbformat.reads(as_source(file), as_version=4).cells for file in files}
    titles = {stem: _title(stem, own) for stem, own in cells.items()}
    shared = {"synthetic": synthetic, "notebooks": titles, "code_style": CODE_STYLE}

    for stem, own in cells.items():
        page = _TEMPLATES.get_template("notebook.html").render(
            shared, stem=stem, cells=[render_cell(cell) for cell in own]
        )
        write(output.folder / "notebooks" / f"{stem}.html", page)

    changed = [
        (name, record["parameters"][name], as_text(f.default) or "none", f.metadata["meaning"])
        for name, f in DECLARED.items()
        if name in record["changed"]
    ]
    contents = output.contents()
    figures = contents["figures"]
    page = _TEMPLATES.get_template("index.html").render(
        shared | contents,
        figures={name: figures[name] for name in figure_cells() if name in figures} | figures,
        record=record,
        changed=changed,
        problems=output.problems(),
        criteria=claims.CRITERIA,
        verdicts=claims.VERDICTS,
    )
    write(output.folder / "index.html", page)


def _title(stem: str, cells: list[nbformat.NotebookNode]) -> str:
    first = cells[0].source.partition("\n")[0] if cells else ""
    return first.removeprefix("# ") if first.startswith("# ") else stem
