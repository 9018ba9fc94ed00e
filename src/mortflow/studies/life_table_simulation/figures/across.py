"""Parameters, cohort sizes and schedules."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortflow.figures.axes import log_axis, percent_axis
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.style import INK, OBSERVED, Options, law_look, series_look
from mortflow.fitting.status import DETERMINED
from mortflow.laws.names import symbol
from mortflow.studies.life_table_simulation.figures.shown import Example
from mortflow.studies.life_table_simulation.settings import RAW
from mortflow.tables.schedules import keys_of

_BANDS = {"fitted": "Fitted ages", "beyond": "Older ages"}


def ridges(example: Example) -> Iterator[Drawn]:
    """Nothing if no law has two parameters that could be estimated."""
    sample, truth = example.table("sample"), example.table("true_fits")
    radixes = list(dict.fromkeys([example.radixes[-1], example.radixes[0]]))
    sample = sample[sample["status"].isin(DETERMINED) & sample["radix"].isin(radixes)]
    clouds = {}
    for model in example.shown:
        rows = sample[sample["model"] == model.name]
        wide = rows.pivot(index=["radix", "history"], columns="parameter", values="estimate")
        if wide.shape[1] > 1 and len(wide) > 2:
            clouds[model.name] = wide[rows["parameter"].unique()]
    if not clouds:
        return
    figure, grid = panels(len(clouds), 2 if len(clouds) in (2, 4) else 3, height=2.3)
    for axes, (name, wide) in zip(grid, clouds.items(), strict=True):
        x, y = _most_entangled(wide)
        for index, radix in enumerate(radixes):
            points = wide[wide.index.get_level_values("radix") == radix]
            look: Options = series_look(len(radixes) - 1 - index).points | {
                "markersize": 2,
                "mew": 0,
            }
            axes.plot(points[x], points[y], label=f"Radix {radix:,}", rasterized=True, **look)
        own = truth[truth["model"] == name].set_index("parameter")
        if (own["status"] != "unidentified").all():
            at = own["estimate"]
            axes.plot([at[x]], [at[y]], "+", color=INK, markersize=3, label="Fit to the truth")
        axes.set(xlabel=symbol(x), ylabel=symbol(y), title=example.title(name))
        if wide[x].min() > 0:
            log_axis(axes, "x")
        if wide[y].min() > 0:
            log_axis(axes, "y")
    legend(figure, markerscale=2.5)
    caption = (
        f"Estimates from the first {sample['history'].max():,} histories: each model’s last "
        "parameter and the one that moves with it most. A thin cloud means that the data fix a "
        "combination of the two far better than either alone. Fits that ran off are not shown."
    )
    yield Drawn("ridges", figure, caption)


def sizes(example: Example) -> Drawn:
    averages, statuses = example.table("averages"), example.table("statuses")
    bands = [band for band in _BANDS if band in set(averages["band"])]
    figure, (*grid, trouble) = panels(len(bands) + 1, 3, height=2.7, sharex=True)
    looks = {model.name: example.look(model).marked_line for model in example.shown}
    for name, look in (looks | {RAW: OBSERVED}).items():
        for axes, band in zip(grid, bands, strict=True):
            rows = averages[(averages["model"] == name) & (averages["band"] == band)]
            rows = rows.sort_values("radix")
            axes.plot(rows["radix"], rows["mean_rmse"], label=example.title(name), **look)
            axes.set_title(f"Error at ages {rows['ages'].iloc[0].replace('-', '–')}")
            log_axis(axes)
        rows = statuses[statuses["model"] == name].sort_values("radix")
        trouble.plot(rows["radix"], 1 - rows["ok"] / rows["histories"], **look)
    grid[0].set_ylabel("Root mean square error of q")
    trouble.set_title("Fits in trouble")
    percent_axis(trouble)
    log_axis(trouble, "x")
    for axes in figure.axes:
        axes.tick_params(axis="x", labelrotation=45)
    figure.supxlabel("Radix (lives)")
    legend(figure)
    caption = (
        "The effect of a cohort’s size. Where a law’s error levels off, more lives no longer help, "
        "because what is left is the law’s own misfit. A fit is in trouble if it hit a bound, "
        "ran off, failed or could not be confirmed as the best."
    )
    return Drawn("sizes", figure, caption)


def schedules(example: Example) -> Drawn:
    averages = largest_radix(example.results.table("averages"))
    bands = [band for band in _BANDS if band in set(averages["band"])]
    models = example.models
    figure, grid = panels(len(bands), height=1.0 + 0.3 * len(models), sharey=True)
    for axes, band in zip(grid, bands, strict=True):
        for place, model in enumerate(models):
            rows = averages[(averages["model"] == model.name) & (averages["band"] == band)]
            miss = rows["mean_abs_percent_diff"].dropna() / 100
            across = np.linspace(-0.25, 0.25, len(miss) + 2)[1:-1]
            look: Options = law_look(model.law).points | {"alpha": 0.6, "markersize": 3, "mew": 0.5}
            axes.plot(miss, place + across, rasterized=len(miss) > 300, **look)
            axes.plot([miss.median()] * 2, [place - 0.4, place + 0.4], color=INK)
        axes.set(title=_BANDS[band], xlabel="Mean distance from the truth", xlim=(0, None))
        percent_axis(axes, "x")
    grid[0].set_yticks(range(len(models)), [example.title(model.name) for model in models])
    grid[0].invert_yaxis()
    caption = (
        "The distance of the mean prediction from the true q, averaged over ages. Each point is "
        "one schedule at its largest radix, and the bar is the median."
    )
    return Drawn("schedules", figure, caption)


def largest_radix(table: pd.DataFrame) -> pd.DataFrame:
    """Each schedule's rows at its largest radix."""
    return table[table["radix"] == table.groupby(keys_of(table))["radix"].transform("max")]


def _most_entangled(wide: pd.DataFrame) -> tuple[str, str]:
    """The last parameter, and the one whose ranks follow it most closely."""
    *others, last = map(str, wide.columns)
    together = wide.rank().corr()[last].abs().fillna(0)
    return str(together[others].idxmax()), last
