"""Everything that the study finds for each schedule of a batch."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting.comparison import criteria, fit_rivals
from mortflow.fitting.data_kinds import counts_kind
from mortflow.fitting.dispersion import Scatter, scatter
from mortflow.fitting.fits import fit_law
from mortflow.fitting.goodness import goodness_of_fit
from mortflow.fitting.observed import Observed
from mortflow.studies.deceleration import ageing, averaging, checks, extrapolation, power
from mortflow.studies.deceleration.age_ranges import AgeRanges
from mortflow.studies.deceleration.lookalikes import Lookalikes
from mortflow.studies.deceleration.overstatement import share_needed
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.deceleration.significance import TESTED_LAWS, TESTS, simulated_p_values
from mortflow.studies.study import Study
from mortflow.tables.schedules import Key, schedule_table


class Analysis:
    """A batch with the same ages. A method that returns a table is named after it."""

    def __init__(self, study: Study[Settings], keys: list[Key], observed: Observed) -> None:
        self.study, self.settings, self.keys, self.observed = study, study.settings, keys, observed
        self.kind = counts_kind(observed)
        self.fits = fit_rivals(study.laws.values(), observed, self.settings.origin)
        self.rivals = {name: self.fits[name] for name in averaging.distinct(self.settings.laws)}
        self.design = Lookalikes.of(observed, self.settings.ages.last)
        self.deaths = self.kind.cells(observed)[0].sum(axis=1)
        self.simulated = self.deaths < self.settings.simulate_below
        self.ratios = {name: test.ratio(self.fits) for name, test in TESTS.items()}

    @cached_property
    def scatter(self) -> Scatter:
        return scatter(self.observed)

    def p_values_of(self, name: str) -> Array:
        """Of one test. Few deaths are simulated from Gompertz, the hardest null for either."""
        test, ratios, small = TESTS[name], self.ratios[name], np.flatnonzero(self.simulated)
        design, null_risk = self.design.take(small), self.design.risk(self.fits["gompertz"])[small]
        streams = [self.study.random("null", name, *self.keys[i].values()) for i in small]
        found = test.p_value(ratios)
        found[small] = simulated_p_values(
            test, ratios[small], design, null_risk, streams, self.settings.simulations
        )
        return found

    @cached_property
    def p_values(self) -> dict[str, Array]:
        return {name: self.p_values_of(name) for name in TESTS}

    @cached_property
    def telling_test(self) -> np.ndarray:
        """For each schedule the first test, unless only the second finds a slowdown."""
        found = {name: p <= self.settings.significance for name, p in self.p_values.items()}
        return np.where(found["logistic"] & ~found["beard"], "logistic", "beard")

    def tests(self) -> pd.DataFrame:
        sizes = {self.kind.unit: self.design.size, "deaths": self.deaths}
        about = {
            "simulated": self.simulated,
            "objective": np.full(len(self.keys), self.kind.objective),
            "dispersion": self.scatter.dispersion,
            "spare_ages": self.scatter.spare_ages,
        }
        return schedule_table(
            self.keys, {**sizes, **self._both_tests(self.ratios, self.p_values), **about}
        )

    def age_ranges(self, ranges: AgeRanges) -> pd.DataFrame:
        """Other ranges keep the schedule's dispersion, and need deaths enough for the formulas."""
        fewest = self.settings.simulate_below
        tables = {
            ranges.own: schedule_table(self.keys, self._both_tests(self.ratios, self.p_values))
        }
        for ages, rows, observed in ranges.variants(self.keys, self.observed, fewest):
            fits = fit_rivals(TESTED_LAWS, observed, observed.age[0] - 1)
            ratios = {name: np.full(len(self.keys), np.nan) for name in TESTS}
            for name, test in TESTS.items():
                ratios[name][rows] = test.ratio(fits)
            p_values = {name: test.p_value(ratios[name]) for name, test in TESTS.items()}
            tables[ages] = schedule_table(self.keys, self._both_tests(ratios, p_values)).iloc[rows]
        for (first, end), table in tables.items():
            labels = {"first_age": first, "last_age": np.ceil(end) - 1}
            for name, value in reversed((labels | {"own": (first, end) == ranges.own}).items()):
                table.insert(len(self.keys[0]), name, value)
        return pd.concat(tables.values())

    def _both_tests(
        self, ratios: Mapping[str, Array], p_values: Mapping[str, Array]
    ) -> dict[str, Array]:
        columns: dict[str, Array] = {}
        for name, test in TESTS.items():
            dispersion, spare = self.scatter.dispersion, self.scatter.spare_ages
            columns |= test.columns(ratios[name], p_values[name], dispersion, spare)
        return columns

    def goodness_of_fit(self) -> pd.DataFrame:
        return goodness_of_fit(self.keys, self.fits, self.scatter)

    def ageing_rates(self) -> pd.DataFrame:
        age = self.observed.age
        age = np.union1d(age[:: self.settings.ageing_step], age[-1])
        rate, lower, upper = ageing.ageing_rates(
            self.fits["logistic"], age, self.scatter.inflation, self.settings.level
        )
        status = np.where(np.isfinite(lower + upper), "identified", "not_identified")
        columns = {"ageing_rate": rate, "lower": lower, "upper": upper, "status": status}
        return schedule_table(self.keys, columns, age=age)

    def levelling(self) -> pd.DataFrame:
        found = {
            "onset_age": ageing.onset(self.fits, self.scatter.inflation, self.settings.level),
            "plateau": ageing.plateau(
                self.fits["logistic"], self.scatter.inflation, self.settings.level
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
        return schedule_table(self.keys, columns, quantity=list(found))

    def power(self) -> pd.DataFrame:
        significance, size, unit = self.settings.significance, self.design.size, self.kind.unit
        tables = []
        for truth, name in power.SLOWDOWNS.items():
            test = TESTS[name]
            per_unit = power.unit_ratio(test, self.design, self.design.risk(self.fits[truth]))
            ratio = np.where(per_unit == 0, np.nan, per_unit * size)
            critical = test.dispersed_critical_ratio(significance, self.scatter.spare_ages)
            columns = {
                unit: size,
                "power": power.power(ratio, test.critical_ratio(significance)),
                f"{unit}_needed": power.size_needed(test, per_unit, significance),
                "dispersed_power": power.power(ratio / self.scatter.inflation, critical),
            }
            tables.append(schedule_table(self.keys, columns, truth=[truth], test=[name]))
        return pd.concat(tables)

    def weights(self) -> pd.DataFrame:
        columns = {
            "delta_aic": criteria(self.rivals)["delta_aic"],
            "weight": averaging.akaike_weights(self.rivals),
        }
        return schedule_table(self.keys, columns, law=list(self.rivals))

    def qx(self) -> pd.DataFrame:
        age, width = extrapolation.to_closing_age(self.observed)
        beyond = len(age) - len(self.observed.age)
        average, lower, upper = averaging.average_interval(
            self.rivals, age, width, self.scatter.inflation, self.settings.level
        )
        seen = np.pad(self._observed_qx(), ((0, 0), (0, beyond)), constant_values=np.nan)
        columns = {"observed_qx": seen, "average_qx": average, "lower": lower, "upper": upper}
        return schedule_table(self.keys, columns, age=age, width=width)

    def _observed_qx(self) -> Array:
        """A rate becomes a probability as it does under the logistic law."""
        if self.observed.alive is not None:
            return self.observed.probabilities()
        law, age, width = self.fits["logistic"], self.observed.age, self.observed.width
        return -np.expm1(
            -self.observed.rates() * law.cumulative_hazard(age, width) / law.mx(age, width)
        )

    def back_test(self, split: float) -> pd.DataFrame:
        laws = {name: self.study.laws[name] for name in self.settings.laws}
        scores = extrapolation.deviances(laws, self.observed, split, self.settings.origin)
        columns = {
            "held_out_from": np.full((len(self.keys), len(scores)), split),
            "deviance": np.column_stack(list(scores.values())),
        }
        return schedule_table(self.keys, columns, method=list(scores))

    def checks(self) -> pd.DataFrame:
        return schedule_table(
            self.keys, checks.check(self.observed, self.scatter, self.settings.significance)
        )

    def overstatement(self) -> pd.DataFrame:
        years = sorted(set(self.settings.overstatement_years))
        shares = np.empty((len(self.keys), len(years)))
        for name in np.unique(self.telling_test):
            test, rows = TESTS[name], np.flatnonzero(self.telling_test == name)
            chosen = self.observed.take(rows)
            null = fit_law(test.null, chosen, self.kind.objective, self.settings.origin)
            design, ratios = self.design.take(rows), self.ratios[name][rows]
            shares[rows] = np.column_stack(
                [share_needed(test, null, design, ratios, shift) for shift in years]
            )
        tests = np.repeat(self.telling_test, len(years))
        return schedule_table(self.keys, {"test": tests, "share": shares}, years=years)
