"""What a notebook holds while it runs: the parameters, the traces, and where outputs go."""

import logging
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from semiopp.experiments import fig2
from semiopp.experiments.design import Design
from semiopp.experiments.results import read_results
from semiopp.experiments.stops import describe_stops, study_stop
from semiopp.experiments.stored import map_stored
from semiopp.experiments.sweeps import Sweep
from semiopp.experiments.trials import Point
from semiopp.home import committed_results, raw_folder
from semiopp.instances import make_instance
from semiopp.output.display import show_figure, show_frames, show_table, show_text
from semiopp.output.figures import draw_with_caption
from semiopp.output.files import Output, with_exact_labels
from semiopp.output.folders import checked_folder, default_folder, trace_words
from semiopp.output.sentences import plain
from semiopp.parameters import Parameters, effects
from semiopp.parameters.declared import ROUTE_STAGES, known_name
from semiopp.parameters.from_notebook import parameters_in
from semiopp.parameters.settings import Settings, beyond_profile, gather, parse_pairs
from semiopp.plots.style import mark_synthetic, origin, use_style
from semiopp.problem import Instance
from semiopp.traces import Routes
from semiopp.traces.finding import find_traces
from semiopp.traces.loading import load_routes
from semiopp.traces.sources import Source, sources_in
from semiopp_base import LOGGER, InputError, redirected, without_repeats

IN_A_RUN = "SEMIOPP_IN_A_RUN"
"""A reproduction sets this environment variable to the folder that its notebooks write to."""


@dataclass
class Run:
    """A notebook's parameters, traces and output folder. `from_notebook` or `open` makes one.

    Whatever it shows from made-up data is labelled as such.

    Attributes:
        traces: Where the traces are, or None for data/raw.
        parameters: All parameters of the run.
        quick: Whether the profile is the quick one.
        output: The folder that gets figures and results.
    """

    traces: str | Path | None
    parameters: Parameters
    quick: bool
    output: Output
    _said: set[str] = field(default_factory=set, init=False, repr=False, compare=False)
    _saved: set[str] = field(default_factory=set, init=False, repr=False, compare=False)
    _is_committed: bool = field(default=False, init=False, repr=False, compare=False)

    @classmethod
    def open(
        cls,
        traces: str | Path | None = None,
        profile: str = "full",
        settings: Settings = "",
        out: str | Path | None = None,
        **values: Any,
    ) -> Self:
        """Check the parameters and set the style. Traces are read when they are first needed.

        Args:
            traces: A folder or file with the traces. None looks in data/raw.
            profile: "full", or "quick" for few trials.
            settings: Parameters as text, such as "budget=500 workers=40", or as a dictionary.
            out: The folder for figures and results. None picks one under build/.
            values: Parameters by name. They win over the profile unless they are None, and
                `settings` wins over them.
        """
        given = {name: value for name, value in values.items() if value is not None}
        given |= parse_pairs(settings) if isinstance(settings, str) else settings or {}
        parameters = gather(profile, given)
        traces = traces or os.environ.get("SEMIOPP_LAB_TRACES") or None  # from `make lab TRACES=`
        if not out:
            with redirected(lambda _: None):  # `sources` makes the same notes
                words = trace_words(find_traces(traces)) if traces else []
            words = ["lab", *([] if profile == "full" else [profile]), *words]
            out = default_folder(*words, changes=beyond_profile(parameters, profile))
        use_style()
        return cls(traces, parameters, profile == "quick", Output(checked_folder(out)))

    @classmethod
    def from_notebook(cls, variables: Mapping[str, Any], own: Collection[str] = ()) -> Self:
        """Open a run with all that the notebook's first cell and papermill have set.

        That cell starts with `%reset -f`, and sets `traces`, `profile`, `settings` and `out` as
        `open` takes them. Any other variable that exists by now must be a parameter or one of
        `own`, so call this in the next cell.

        Args:
            variables: The notebook's `globals()`.
            own: The names that only the notebook itself uses, such as "trial".
        """
        if any(isinstance(value, Run) for value in variables.values()):
            raise InputError(
                "a run is open already, so variables may be left over from other values. Make sure "
                "that the first cell starts with `%reset -f`, and choose Run All Cells"
            )
        given = parameters_in(variables, own)
        run = cls.open(**given)
        if _in_a_reproduction():
            LOGGER.setLevel(logging.ERROR)  # it has given the notes on its traces already
            injected = gather(given.get("profile", "full"), given.get("settings") or "")
            if run.parameters != injected or given.get("out") != os.environ[IN_A_RUN]:
                raise InputError(
                    "all notebooks of a run have its parameters. Set them with SET or --set, and "
                    "keep the notebook's own in the one cell with the tag `parameters`"
                )
        return run

    @cached_property
    def sources(self) -> list[Source]:
        """The traces and their files."""
        sources = find_traces(self.traces)
        kinds = {source.label: source.kind for source in sources}
        self._remark(effects.not_for_these_traces(self.parameters, kinds))
        return sources

    @cached_property
    def routes(self) -> list[Routes]:
        """The routes of each trace."""
        with without_repeats(self._said):
            return [load_routes(source, self.parameters) for source in self.sources]

    def routes_for(self, parameters: Parameters, trace: int = 0) -> Routes:
        """Return the routes of one trace under parameters that may differ from the run's.

        Args:
            parameters: All parameters. With another `grid`, say, the routes are found again.
            trace: The place of the trace in `sources`.
        """
        if parameters.of_stage(*ROUTE_STAGES) == self.parameters.of_stage(*ROUTE_STAGES):
            return self.routes[trace]
        with without_repeats(self._said):
            return load_routes(self.sources[trace], parameters)

    @property
    def synthetic(self) -> bool:
        """Whether any of the traces is made up."""
        return not self._is_committed and any(source.synthetic for source in self.sources)

    def instance(self, trial: int = 0, **changes: Any) -> Instance:
        """Draw an instance on the first trace.

        Args:
            trial: The number of the trial, which selects the random draws.
            changes: Parameters that differ from the run's, such as `paths=2` or `grid=40`.
        """
        parameters, first = self.parameters.but(**changes), self.sources[0]
        for_trials = set(map(known_name, changes)) & set(parameters.of_stage("experiment"))
        self._remark(effects.among(for_trials, parameters, "an instance", "It belongs to a sweep."))
        self._remark(effects.without_effect(parameters.changed(), [parameters], "this instance"))
        if changes:
            self._remark(effects.not_for_these_traces(parameters, {first.label: first.kind}))
        return make_instance(self.routes_for(parameters), parameters, trial)

    def sweep(
        self,
        vary: str,
        values: Iterable[Any],
        *,
        traces: Any = None,
        cores: int | None = None,
        scheduler: str | None = None,
        **options: Any,
    ) -> Sweep:
        """Call `semiopp.sweep` with this run's parameters.

        Args:
            vary: The first axis.
            values: Its values.
            traces: Other traces than the run's.
            cores: How many processes run trials.
            scheduler: The address of a Dask scheduler.
            options: Further keywords of `semiopp.sweep`, such as `by`, `algorithms` or `trials`.
        """
        with without_repeats(self._said):
            design = Design.of(vary, values, self.parameters, scheduler=scheduler, **options)
            traces = self.sources if traces is None else traces
            trials = design.run(traces, cores, scheduler, self._load, self._announce)
        result = Sweep(*trials, design)
        self._remark(result.notes)
        self._remark(effects.replaced(self.parameters, options))
        if "paths" in design.varied:  # as in Fig. 2; other sweeps may centre on the run's value
            self._remark(effects.among(["paths"], self.parameters, "this sweep", "It varies K."))
        for problem in result.problems():
            show_text(f"**Warning.** {plain(problem)}")
        if stops := describe_stops(result.results):
            show_text(plain(stops))
        return result

    def _load(self, trace: Any, parameters: Parameters) -> Routes:
        if isinstance(trace, Source) and trace in self.sources:
            return self.routes_for(parameters, self.sources.index(trace))
        return load_routes(trace, parameters)

    def study(self, name: str, vary: str, values: Iterable[Any], **options: Any) -> Sweep:
        """Run a sweep for one of our further studies, and keep its trials.

        It has `question_trials` trials, and its optima may stop as `study_stop` says.

        Args:
            name: The name of its results file, without ".csv".
            vary: The first axis.
            values: Its values.
            options: Further keywords of `semiopp.sweep`, which win over those defaults.
        """
        trials = min(self.parameters.trials, self.parameters.question_trials)
        stop = study_stop(self.parameters).items()
        held = {name: value for name, value in stop if name not in (options.get("by") or ())}
        options = {"trials": trials} | held | options
        result = self.sweep(vary, values, **options)
        self.keep(name, result.results)
        return result

    def compute(
        self,
        function: Callable[..., Mapping[str, Mapping[str, Any]]],
        points: Iterable[Point],
        arguments: Callable[[Point, int], Iterable[Any]],
    ) -> pd.DataFrame:
        """Run a notebook's own function on each trial, in parallel, and return a table of trials.

        Args:
            function: Returns the columns for each curve's label, such as those of `measures`.
                Its calls are stored only if it has a `version`, as `map_stored` says.
            points: The settings. Each has as many trials as its parameters say.
            arguments: Returns the function's arguments for a point and a trial's number.
        """
        trials = [(point, trial) for point in points for trial in range(point.parameters.trials)]
        self.announce(len(trials))
        answers = map_stored(function, [tuple(arguments(*trial)) for trial in trials])
        return pd.DataFrame(
            point.names | {"trial": trial, "algorithm": label, **columns}
            for (point, trial), answer in zip(trials, answers, strict=True)
            for label, columns in answer.items()
        )

    def announce(self, trials: int) -> None:
        """Say how many trials are about to run, and how to run fewer. A reproduction skips this.

        Args:
            trials: Their number. In a sweep, each algorithm on each instance counts as one.
        """
        self._announce(f"About to run {trials:,} trials.")

    def _announce(self, sentence: str) -> None:
        if not _in_a_reproduction():
            show_text(f"*{sentence} Stored ones are only read.*")
            if not self.quick:
                self._remark(["A lower value of the parameter trials shortens the wait."])

    def use_committed_trials(self) -> bool:
        """Let Fig. 2 come from the committed trials, if this run has no traces to compute it from.

        That needs the default parameters, and never happens in a reproduction.

        Returns:
            Whether `fig2_trials` and `further_trials` will return the committed trials.
        """
        if not (_in_a_reproduction() or self.parameters.changed() or self.traces):
            self._is_committed = not sources_in(raw_folder())
        return self._is_committed

    def use_committed_results(self) -> bool:
        """Let `results` read the committed tables, unless a reproduction has made its own.

        Returns:
            Whether it will.

        Raises:
            InputError: The run has other parameters or traces than the committed results.
        """
        if self._has_made("fig2"):
            return False
        others = list(beyond_profile(self.parameters, "quick" if self.quick else "full"))
        if (self.traces or _in_a_reproduction()) and trace_words(self.sources):
            others.append("traces")
        if others:
            raise InputError(
                f"this notebook only reads results, and the committed ones have other values of "
                f"{' and '.join(others)}. Run all notebooks: `make reproduce` takes SET and TRACES"
            )
        self._is_committed = True
        return True

    def fig2_trials(self) -> pd.DataFrame:
        """Return the trials behind Fig. 2, on recorded routes, and keep them as "fig2"."""
        return self._of_fig2("fig2")

    def further_trials(self) -> pd.DataFrame:
        """Return what the claims need beyond Fig. 2, and keep it as "fig2_further".

        These are the trials of the heuristics that skip, and all trials of the reading `detour`.
        """
        return self._of_fig2("fig2_further")

    def _of_fig2(self, name: str) -> pd.DataFrame:
        if self._has_made(name):
            return self.results(name)
        if self._is_committed:
            return self.keep(name, self.results(name))
        sweeps = [self.sweep(**each) for each in fig2.sweeps_for(name, self.parameters)]
        return self.keep(name, *(sweep.results for sweep in sweeps))

    def _has_made(self, name: str) -> bool:
        """Return whether an earlier notebook of this very reproduction has kept these trials."""
        return _in_a_reproduction() and name in self.output.saved("trials")

    def keep(self, name: str, *trials: pd.DataFrame) -> pd.DataFrame:
        """Save trials as one results file, and return them as one table.

        Args:
            name: The file's name, without ".csv".
            trials: The `results` of one or more sweeps.
        """
        results = pd.concat(trials, ignore_index=True)
        self.output.trials(results, name)
        self._saved.add(name)
        return results

    def results(self, name: str) -> pd.DataFrame:
        """Read a table that `keep` or `table` has saved.

        Args:
            name: The name that it was saved under.
        """
        is_own = not self._is_committed or name in self._saved
        folder = self.output.folder / "results" if is_own else committed_results()
        return read_results(folder / f"{name}.csv")

    def figure(self, name: str, *, show: bool = True) -> None:
        """Draw a figure of the notebooks from this run's results files, and save it.

        Args:
            name: A figure that `make figures` draws, such as "fig2".
            show: Whether to display it too.
        """
        figure, caption = draw_with_caption(name, self.output.folder / "results")
        if figure:
            self.output.figure(figure, name, caption)
            if show:
                show_figure(figure, caption)

    def save(self, figure: Figure, name: str, caption: str = "", data: str = "traces") -> None:
        """Save a figure as PDF and PNG, and list it in the report.

        Args:
            figure: The figure.
            name: The name of its files, without a suffix.
            caption: The text below it.
            data: Where its data comes from: "traces", "synthetic", "example" or "generated".
        """
        self.output.figure(self._finished(figure, data), name, caption)

    def show(
        self, figure: Figure, name: str | None = None, caption: str = "", data: str = "traces"
    ) -> None:
        """Display a figure, and save it if it has a name.

        Args:
            figure: The figure.
            name: The name of its files, without a suffix.
            caption: The text below it.
            data: Where its data comes from: "traces", "synthetic", "example" or "generated".
        """
        if name:
            self.save(figure, name, caption, data)
        show_figure(self._finished(figure, data), caption)

    def step_through(self, frames: Iterable[tuple[Figure, str]], data: str = "traces") -> None:
        """Display one figure at a time, with a tab for each.

        Args:
            frames: Figures with their captions, as `round_frames` gives them.
            data: Where their data comes from: "traces", "synthetic", "example" or "generated".
        """
        show_frames((self._finished(figure, data), caption) for figure, caption in frames)

    def table(
        self,
        frame: pd.DataFrame,
        name: str | None = None,
        caption: str = "",
        data: str = "traces",
        *,
        show: bool = True,
    ) -> None:
        """Display a table, and save it as CSV and LaTeX if it has a name.

        Args:
            frame: The table. Its index is shown unless it only numbers the rows.
            name: The name of its files, without a suffix.
            caption: The text below it.
            data: Where its data comes from: "traces", "synthetic", "example" or "generated".
            show: Whether to display it. A table that is only saved is still in the report.
        """
        caption = f"{caption} {frame.attrs.get('note', '')}".strip()  # as from `Sweep.table`
        if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
            frame = frame.reset_index(names=[level or "" for level in frame.index.names])
        if label := self._origin(data):
            caption = f"{caption} {label}.".strip()
        if name:
            self.output.table(frame, name, caption)
            self._saved.add(name)
        if show:
            show_table(with_exact_labels(frame), caption)

    def say(self, text: str) -> None:
        """Display a sentence that was computed.

        Args:
            text: Markdown. The name of a user's own trace stays plain text in it.
        """
        for source in vars(self).get("sources", ()):
            text = text.replace(source.label, plain(source.label))
        show_text(text)

    def _remark(self, sentences: Iterable[str]) -> None:
        """Display each remark, unless it has been made already, perhaps with another reason."""
        for sentence in sentences:
            statement = sentence.partition(". ")[0]
            if statement not in self._said:
                self._said.add(statement)
                show_text(f"**Note.** {plain(sentence)}")

    def _origin(self, data: str) -> str:
        return origin(data, data == "traces" and self.synthetic)

    def _finished(self, figure: Figure, data: str) -> Figure:
        mark_synthetic(figure, self._origin(data))
        plt.close(figure)  # or Jupyter would show it a second time
        return figure


def _in_a_reproduction() -> bool:
    return bool(os.environ.get(IN_A_RUN))
