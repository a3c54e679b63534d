"""Print the page api.md, made from signatures and docstrings. `make docs` saves it."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

FOR_USERS = {
    "The problem": "Instance Task Worker Path Solution Assignment solve check",
    "From traces to instances": "find_traces load_routes make_instance Parameters",
    "Experiments": "sweep experiments.sweeps.Sweep write_report Run",
    "Changing the model": "algorithms.formulation.formulate algorithms.formulation.optimize",
    "Files": "read_instance instance_from_tables write_instance read_solution write_solution",
    "Errors": "InputError RunError InfeasibleError",
}
HELPERS = {
    "Other forms of files": """instance_from_dict instance_to_dict solution_frame solution_geojson
        solution_map write_mps read_geolife read_one experiments.results.read_results""",
    "Routes and draws": """traces.Routes traces.routes.Trip traces.Grid instances.candidates
        instances.normal traces.routes.times_taken instances.draw_tasks instances.draw_users
        traces.detours.common_moves traces.detours.corridor traces.detours.detours""",
    "Inside the algorithms": """algorithms.model.build_model algorithms.bpt.readable_bpt
        algorithms.bpt.select_tasks algorithms.lpr.relax algorithms.lpr.lp_value
        algorithms.steps.Step algorithms.search.warm_up teaching.tiny_instance
        teaching.task_selection_counterexample teaching.path_selection_counterexample""",
    "Studies": """experiments.trials.Point experiments.trials.measures experiments.claims.claims
        experiments.claims.closeness experiments.stored.map_stored experiments.stored.measure
        experiments.stops.default_stop experiments.stops.study_stop experiments.stops.study_search
        experiments.stops.oppt_search""",
    "Statistics": """statistics.estimate statistics.differences statistics.by_trial
        statistics.at_bounds statistics.percent statistics.percentage statistics.percent_terms
        statistics.change_of_gain statistics.share_of_gain statistics.crossing""",
    "Sentences": """output.sentences.plain output.sentences.percent_text output.sentences.gain_text
        output.sentences.on_each_trace output.sentences.choose output.sentences.nothing_collected
        output.sentences.how_much_is_lost parameters.declared.as_text
        output.tagged_cells.definitions""",
    "Plots": """plots.maps.plot_map plots.maps.plot_density plots.maps.add_legend
        plots.layers.plot_layers plots.rounds.plot_rounds plots.rounds.round_frames
        plots.curves.plot_sweep plots.curves.plot_gains plots.curves.looks plots.curves.new_figure
        plots.curves.panels plots.curves.draw_curves plots.curves.draw_estimates
        plots.curves.add_legend plots.curves.add_notes plots.curves.legend_name
        plots.curves.show_paths_offered plots.curves.trace_looks""",
}
SECTIONS = FOR_USERS | {f"Helpers: {title.lower()}": names for title, names in HELPERS.items()}
INTRODUCTION = """\
# Python API

<!-- Written by `make docs` from the docstrings. -->

These are the names that you need. The helpers of our notebooks follow below them. All are typed,
so an editor completes them and mypy checks a call.

| For | Use |
|---|---|"""


def public() -> Iterator[tuple[str, str, Any]]:
    """Yield the section, the path and the object for each name, and for the members of a class."""
    for section, names in SECTIONS.items():
        for path in (f"semiopp.{name}" for name in names.split()):
            module, _, name = path.rpartition(".")
            thing = resolve_name(f"{module}:{name}")
            yield section, path, thing
            for name, member in vars(thing).items() if inspect.isclass(thing) else ():
                kinds = classmethod | property | cached_property
                if name[0] != "_" and (inspect.isfunction(member) or isinstance(member, kinds)):
                    yield section, f"{thing.__name__}.{name}", getattr(thing, name)


def arguments(thing: Any) -> list[inspect.Parameter]:
    """List the arguments that the thing's docstring has to explain."""
    if not callable(thing) or thing.__name__ in ("InputError", "RunError", "Parameters"):
        return []
    return [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]


def entry(path: str, thing: Any) -> str:
    """Return one name's heading, its call and its docstring as Markdown."""
    untyped = inspect.Signature([p.replace(annotation=p.empty) for p in arguments(thing)])
    call = f"`{path.rpartition('.')[2]}{untyped}`\n\n" if untyped.parameters else ""
    text = re.sub(r"\n {8}", " ", inspect.getdoc(thing) or "")
    text = re.sub(r"^ {4}(\w+):", r"- `\1`:", text, flags=re.MULTILINE)
    text = re.sub(r"^(Args|Attributes):\n", "", text, flags=re.MULTILINE)
    text = re.sub(r"^(Returns|Raises):\n( {4})?", r"**\1**\n\n", text, flags=re.MULTILINE)
    level = "###" if path.startswith("semiopp.") else "####"
    return f"{level} {path}\n\n{call}{text}\n"


def link(path: str) -> str:
    return f"[`{path.rpartition('.')[2]}`](#semiopp{path.replace('.', '').lower()})"


def page() -> str:
    rows = [
        f"| {title} | {', '.join(map(link, own.split()))} |" for title, own in FOR_USERS.items()
    ]
    parts, current = [INTRODUCTION, *rows, ""], None
    for section, path, thing in public():
        if section != current:
            parts.append(f"## {(current := section)}\n")
        parts.append(entry(path, thing))
    return "\n".join(parts)


if __name__ == "__main__":
    print(page(), end="")
