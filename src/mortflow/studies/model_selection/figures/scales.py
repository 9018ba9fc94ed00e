"""What the figures of a comparison have in common."""

from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from mortflow.figures.axes import Direction
from mortflow.figures.style import REFERENCE
from mortflow.fitting.comparison import NO_SUPPORT, SUBSTANTIAL_SUPPORT

SEXES = {"female": "Females", "male": "Males", "total": "Both sexes"}
SCALE = "The scale is logarithmic above 1."
GUIDES = (
    f"Dashed lines mark {SUBSTANTIAL_SUPPORT}, up to which a law has substantial support, and "
    f"{NO_SUPPORT}, beyond which it has essentially none."
)


def distance_axis(axes: Axes, direction: Direction, largest: float, guides: bool = True) -> None:
    """An axis for ΔAIC or ΔBIC, which is logarithmic but must also show the winner's 0."""
    scale, limit, guide, axis = (
        (axes.set_xscale, axes.set_xlim, axes.axvline, axes.xaxis)
        if direction == "x"
        else (axes.set_yscale, axes.set_ylim, axes.axhline, axes.yaxis)
    )
    scale("symlog", linthresh=1, linscale=0.35)
    limit(-0.3, 1.5 * max(NO_SUPPORT, largest))
    axis.set_major_locator(FixedLocator([0, SUBSTANTIAL_SUPPORT, *(10**n for n in range(1, 9))]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axis.set_minor_locator(NullLocator())
    for threshold in (SUBSTANTIAL_SUPPORT, NO_SUPPORT) if guides else ():
        guide(threshold, **REFERENCE)
