"""A run's report: static pages that need no network and no script."""

from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from semiopp.experiments import claims
from semiopp.experiments.results import read_results
from semiopp.experiments.tables import name_of_measure
from semiopp.parameters.declared import DECLARED, as_text
from semiopp_app.record import read_record
from semiopp_app.report import outputs, question, rendering, terms
from semiopp_app.report.committed import compare_with_committed
from semiopp_app.report.findings import answers, opening_findings, sections
from semiopp_base import write

if TYPE_CHECKING:
    from nbformat import NotebookNode

    from semiopp.output.files import Output

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__name__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(
    claims=claims,
    declared=DECLARED,
    name_of_measure=name_of_measure,
    question=question,
    terms=terms,
    code_style=rendering.CODE_STYLE,
)
_TEMPLATES.filters.update(
    as_text=as_text,
    code=rendering.render_code,
    inline=rendering.render_inline,
    markdown=rendering.render_markdown,
    output=rendering.render_output,
)


def write_report(output: "Output") -> None:
    """Write index.html, and a page beside each executed notebook."""
    results = output.folder / "results"
    record = read_record(results)
    figures, tables, kept = map(output.saved, ("figure", "table", "trials"))
    trials = {name: read_results(results / f"{name}.csv") for name in kept}
    files = sorted(output.folder.glob("notebooks/*.ipynb"))
    notebooks = {file.stem: _cells(file) for file in files}
    readings = terms.labels(trials.values(), "reading")
    shared = {
        "record": record,
        "readings": readings,
        "synthetic": [name for name, trace in record["traces"].items() if trace["synthetic"]],
        "notebooks": {stem: _title(stem, own) for stem, own in notebooks.items()},
    }

    for stem, own in notebooks.items():
        page = _TEMPLATES.get_template("notebook.html").render(shared, stem=stem, cells=own)
        write(output.folder / "notebooks" / f"{stem}.html", page)

    is_a_sweep = record["command"] == "sweep"
    changed = [
        (name, record["parameters"][name], as_text(f.default) or "none", f.metadata["meaning"])
        for name, f in DECLARED.items()
        if name in record["changed"]
    ]
    page = _TEMPLATES.get_template("index.html").render(
        shared,
        figures=figures,
        tables=tables,
        trials=trials,
        changed=changed,
        problems=output.problems(),
        stops=[f"{name}.csv: {each['stops']}" for name, each in kept.items() if each["stops"]],
        findings=opening_findings(notebooks),
        answers=question.answers(trials["trials"], record.get("measure"))
        if is_a_sweep
        else answers(trials),
        sections=sections(notebooks, list(figures)),
        outputs=outputs.index(notebooks, results, figures),
        comparison=compare_with_committed(output.folder, record) if "fig2" in figures else None,
        algorithms=terms.labels(trials.values(), "algorithm"),
        choices=terms.choices(record, readings),
    )
    write(output.folder / "index.html", page)


def where_to_look(folder: Path) -> str:
    """Return a line with the place of a run's Fig. 2, if it has one, and a line for its report."""
    figure = folder / "figures" / "fig2.png"
    report = f"Report: {folder / 'index.html'}"
    return f"Fig. 2: {figure}\n{report}" if figure.exists() else report


def _cells(executed: Path) -> list["NotebookNode"]:
    import nbformat  # this takes two seconds, and a sweep has no notebooks

    return list(nbformat.read(executed, as_version=4).cells)


def _title(stem: str, own: list["NotebookNode"]) -> str:
    first = own[0].source.partition("\n")[0] if own else ""
    return first.removeprefix("# ") if first.startswith("# ") else stem
