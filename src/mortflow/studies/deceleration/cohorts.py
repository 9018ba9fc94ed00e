"""Everything that the study finds for each cohort of a batch."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting.comparison import criteria
from mortflow.fitting.fits import Fits, fit_law, fit_laws
from mortflow.fitting.observed import Observed
from mortflow.studies.deceleration import ageing, averaging, checks, extrapolation, power
from mortflow.studies.deceleration.lookalikes import Lookalikes, counts_of
from mortflow.studies.deceleration.overstatement import share_needed
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.deceleration.significance import TESTS, simulated_p_values
from mortflow.studies.study import Study
from mortflow.tables.schedules import Key


class Cohorts:
    """A batch with the same ages. A method that returns a table is named after it."""

    def __init__(self, study: Study[Settings], keys: list[Key], observed: Observed) -> None:
        self.study, self.settings, self.keys, self.observed = study, study.settings, keys, observed
        self.fits = fit_laws(study.laws.values(), observed, "binomial", self.settings.origin)
        self.rivals = {name: self.fits[name] for name in averaging.distinct(self.settings.laws)}
        self.design = Lookalikes.of(observed, self.settings.ages.last)
        self.deaths = counts_of(observed)[0].sum(axis=1)
        self.simulated = self.deaths < self.settings.simulate_below
        self.ratios = {name: test.ratio(self.fits) for name, test in TESTS.items()}

    @cached_property
    def rough(self) -> checks.Roughness:
        return checks.roughness(self.observed)

    def p_values_of(self, name: str) -> Array:
        """Of one test. Small cohorts are simulated from Gompertz, the hardest null for either."""
        test, ratios, small = TESTS[name], self.ratios[name], np.flatnonzero(self.simulated)
        design, null_qx = self.design.take(small), self.design.qx(self.fits["gompertz"])[small]
        streams = [self.study.random("null", name, *self.keys[i].values()) for i in small]
        found = test.p_value(ratios)
        found[small] = simulated_p_values(
            test, ratios[small], design, null_qx, streams, self.settings.simulations
        )
        return found

    @cached_property
    def p_values(self) -> dict[str, Array]:
        return {name: self.p_values_of(name) for name in TESTS}

    @cached_property
    def telling_test(self) -> np.ndarray:
        """For each cohort the first test, unless only the second finds a slowdown."""
        found = {name: p <= self.settings.significance for name, p in self.p_values.items()}
        return np.where(found["logistic"] & ~found["beard"], "logistic", "beard")

    def tests(self) -> pd.DataFrame:
        columns: dict[str, np.ndarray] = {"lives": self.design.lives, "deaths": self.deaths}
        scatter = (self.rough.dispersion, self.rough.spare_ages)
        for name, test in TESTS.items():
            columns |= {
                f"{test.prefix}likelihood_ratio": self.ratios[name],
                f"{test.prefix}p_value": self.p_values[name],
                f"{test.prefix}dispersed_p_value": np.maximum(
                    test.dispersed_p_value(self.ratios[name], *scatter), self.p_values[name]
                ),
            }
        return self._rows(columns | {"simulated": self.simulated})

    def ageing_rates(self) -> pd.DataFrame:
        age = self.observed.age
        rate, lower, upper = ageing.ageing_rates(
            self.fits["logistic"], age, self.rough.inflation, self.settings.level
        )
        status = np.where(np.isfinite(lower + upper), "identified", "not_identified")
        columns = {"ageing_rate": rate, "lower": lower, "upper": upper, "status": status}
        return self._rows(columns, age=age)

    def levelling(self) -> pd.DataFrame:
        found = {
            "onset_age": ageing.onset(self.fits, self.rough.inflation, self.settings.level),
            "plateau": ageing.plateau(
                self.fits["logistic"], self.rough.inflation, self.settings.level
            ),
        }
        estimate, lower, upper = np.stack(list(found.values()), axis=-1)
        status = np.select(
            [~np.isfinite(upper) | np.isnan(lower), np.isinf(lower)],
            ["not_identified", "upper_limit_only"],
            "identified",
        )
        estimate = np.where(np.isfinite(estimate) & (status != "not_identified"), estimate, np.nan)
        columns = {"estimate": estimate, "lower": lower, "upper": upper, "status": status}
        return self._rows(columns, quantity=list(found))

    def power(self) -> pd.DataFrame:
        significance, lives, tables = self.settings.significance, self.design.lives, []
        for truth, name in power.SLOWDOWNS.items():
            test = TESTS[name]
            per_life = power.ratio_per_life(test, self.design, self.design.qx(self.fits[truth]))
            columns = {
                "lives": lives,
                "power": np.where(
                    per_life == 0, np.nan, power.power(test, per_life, lives, significance)
                ),
                "lives_needed": power.lives_needed(test, per_life, significance),
            }
            tables.append(self._rows(columns, truth=[truth], test=[name]))
        return pd.concat(tables)

    def weights(self) -> pd.DataFrame:
        columns = {
            "delta_aic": criteria(self.rivals)["delta_aic"],
            "weight": averaging.akaike_weights(self.rivals),
        }
        return self._rows(columns, law=list(self.rivals))

    def qx(self) -> pd.DataFrame:
        age, width = extrapolation.to_closing_age(self.observed)
        beyond = len(age) - len(self.observed.age)
        average, lower, upper = averaging.average_interval(
            self.rivals, age, width, self.rough.inflation, self.settings.level
        )
        seen = np.pad(self.observed.probabilities(), ((0, 0), (0, beyond)), constant_values=np.nan)
        columns = {"observed_qx": seen, "average_qx": average, "lower": lower, "upper": upper}
        return self._rows(columns, age=age, width=width)

    def back_test(self, split: float) -> pd.DataFrame:
        laws = {name: self.study.laws[name] for name in self.settings.laws}
        scores = extrapolation.deviances(laws, self.observed, split, self.settings.origin)
        columns = {
            "held_out_from": np.full((len(self.keys), len(scores)), split),
            "deviance": np.column_stack(list(scores.values())),
        }
        return self._rows(columns, method=list(scores))

    def checks(self) -> pd.DataFrame:
        return self._rows(checks.check(self.observed, self.rough, self.settings.significance))

    def overstatement(self) -> pd.DataFrame:
        years = sorted(set(self.settings.overstatement_years))
        shares = np.empty((len(self.keys), len(years)))
        for name in np.unique(self.telling_test):
            test, rows = TESTS[name], np.flatnonzero(self.telling_test == name)
            null: Fits = fit_law(
                test.null, self.observed.take(rows), "binomial", self.settings.origin
            )
            design, ratios = self.design.take(rows), self.ratios[name][rows]
            shares[rows] = np.column_stack(
                [share_needed(test, null, design, ratios, shift) for shift in years]
            )
        tests = np.repeat(self.telling_test, len(years))
        return self._rows({"test": tests, "share": shares}, years=years)

    def _rows(
        self, columns: Mapping[str, np.ndarray], **within: Array | list[str] | list[float]
    ) -> pd.DataFrame:
        """From (cohorts,) arrays, or (cohorts, n) arrays and `within`, the labels of the n."""
        each = len(next(iter(within.values()), [None]))
        table = pd.DataFrame(self.keys).loc[np.repeat(np.arange(len(self.keys)), each)]
        labels = {name: np.tile(values, len(self.keys)) for name, values in within.items()}
        values = {name: np.ravel(column) for name, column in columns.items()}
        return table.reset_index(drop=True).assign(**labels, **values)
