"""The stored trials of a user's algorithm are renewed when its code changes."""

import sys
from pathlib import Path

FILES = {
    "by_name.py": "def mine(i):\n import first, semiopp\n return semiopp.solve(i, first.name())",
    "first.py": "def name():\n    from second import read\n    return read()",
    "second.py": "def read(): return open('name.txt').read()",
    "name.txt": "bpt",
}


def test_editing_a_module_or_its_helper_renews_its_trials(sweep, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "my_method.py").write_text(
        "import semiopp, my_choice\ndef mine(i): return semiopp.solve(i, my_choice.NAME)"
    )
    for name in "bpt", "lpr_skip":
        (tmp_path / "my_choice.py").write_text(f"NAME = {name!r}")
        result = sweep("budget", [130, 250], algorithms=[name, "my_method:mine"])
        assert list(result.differences()["difference"]) == [0, 0]
        del sys.modules["my_method"], sys.modules["my_choice"]


def test_a_stored_trial_holds_until_a_file_that_it_loaded_changes(
    sweep, stored, tmp_path, monkeypatch
):
    def runs(algorithm):
        result = sweep("budget", [130], algorithms=[algorithm, "by_name:mine"], cores=1, trials=2)
        return "**agrees with**" in result.compare("mine", result.results["algorithm"][0])

    def move_to(folder, **edits):
        folder.mkdir()
        monkeypatch.chdir(folder)
        for name, text in (FILES | edits).items():
            Path(name).write_text(text)

    monkeypatch.setitem(sys.modules, "by_name", None)  # so that it is forgotten afterwards
    del sys.modules["by_name"]
    move_to(tmp_path / "study")
    assert runs("bpt")
    before = stored()
    Path("unrelated.py").write_text("X = 1")
    assert runs("bpt") and stored() == before
    assert not runs("oppt_opt")

    Path("name.txt").write_text("oppt_opt")
    assert runs("oppt_opt")
    Path("second.py").write_text("def read(): return 'bpt'")
    assert runs("bpt")
    move_to(tmp_path / "copy", **{"first.py": "def name(): return 'oppt_opt'"})
    assert runs("oppt_opt")
