from mortflow.figures.figure import Drawn, panels
from mortflow.reports.figure_files import write_figure


def test_a_panel_keeps_its_title_when_the_figure_is_laid_out(tmp_path):
    figure, (axes, _) = panels(2)
    axes.set_title("Females")
    write_figure(Drawn("two", figure, ""), tmp_path, ["svg"])
    assert axes.get_title("left") == "Females"
    assert "Females" in (tmp_path / "two.svg").read_text()
