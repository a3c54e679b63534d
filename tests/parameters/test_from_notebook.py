"""A notebook's first cells in a real IPython, as papermill and a student run them."""

import sys

import pytest
from IPython.core.interactiveshell import InteractiveShell
from papermill.translators import translate_parameters
from traitlets.config import Config

import semiopp
from semiopp import InputError, Parameters
from semiopp.output.tagged_cells import code_cells
from semiopp.parameters.declared import as_text
from semiopp.run import IN_A_RUN
from tests.made_routes import OTHER_VALUES
from tests.notebooks.student import NOTEBOOKS
from tests.test_keys import STAGES_OF, TAKEN_BY

EVERY = OTHER_VALUES | {name: value for name, (value, _) in (STAGES_OF | TAKEN_BY).items()}
FIRST, OPENING = (cell.code for cell in list(code_cells(NOTEBOOKS[0]))[:2])
every_notebook = pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it
        patch.setattr("gc.collect", lambda: 0)  # each reset would search all that tests have made
        config = Config(HistoryManager={"enabled": False})
        yield InteractiveShell(config=config, ipython_dir=str(tmp_path_factory.mktemp("ipython")))


@pytest.fixture
def execute(shell):
    """Run some cells, and return the parameters of the run that they have opened."""

    def execute(*cells):
        for code in cells:
            exec(shell.transform_cell(code), shell.user_ns)
        return shell.user_ns["run"].parameters

    return execute


@pytest.fixture
def opened(execute):
    def opened(notebook, **given):
        first, opening, *_ = code_cells(notebook)
        return execute(first.code, translate_parameters("python3", "python", given), opening.code)

    return opened


@every_notebook
def test_every_parameter_reaches_the_run_and_an_unknown_name_stops_it(opened, notebook):
    assert opened(notebook) == Parameters()
    expected = Parameters(**EVERY)
    assert set(expected.changed()) == set(vars(expected))
    assert opened(notebook, **EVERY) == expected
    assert opened(notebook, **{name: as_text(v) for name, v in vars(expected).items()}) == expected
    with pytest.raises(InputError, match="unknown parameter 'budgte'; did you mean 'budget'"):
        opened(notebook, budgte=500)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("setting = 'budget=500'", "settings"),
        ("trace = 'folder'", "traces"),
        ("budgett = 500", "budget"),
        ("trail = 3", "trial"),
    ],
)
def test_a_misspelt_name_is_refused_also_without_the_line_for_out(execute, line, hint):
    first = FIRST.replace("out = None", line)
    with pytest.raises(InputError, match=f"{line.split()[0]}'; did you mean '{hint}'"):
        execute(first, OPENING)


def test_papermill_wins_over_the_cell_and_settings_over_both(opened):
    parameters = opened(NOTEBOOKS[0], B=500, tasks=7, settings="tasks=9", profile="quick")
    assert parameters == Parameters(budget=500, tasks=9, trials=3, time_limit=10)


def test_a_deleted_line_and_the_variables_of_later_cells_are_forgotten(execute):
    assert execute(FIRST.replace('settings = ""', 'settings = "budget=300"'), OPENING).budget == 300
    shorter = FIRST.replace('settings = ""', "").replace("out = None", "budget = 700")
    assert execute("columns, grid = ['a'], 5", shorter, OPENING) == Parameters(budget=700)


def test_no_result_outlives_a_change_to_the_first_cell(execute):
    execute(FIRST, OPENING, "result = p.budget")
    with pytest.raises(NameError, match="result"):
        execute(FIRST.replace("1000", "500"), OPENING, "result")


def test_ordinary_variables_disturb_nothing(execute, capsys):
    assert execute(FIRST, OPENING, "tasks = list('ab')", "run.say('a')") == Parameters()
    assert capsys.readouterr().out == "a\n"


def test_a_notebook_without_the_reset_runs_once_and_is_then_told_what_it_lacks(execute):
    first, imports = FIRST.replace("%reset -f", "seed = 1"), "from string import digits"
    assert execute("%reset -f", first, imports, OPENING).seed == 1
    with pytest.raises(InputError, match="starts with `%reset -f`"):
        execute(first, imports, OPENING)


def test_a_notebook_that_was_exported_as_a_script():
    variables = {"__name__": "__main__", "semiopp": semiopp, "profile": "quick", "budget": 5}
    run = semiopp.Run.from_notebook(variables)
    assert run.parameters == Parameters(budget=5, trials=3, time_limit=10)


def test_in_a_reproduction_no_cell_can_change_the_parameters(execute, tmp_path, monkeypatch):
    monkeypatch.setenv(IN_A_RUN, str(tmp_path / "out"))
    given = translate_parameters("python3", "python", {"out": str(tmp_path / "out")})
    assert execute(FIRST, given, OPENING) == Parameters()
    for cells in [FIRST, given, "budget = 2 * 250"], [given, FIRST]:
        with pytest.raises(InputError, match="Set them with SET"):
            execute(*cells, OPENING)
