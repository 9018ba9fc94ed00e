"""What each parameter does, in a population of two subpopulations (Christopher, Figure 8)."""

import numpy as np

from mortflow.figures.axes import log_axis
from mortflow.figures.figure import Drawn, panels
from mortflow.figures.style import GREY, series_look
from mortflow.laws import integration
from mortflow.laws.mixtures import mixture

# By panel, each case's name and parameters (rho_1, m0_1, beta_1, rho_2, m0_2, beta_2).
_PANELS = {
    "A. Initial rate": {f"m₀ = {m0}": (0.5, m0, 0.04, 0.5, 0.01, 0.04) for m0 in (0.3, 0.1, 0.03)},
    "B. Slope": {f"β = {beta}": (0.5, 0.03, beta, 0.5, 0.03, 0.033) for beta in (0.2, 0.1, 0.067)},
    "C. Share": {
        f"ρ = {rho}": (rho, 0.15, 0.036, 1 - rho, 0.02, 0.056) for rho in (0.9, 0.99, 0.999)
    },
}


def two_subpopulations() -> Drawn:
    figure, grid = panels(3, 3, height=2.6, sharey=True)
    age = np.arange(61.0)
    for axes, (name, cases) in zip(grid, _PANELS.items(), strict=True):
        lines = {values[first : first + 2] for values in cases.values() for first in (1, 4)}
        for m0, beta in sorted(lines):
            axes.plot(age, m0 * np.exp(beta * age), color=GREY, linewidth=0.6)
        for index, (case, values) in enumerate(cases.items()):
            rates = integration.mx(mixture(2), values, age)
            axes.plot(age, rates, label=case, **series_look(index).line)
        axes.set(title=name, xlabel="Age (years)")
        log_axis(axes)
        axes.set_ylim(0.004, 2)
        axes.legend(loc="lower right", fontsize=7)
    grid[0].set_ylabel("Deaths per person-year")
    caption = (
        "An illustration, not a fit: two subpopulations (grey lines) and the rate of the whole "
        "population, as one parameter of the frailer is changed. The whole follows the frailer "
        "until that dies out, then falls to the other. A has equal shares and slopes of 0.04; B "
        "has equal shares and initial rates of 0.03; C has initial rates of 0.15 and 0.02."
    )
    return Drawn("two_subpopulations", figure, caption)
