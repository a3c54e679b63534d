"""The two ways in which a run may write to the project's own folders."""

from pathlib import Path

from semiopp.home import home
from semiopp.output.figures import figure_cells
from semiopp.output.files import Output
from semiopp_app.record import read_record, save_record
from semiopp_app.redraw import redraw
from semiopp_base import InputError, RunError, note, temporary_folder, write

FINDINGS = (  # the tables on which the article, the README and the index of outputs rest
    *("claims", "closeness_verdicts", "fig2_gain", "further_paths_gain", "gain_parts"),
    *("held_out_gain", "obedience_break_even", "obedience_controls", "other_people"),
    *("planner_shares", "recruits_lead", "recruits_needed", "richer_models_gain", "route_facts"),
    *("running_times_slopes", "settings_gain", "size_of_gain", "task_selection", "traces"),
    *("together_gain", "together_controls_gain"),
)


def renew(run: Path) -> None:
    """Replace the committed results, figures and notebooks by a run's, for `make notebooks`."""
    names = figure_cells()  # the other figures need the traces, and are in the notebooks
    kept = {*Output(run).saved("trials"), *FINDINGS}
    tables = [file for file in run.glob("results/*.csv") if file.stem in kept]
    record = read_record(run / "results")
    record["rows"] = {name: n for name, n in record["rows"].items() if Path(name).stem in kept}
    save_record(home() / "data" / "results", record)
    files = {
        "data/results": tables,
        "figures": [file for file in run.glob("figures/*") if file.stem in names],
        "notebooks": list(run.glob("notebooks/*.ipynb")),
    }
    for folder, own in files.items():
        for file in own:
            write(home() / folder / file.name, file.read_bytes())
    note(f"Renewed {', '.join(files)} in {home()}")


def restore_figures() -> None:
    """Draw the files that are missing from figures/, from the committed results."""
    results, figures = home() / "data" / "results", home() / "figures"
    for name in figure_cells() if results.is_dir() else ():
        files = [figures / f"{name}{suffix}" for suffix in (".png", ".pdf")]
        if missing := [file for file in files if not file.exists()]:
            with temporary_folder() as drawn:
                try:
                    redraw(name, results, drawn)
                except (InputError, RunError) as error:
                    note(f"The figure {name} is missing, and cannot be redrawn: {error}")
                for file in (file for file in missing if (drawn / file.name).exists()):
                    write(file, (drawn / file.name).read_bytes())
                    note(f"Redrew figures/{file.name}, which was missing.")
