"""What each model leaves unexplained, in one series."""

import numpy as np
import pandas as pd

from mortflow.config.forecast_rules import MODEL_TITLES
from mortflow.figures.axes import whole_axis
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.style import PALE, Options
from mortflow.studies.forecast.figures.layout import model_look, name_of

_DEEPEST = 3
_AXES = {"age": "Age (years)", "year": "Year", "cohort": "Year of birth"}


def heat_maps(residuals: pd.DataFrame) -> Drawn:
    models = list(dict.fromkeys(residuals["model"]))
    figure, grid = panels(len(models), 3, height=1.9, sharex=True, sharey=True)
    years, ages = np.unique(residuals["year"]), np.unique(residuals["age"])
    # A missing year is left blank, unless the tables are regularly further apart.
    years = np.arange(years[0], years[-1] + 1, np.diff(years).min())
    years = np.union1d(years, residuals["year"])
    for model, axes in zip(models, grid, strict=True):
        own = residuals[residuals["model"] == model]
        cells = own.pivot(index="age", columns="year", values="residual")
        cells = cells.reindex(index=ages, columns=years)
        limits: Options = {"vmin": -_DEEPEST, "vmax": _DEEPEST}
        mesh = axes.pcolormesh(years, ages, cells, cmap="RdBu_r", rasterized=True, **limits)
        axes.set(title=MODEL_TITLES[model], facecolor=PALE)
        axes.grid(visible=False)
        whole_axis(axes)
    figure.supxlabel(_AXES["year"])
    figure.supylabel(_AXES["age"])
    figure.colorbar(mesh, ax=grid, label="Scaled residual", extend="both", aspect=30)
    caption = (
        f"Residuals of {name_of(dict(residuals.iloc[0]))}, each model’s scaled by its own spread. "
        "Red is mortality above the fit, and grey was not fitted. A model that lacks nothing "
        "leaves speckle; a diagonal stripe is a cohort that it misses."
    )
    return Drawn("residuals", figure, caption)


def mean_residuals(means: pd.DataFrame) -> Drawn:
    figure, grid = panels(3, 3, height=2.2, sharey=True)
    for (by, name), axes in zip(_AXES.items(), grid, strict=True):
        for model, rows in means[means["by"] == by].groupby("model", sort=False):
            style: Options = model_look(str(model)).line | {"linewidth": 0.9}
            axes.plot(rows["at"], rows["z"], label=MODEL_TITLES[str(model)], **style)
        axes.axhspan(-2, 2, color=PALE, alpha=0.6, linewidth=0, zorder=0)
        axes.set_xlabel(name)
        whole_axis(axes)
    grid[0].set_ylabel("Mean residual (standard errors)")
    legend(figure, 6)
    caption = (
        f"The residuals of {name_of(dict(means.iloc[0]))}, averaged by age, year and cohort. "
        "Independent errors would seldom leave the grey band. A model with a term for each age, "
        "year or cohort is near zero there by construction."
    )
    return Drawn("mean_residuals", figure, caption)
