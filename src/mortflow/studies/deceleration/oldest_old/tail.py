"""A level hazard above a threshold, against one that rises and one that ends life."""

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.lives.fits import Fitter, Sample
from mortflow.fitting.objectives import EXACT
from mortflow.fitting.profiles import profile_intervals
from mortflow.laws.catalogue.old_age import gompertz
from mortflow.laws.catalogue.oldest_old import constant, generalized_pareto
from mortflow.laws.domains import FREE, POSITIVE
from mortflow.laws.law import law
from mortflow.studies.deceleration.oldest_old.power import ENOUGH_POWER, Power
from mortflow.studies.deceleration.settings import Settings

CLEAR_LEAD = 4
"""In twice the log-likelihood. Chance gives a wrong law such a lead at most about once in 40."""


def _integral(z: Array, sigma: Array, nearness: Array) -> Array:
    assert generalized_pareto.integral
    integral: Array = generalized_pareto.integral(z, sigma, -sigma * nearness)
    return integral


@law(sigma=POSITIVE, nearness=FREE, integral=_integral)
def _by_its_limit(z: Array, sigma: Array, nearness: Array) -> Array:
    """The Pareto law with its limit at z = 1 / nearness, which passes smoothly through no limit."""
    return 1 / (sigma * (1 - nearness * z))


class Tail:
    """The three laws on the lives above one threshold, which is their age origin."""

    def __init__(self, sample: Sample, threshold: float, settings: Settings) -> None:
        self.sample, self.threshold, self.settings = sample, threshold, settings
        fitter = Fitter(sample, threshold)
        self.level, self.rising, self.pareto = map(
            fitter.fit, (constant, gompertz, generalized_pareto)
        )

    def _row(self) -> dict[str, object]:
        deaths = round(self.sample.lifetimes.total_deaths, 6)
        return self.sample.key | {"threshold": self.threshold, "deaths": deaths}

    def _with_interval(self, fit: Fits, parameter: str, name: str) -> dict[str, float]:
        place = list(fit.law.parameters).index(parameter)
        lower, upper = profile_intervals(fit, self.settings.level, only=[parameter])
        found = {name: fit.estimates, f"{name}_lower": lower, f"{name}_upper": upper}
        return {key: v[0, place] if fit.determined[0] else np.nan for key, v in found.items()}

    def _against_level(self, fit: Fits) -> tuple[float, float]:
        """Twice the gain in log-likelihood, and its two-sided p-value."""
        from scipy.special import chdtrc

        ratio = max(2 * (self.level.loss[0] - fit.loss[0]), 0.0)
        usable = fit.determined[0] and self.level.determined[0]
        return (ratio, chdtrc(1, ratio)) if usable else (np.nan, np.nan)

    def plateau(self) -> dict[str, object]:
        settings, (ratio, p) = self.settings, self._against_level(self.rising)
        hazard = self._with_interval(self.level, "a", "hazard")
        slope = self._with_interval(self.rising, "beta", "slope")
        power = detected = np.nan
        if np.isnan(p):
            verdict = "not_determined"
        else:
            test = Power(self.sample, self.threshold, hazard["hazard"], settings.significance)
            power, detected = test.against(settings.slope), test.slope_detected()
            if p < settings.significance:
                verdict = "rises" if slope["slope"] > 0 else "falls"
            else:
                verdict = "level" if power >= ENOUGH_POWER else "undecided"
        return {
            **self._row(),
            **hazard,
            "hazard_at_threshold": self.rising.estimates[0, 0],
            **slope,
            "level_log_likelihood": -self.level.loss[0],
            "likelihood_ratio": ratio,
            "p_value": p,
            "power": power,
            "slope_detected": detected,
            "verdict": verdict,
            "yearly_q": -np.expm1(-hazard["hazard"]),
            "expectancy": 1 / hazard["hazard"],
        }

    def limit(self) -> dict[str, object]:
        """A rising hazard alone makes the shape negative, so a limit must beat Gompertz too."""
        (ratio, p), shape = (
            self._against_level(self.pareto),
            self._with_interval(self.pareto, "xi", "shape"),
        )
        lead = 2 * (self.rising.loss[0] - self.pareto.loss[0])
        if np.isnan(p):
            verdict = "not_determined"
        elif p >= self.settings.significance or shape["shape"] > 0:
            verdict = "no_evidence"
        else:
            verdict = "limit" if lead > CLEAR_LEAD else "rise_only"
        return {
            **self._row(),
            "oldest": self.sample.records["exit"].max(),
            "scale": self.pareto.estimates[0, 0],
            **shape,
            "likelihood_ratio": ratio,
            "p_value": p,
            "lead_over_gompertz": lead,
            **self._limit_age(),
            "verdict": verdict,
        }

    def _limit_age(self) -> dict[str, float]:
        """Infinite where there is no limit."""
        names = ("limit", "limit_upper", "limit_lower")
        if not self.pareto.determined[0]:
            return dict.fromkeys(sorted(names), np.nan)
        sigma, xi = self.pareto.estimates[0]
        lives, start = self.sample.lifetimes, [sigma, -xi / sigma]
        fit = fit_law(_by_its_limit, lives, EXACT, self.threshold, starts=start, search=False)
        nearness = np.array(list(self._with_interval(fit, "nearness", "").values()))
        with np.errstate(divide="ignore"):
            ages = self.threshold + 1 / np.maximum(nearness, 0)
        return dict(sorted(zip(names, ages, strict=True)))
