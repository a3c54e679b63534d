import matplotlib as mpl

from semiopp.output.files import save_figure
from semiopp.plots.curves import new_figure
from semiopp.plots.style import use_style

MATPLOTLIBRC = """
text.usetex: True
savefig.facecolor: black
font.weight: bold
pdf.compression: 0
"""


def saved(stem):
    figure = new_figure(1)
    figure.axes[0].set_title("A title")
    save_figure(figure, stem)
    return [stem.with_suffix(suffix).read_bytes() for suffix in (".pdf", ".png")]


def test_a_matplotlibrc_changes_no_byte_of_a_figure(tmp_path, monkeypatch):
    (file := tmp_path / "matplotlibrc").write_text(MATPLOTLIBRC)
    with mpl.rc_context():
        usual = saved(tmp_path / "usual")
    with mpl.rc_context(fname=file):
        monkeypatch.setattr(mpl, "rcParamsOrig", mpl.rcParams.copy())  # as on import
        assert saved(tmp_path / "theirs") == usual


def test_the_style_keeps_other_settings_that_code_has_made():
    with mpl.rc_context({"svg.hashsalt": "mine"}):
        use_style()
        assert mpl.rcParams["svg.hashsalt"] == "mine"
