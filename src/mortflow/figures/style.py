"""One look for every figure.

Colours are from the palettes of Okabe and Ito and of Paul Tol, both made for colour-blind readers.
No series depends on colour alone: each has its own marker and dashes for grey print.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any
from zlib import crc32

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_hex

from mortflow.figures.fonts import font_families
from mortflow.laws.aliases import ALIASES
from mortflow.laws.names import gm_orders

INK = "#222222"
GREY = "#808080"
PALE = "#d9d9d9"

Options = dict[str, Any]


@dataclass(frozen=True)
class Look:
    """How one series is drawn. The properties are keyword arguments for `plot` and `errorbar`."""

    colour: str
    marker: str
    dashes: tuple[float, ...] = ()

    @property
    def line(self) -> Options:
        return {"color": self.colour, "linestyle": (0, self.dashes) if self.dashes else "-"}

    @property
    def points(self) -> Options:
        return {"color": self.colour, "marker": self.marker, "linestyle": "none"}

    @property
    def marked_line(self) -> Options:
        return self.line | {"marker": self.marker}

    @property
    def band(self) -> Options:
        """For `fill_between`."""
        return {"color": self.colour, "alpha": 0.2, "linewidth": 0}


OBSERVED: Options = {
    "color": "#555555",
    "marker": "o",
    "markerfacecolor": "white",
    "markersize": 3.5,
    "markeredgewidth": 0.8,
    "linestyle": "none",
}
"""For `plot` and `errorbar`: data, as against anything fitted."""

REFERENCE: Options = {"color": GREY, "linewidth": 0.8, "linestyle": (0, (3, 2)), "zorder": 1}
"""For `axhline` and `axvline`: zero, a threshold or a true value."""

_DASHED, _DOTTED, _LONG, _SHORT = (4, 1.5), (1, 1.2), (8, 2), (2.2, 1.2)
_DASH_DOT, _DASH_DOTS, _LONG_DOT, _PAIRS = (
    (4, 1, 1, 1),
    (4, 1, 1, 1, 1, 1),
    (8, 1, 1, 1),
    (1, 1, 1, 3),
)

_LAWS = {
    "gompertz": Look("#000000", "o"),
    "kannisto": Look("#0072b2", "s", _DASHED),
    "weibull": Look("#999933", "v", _DOTTED),
    "makeham": Look("#e69f00", "^", _LONG),
    "beard": Look("#56b4e9", "D", _DASH_DOT),
    "log_quadratic": Look("#d55e00", "P", _LONG_DOT),
    "logistic": Look("#009e73", "X", _SHORT),
    "perks": Look("#cc79a7", "<", _DASH_DOTS),
    "lynch_brown": Look("#332288", "*", _PAIRS),
    "logistic_k": Look("#882255", ">"),
    "logistic_g": Look("#44aa99", "p", _DASHED),
    "siler": Look("#117733", "h", _LONG),
    "heligman_pollard": Look("#aa4499", "d", _DASH_DOT),
    "thiele": Look("#997700", "x", _SHORT),
    "heterogeneous_gompertz": Look("#cc3311", "H"),
    "gamma_frailty": Look("#6699cc", "+", _DOTTED),
    "constant": Look("#777777", "_", _LONG),
    "generalized_pareto": Look("#bb5566", "8", _DASH_DOT),
    "heterogeneous_gompertz_continuous": Look("#662506", "H", _DASHED),
    "quadratic": Look("#225522", "s", _DOTTED),
    "van_der_maen": Look("#762a83", "^", _SHORT),
    "van_der_maen_2": Look("#9970ab", "v", _LONG_DOT),
    "martinelle": Look("#a50026", "D", _LONG),
    "perks_full": Look("#364b9a", "<", _DOTTED),
    "inverse_gompertz": Look("#5aae61", "o", _PAIRS),
    "inverse_weibull": Look("#dd7788", "v", _DASH_DOTS),
    "oppermann": Look("#0099bb", "P", _DASHED),
    "wittstein": Look("#ddaa33", "X", _PAIRS),
    "carriere": Look("#1965b0", "p", _LONG_DOT),
    "carriere_2": Look("#7bafde", "*", _SHORT),
    "rogers_planck": Look("#e8601c", ">", _DASH_DOTS),
    "heligman_pollard_2": Look("#882e72", "s", _PAIRS),
    "heligman_pollard_3": Look("#ae76a3", "^", _DASHED),
    "heligman_pollard_4": Look("#521a13", "o", _DOTTED),
    "kostaki": Look("#4eb265", "D", _SHORT),
}
_GM_COLOURS = ("#4477aa", "#ee6677", "#228833", "#ccbb44", "#66ccee", "#aa3377", "#555555")
_OWN_COLOURS = ("#ee3377", "#663333", "#225555", "#ee7733", "#004488", "#666633", "#994455")
_OWN_MARKERS = ("1", "2", "3", "4", "8")
_OWN_DASHES = ((6, 1, 3, 1), (3, 3), (6, 3, 1, 3))

_SEXES = {
    "female": Look("#d55e00", "o"),
    "male": Look("#004488", "^", _DASHED),
    "total": Look("#555555", "s", _DASH_DOT),
}
_SHADES = {
    "female": ("#e69f00", "#882255", "#ee6677"),
    "male": ("#56b4e9", "#009e73", "#6655cc"),
    "total": ("#000000", "#999999", "#999933"),
}
"""For a sex's further series in one panel: warm for females, cool for males."""
_SERIES = (
    Look("#0072b2", "o"),
    Look("#d55e00", "s", _DASHED),
    Look("#009e73", "^", _DOTTED),
    Look("#cc79a7", "D", _DASH_DOT),
    Look("#e69f00", "v", _LONG),
    Look("#332288", "P", _SHORT),
    Look("#56b4e9", "X", _DASH_DOTS),
    Look("#882255", "*", _LONG_DOT),
    Look("#999933", "<", _PAIRS),
    Look("#000000", ">"),
)
# Viridis, light to dark, without the yellow end that fades on white paper.
_ORDERED = ListedColormap(mpl.colormaps["viridis"](np.linspace(0.85, 0, 256)))

SETTINGS: dict[Any, Any] = {
    **{key: value for key, value in mpl.rcParamsDefault.items() if not key.startswith("backend")},
    "font.family": font_families(),
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "figure.labelsize": 8,
    "figure.titlesize": 9,
    "text.parse_math": False,
    "axes.prop_cycle": cycler(color=[look.colour for look in _SERIES]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "grid.color": "#ebebeb",
    "grid.linewidth": 0.5,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.handlelength": 2.8,
    "legend.columnspacing": 1.4,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
    "svg.hashsalt": "mortflow",
}
"""Matplotlib's settings, whole, so that a user's own matplotlibrc changes no artefact."""


def law_look(name: str) -> Look:
    """A law's look. That of a user's own law follows from its name alone."""
    if orders := gm_orders(name):
        r, s = orders
        return Look(_GM_COLOURS[(2 * r + s) % 7], _SERIES[r % 10].marker, _SERIES[s % 10].dashes)
    if name in ALIASES:
        return law_look(ALIASES[name].law)
    code = crc32(name.encode())
    return _LAWS.get(name) or Look(
        _OWN_COLOURS[code % len(_OWN_COLOURS)],
        _OWN_MARKERS[code % len(_OWN_MARKERS)],
        _OWN_DASHES[code % len(_OWN_DASHES)],
    )


def sex_look(sex: str) -> Look:
    return _SEXES[sex]


def series_look(index: int) -> Look:
    """The look of the `index`-th of any other unordered series, such as estimators."""
    turn, place = divmod(index, len(_SERIES))
    shape = _SERIES[(place + turn) % len(_SERIES)]
    return Look(_SERIES[place].colour, shape.marker, shape.dashes)


def looks_by_sex(sexes: Sequence[str]) -> list[Look]:
    """For series that share a panel, given the sex of each. A sex's first has that sex's look."""
    if len(sexes) > 1 and len(set(sexes)) == 1:
        return [series_look(index) for index in range(len(sexes))]
    taken = {look.dashes for look in _SEXES.values()}
    looks, shapes = [], cycle(look for look in _SERIES if look.dashes not in taken)
    for index, sex in enumerate(sexes):
        if earlier := sexes[:index].count(sex):
            shade = _SHADES[sex][(earlier - 1) % len(_SHADES[sex])]
            looks.append(replace(next(shapes), colour=shade))
        else:
            looks.append(sex_look(sex))
    return looks


class OrderedScale(ScalarMappable):
    """Colours for years or sizes, darker as they rise. `figure.colorbar(scale, ax=...)` keys it."""

    def __init__(self, values: Iterable[float]) -> None:
        known = list(values)
        low, high = min(known), max(known)
        super().__init__(Normalize(low if low < high else high - 1, high), _ORDERED)

    def colour(self, value: float) -> str:
        return to_hex(tuple(self.to_rgba(np.array([value]))[0]))
