from mortflow.figures.figure import Drawn, fix_layout, legend, panels
from mortflow.reports.figure_files import write_figure


def test_a_panel_keeps_its_title_when_the_figure_is_laid_out(tmp_path):
    figure, (axes, _) = panels(2)
    axes.set_title("Females")
    write_figure(Drawn("two", figure, ""), tmp_path, ["svg"])
    assert axes.get_title("left") == "Females"
    assert "Females" in (tmp_path / "two.svg").read_text()


def test_a_legend_that_only_just_overflows_in_print_takes_two_rows():
    figure, (axes, _) = panels(2)
    for sex in ("female", "male"):
        for size in ("large", "small"):
            axes.plot([0, 1], label=f"{sex}, pension {size}")
    legend(figure, 4)
    fix_layout(figure)
    assert figure.legends[0].get_window_extent().width < figure.bbox.width
