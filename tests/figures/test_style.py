import io
import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from mortflow.figures.axes import log_axis
from mortflow.figures.figure import Drawn, legend, panels, single
from mortflow.figures.style import OrderedScale, law_look, looks_by_sex, sex_look
from mortflow.reports.captions import read_captions
from mortflow.reports.figure_files import write_figures

LAWS = [
    "gompertz",
    "kannisto",
    "weibull",
    "makeham",
    "beard",
    "log_quadratic",
    "logistic",
    "perks",
    "lynch_brown",
    "logistic_k",
    "logistic_g",
    "siler",
    "heligman_pollard",
    "thiele",
    "heterogeneous_gompertz",
    "gamma_frailty",
]


def test_no_two_laws_share_a_colour_or_a_marker():
    looks = [law_look(name) for name in [*LAWS, "my_own"]]
    assert len({look.colour for look in looks}) == len({look.marker for look in looks}) == 17


def test_the_nine_old_age_laws_differ_in_grey_print():
    assert len({law_look(name).dashes for name in LAWS[:9]}) == 9


def test_females_are_warm_and_males_cool_however_many_series_share_a_panel():
    sexes = ["male", "female"] * 4
    looks = looks_by_sex(sexes)
    assert looks[:2] == [sex_look("male"), sex_look("female")]
    assert len({look.colour for look in looks}) == len({look.dashes for look in looks}) == 8
    for sex, look in zip(sexes, looks, strict=True):
        red, _, blue = to_rgb(look.colour)
        assert (red > blue) == (sex == "female")


def test_later_years_are_darker():
    years = range(1900, 2001, 10)
    scale = OrderedScale(years)
    lightness = [np.dot(to_rgb(scale.colour(year)), [0.3, 0.59, 0.11]) for year in years]
    assert np.all(np.diff(lightness) < 0)


@pytest.mark.parametrize(
    ("low", "high", "ticks"),
    [
        (1e-4, 1, ["0.0001", "0.001", "0.01", "0.1", "1"]),
        (0.07, 0.8, ["0.1", "0.2", "0.5"]),
        (0.19, 0.41, ["0.2", "0.25", "0.3", "0.35", "0.4"]),
        (900, 2e6, ["1,000", "10,000", "100,000", "1,000,000"]),
    ],
)
def test_a_log_axis_has_plain_numbers_at_any_range(low, high, ticks):
    _, axes = single()
    log_axis(axes)
    axes.set_ylim(low, high)
    shown = [tick for tick in axes.get_yticklabels() if low <= tick.get_position()[1] <= high]
    assert [tick.get_text() for tick in shown] == ticks


def test_long_labels_stay_on_the_page_and_are_not_read_as_maths(tmp_path):
    figure, grid = panels(3)
    for index, axes in enumerate(grid):
        label = rf"Policies of $\nosuch$ in the United Kingdom, series {index}, females born 1900"
        axes.plot([0, 1], label=label)
        axes.set_title(label)
    legend(figure)
    write_figures([Drawn("long", figure, "Long.")], tmp_path)
    assert figure.get_tightbbox().width <= figure.get_figwidth()


def test_figures_that_are_no_longer_drawn_are_removed(tmp_path):
    (tmp_path / "old.pdf").write_text("")
    write_figures([Drawn("new", single()[0], "A\n  caption.")], tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "captions.json",
        "new.pdf",
        "new.svg",
    ]
    assert read_captions(tmp_path) == {"new": "A caption."}


def test_matplotlibs_own_log_scale_gets_plain_ticks(tmp_path):
    figure, axes = single()
    axes.semilogy([1, 2], [0.1, 0.3])
    write_figures([Drawn("log", figure, "A line.")], tmp_path)
    ticks = [tick.get_text() for tick in axes.get_yticklabels(which="both")]
    assert "0.2" in ticks
    assert not any("$" in tick for tick in ticks)


@pytest.mark.parametrize("above", ["multiplier", "ticks", "twin"])
def test_a_title_clears_what_is_above_its_panel(tmp_path, above):
    figure, axes = single()
    axes.plot([0, 5e10 if above == "multiplier" else 5])
    title = axes.set_title("A title", loc="left")
    if above == "ticks":
        axes.xaxis.tick_top()
    top = axes.twiny() if above == "twin" else axes
    write_figures([Drawn("one", figure, "One.")], tmp_path)
    under = axes.yaxis.get_offset_text() if above == "multiplier" else top.get_xticklabels()[1]
    assert under.get_text()
    assert under.get_window_extent().y1 <= title.get_window_extent().y0 + 0.5
    assert title.get_window_extent().y1 <= figure.bbox.y1


@pytest.mark.parametrize("weight", ["normal", "bold"])
def test_letters_look_as_in_the_whole_font(weight):
    def outlines(**font):
        figure, _ = single()
        figure.clear()
        figure.text(0, 0, letters, weight=weight, **font)
        figure.savefig(file := io.StringIO(), format="svg")
        shapes = dict(re.findall(r'<path id="([^"]+)" d="([^"]+)"', file.getvalue()))
        return [shapes.get(name) for name in re.findall(r'href="#([^"]+)"', file.getvalue())]

    # The extract numbers its letters anew, so those beyond it could be taken for others.
    letters = "".join(map(chr, [*range(0xC0, 0x180), *range(0x3B1, 0x3CA), *range(0x410, 0x450)]))
    assert outlines() == outlines(family="DejaVu Sans")
    assert len(set(outlines())) > 250
