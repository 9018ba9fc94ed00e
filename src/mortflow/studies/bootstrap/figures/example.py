"""The example's fit, the spread of its estimates, and its curves."""

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mortflow.figures.axes import log_axis, percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.style import INK, OBSERVED, REFERENCE, Look, law_look, series_look
from mortflow.laws.names import title
from mortflow.studies.bootstrap.figures.shown import Example
from mortflow.wording import number, percent

_COMPONENTS = {
    "total": ("All causes", Look(INK, "o")),
    "immature": ("Immaturity", series_look(1)),
    "constant": ("Constant", series_look(2)),
    "senescent": ("Senescence", series_look(5)),
}


def fit(example: Example) -> Drawn:
    rows, settings = example.table("rates"), example.results.settings
    look, age = law_look(settings.law), rows["age"]
    figure, (left, right) = panels(2, height=2.8)
    left.fill_between(age, rows["lower"], rows["upper"], **look.band)
    left.plot(age, rows["estimate"], label=title(settings.law), **look.line)
    left.plot(
        age, rows["observed"], label="Observed" if example.counted else "The table", **OBSERVED
    )
    left.set_ylabel("Probability of dying in the age group")
    log_axis(left)
    seen, low, high = (rows[name] / rows["estimate"] - 1 for name in ("observed", "lower", "upper"))
    right.axhline(0, **REFERENCE)
    right.fill_between(age, low, high, **look.band)
    right.plot(age, seen, **OBSERVED)
    right.set_ylabel("Difference from the fit")
    percent_axis(right)
    for axes in (left, right):
        axes.set_xlabel("Age at the start of the group (years)")
        whole_axis(axes)
    legend(figure)
    caption = (
        f"The fit to {example.name}, with its {percent(settings.level)} interval. The right "
        "panel shows the same as differences from the fit: a run of circles on one side is a "
        "feature of the data that the law does not follow."
    )
    return Drawn("fit", figure, caption)


def draws(example: Example) -> Drawn:
    estimates, sample = example.table("estimates"), example.table("sample")
    settings = example.results.settings
    count = len(estimates)
    figure, grid = panels(count, 3 if count in (3, 5, 6, 9) else 4, height=1.6)
    for axes, row in zip(grid, estimates.to_dict("records"), strict=True):
        values = sample.loc[sample["quantity"] == row["quantity"], "estimate"].to_numpy()
        values = values[np.isfinite(values)]
        axes.set(title=example.title(row["quantity"]), yticks=[])
        axes.spines["left"].set_visible(False)
        axes.grid(False)
        if not len(values):
            continue
        first, third = np.quantile(values, [0.25, 0.75])
        near = values[np.abs(values - (first + third) / 2) <= 4 * (third - first)]
        near = near if np.ptp(near) > 1e-9 * np.abs(near).max() else values
        varies = np.ptp(near) > 1e-9 * np.abs(near).max()
        limits = (near.min(), near.max()) if varies else None
        if limits:
            axes.hist(near, bins=24, range=limits, color=law_look(settings.law).colour, alpha=0.45)
            axes.set_xlim(axes.get_xlim())
        axes.axvline(row["estimate"], color=INK, linewidth=1)
        for end in ("lower", "upper"):
            axes.axvline(row[end], **REFERENCE)
        axes.xaxis.set_major_locator(MaxNLocator(2, steps=[1, 2, 5, 10], min_n_ticks=2))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
    caption = (
        f"Estimates from the first {sample['history'].max():,} tables drawn for {example.name}, "
        "without any far outliers. The solid line is the value that they were drawn from, and the "
        f"dashed lines enclose the {percent(settings.level)} interval."
    )
    return Drawn("draws", figure, caption)


def curves(example: Example) -> Drawn:
    table, settings = example.table("curves"), example.results.settings
    figure, (hazard, survival) = panels(2, height=2.9)
    several = table["component"].nunique() > 1
    for (component, measure), rows in table.groupby(["component", "measure"], sort=False):
        name, look = _COMPONENTS[str(component)]
        look, axes = look if several else law_look(settings.law), hazard
        if measure == "survival":
            axes = survival
        axes.fill_between(rows["age"], rows["lower"], rows["upper"], **look.band)
        axes.plot(rows["age"], rows["estimate"], label=name, **look.line)
    log_axis(hazard)
    total = table.loc[(table["component"] == "total") & (table["measure"] == "hazard"), "estimate"]
    total = total[np.isfinite(total) & (total > 0)]
    if len(total):
        hazard.set_ylim(total.min() / (30 if several else 2), total.max() * 2)
    hazard.set_ylabel("Hazard (per year)")
    survival.set(ylabel="Share surviving", ylim=(0, 1.02))
    percent_axis(survival)
    for axes in (hazard, survival):
        axes.set_xlabel("Age (years)")
        whole_axis(axes)
    caption = f"Hazard and survival for {example.name}, with {percent(settings.level)} bands."
    if several:
        legend(figure)
        caption += (
            " The three risks add up to the whole hazard. Each one’s survival curve is what it "
            "would leave if it acted alone, and their product is survival from all causes."
        )
    return Drawn("curves", figure, caption)


def _short(value: float) -> str:
    if value and not 1e-4 <= abs(value) < 1e6:
        mantissa = f"{value:.3e}".partition("e")[0]
        return number(value, f".{max(len(mantissa.lstrip('-').rstrip('0')) - 2, 0)}e")
    return number(value, ".8f").rstrip("0").rstrip(".")
