"""Graduate every schedule of a data set, and gather the tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mortflow.config.graduation_rules import GraduationRules
from mortflow.errors import MortflowError
from mortflow.fitting.graduation_tests import graduation_tests
from mortflow.graduating import by_age, summary
from mortflow.graduating.cautions import TEST_LEVEL, cautions
from mortflow.graduating.experience import Experience, experiences, name_of, shortfall
from mortflow.graduating.graduation import Graduation, Shape, graduate
from mortflow.graduating.rivals import rivals
from mortflow.graduating.standards import Standard
from mortflow.laws.law import Law
from mortflow.tables.schedules import keys_of, schedules

NAMES = ("cells", "rates", "life_tables", "fits", "tests", "rivals", "rival_rates", "cautions")

_UNDETERMINED = (
    "its deaths do not determine a curve",
    "Add up years, sexes or groups, choose other ages, or give a standard.",
)


@dataclass(frozen=True)
class LeftOut:
    experience: Experience
    reason: str
    remedy: str

    def error(self, place: str) -> MortflowError:
        cause = f"there is no graduation of {name_of(self.experience.keys)}: {self.reason}."
        return MortflowError(cause, place=place, remedy=self.remedy)

    @property
    def cautions(self) -> pd.DataFrame:
        said = f"There is no graduation: {self.reason}. {self.remedy}"
        return pd.DataFrame(self.experience.keys).assign(check="left_out", caution=said)


@dataclass(frozen=True)
class Graduated:
    """The tables of one graduation, by the `NAMES`. Each is made when it is first asked for."""

    found: Graduation
    rules: GraduationRules
    laws: Mapping[str, Law]
    standard: Shape | None

    @cached_property
    def cells(self) -> pd.DataFrame:
        return by_age.own_rows(self.found, self.rules)

    @cached_property
    def rates(self) -> pd.DataFrame:
        return by_age.single_years(self.found, self.rules)

    @cached_property
    def life_tables(self) -> pd.DataFrame:
        return by_age.life_tables(self.found, self.rules)

    @cached_property
    def fits(self) -> pd.DataFrame:
        return summary.fits(self.found, self.rates, self.life_tables)

    @cached_property
    def tests(self) -> pd.DataFrame:
        each = zip(self.found.experience.keys, self._tests, strict=True)
        table = pd.concat([rows.assign(**key) for key, rows in each], ignore_index=True)
        return table[[*keys_of(table), *self._tests[0]]]

    @property
    def rivals(self) -> pd.DataFrame:
        return self._rivals[0]

    @property
    def rival_rates(self) -> pd.DataFrame:
        return self._rivals[1]

    @cached_property
    def cautions(self) -> pd.DataFrame:
        each = zip(self.fits.to_dict("records"), schedules(self.rates), self._tests, strict=True)
        rows = [
            (*key.values(), *caution)
            for fit, (key, rates), tests in each
            for caution in cautions(fit, rates, tests, self.standard)
        ]
        return pd.DataFrame(rows, columns=[*keys_of(self.fits), "check", "caution"])

    @cached_property
    def _tests(self) -> list[pd.DataFrame]:
        given, found = self.found.experience, self.found
        tests = []
        for year in given.years:
            own = ~np.isnan(given.width[year])
            columns = {
                "age": given.age,
                "width": given.width[year],
                "deaths": given.deaths[year],
                "expected": np.where(given.used[year], found.expected[year], np.nan),
                "mx": found.rates[year],
            }
            cells = pd.DataFrame({name: values[own] for name, values in columns.items()})
            parameters, dispersion = found.leverage[year].sum(), found.fit.dispersion
            hat = found.hat(year)[np.ix_(own, own)] if len(given.years) > 1 else None
            tests.append(
                graduation_tests(
                    cells, parameters, level=TEST_LEVEL, dispersion=dispersion, hat=hat
                )
            )
        return tests

    @cached_property
    def _rivals(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return rivals(self.found, self.rules, self.laws)


def planned(
    counts: pd.DataFrame, rules: GraduationRules, standard: Standard | None
) -> Iterator[tuple[Experience, Shape | None] | LeftOut]:
    """Each experience with its standard's shape, or why it is left out. Nothing of it is fitted."""
    for experience in experiences(counts, rules.each_year):
        if lacks := shortfall(experience, standard is not None, rules.order):
            yield LeftOut(experience, *lacks)
        else:
            yield experience, standard.shape(experience) if standard else None


def graduations(
    counts: pd.DataFrame, rules: GraduationRules, laws: Mapping[str, Law], standard: Standard | None
) -> Iterator[Graduated | LeftOut]:
    """One at a time, since a surface's covariances are large."""
    for plan in planned(counts, rules, standard):
        if isinstance(plan, LeftOut):
            yield plan
            continue
        experience, shape = plan
        try:
            found = graduate(experience, rules, laws[rules.closure], shape)
        except np.linalg.LinAlgError:
            yield LeftOut(experience, *_UNDETERMINED)
        else:
            yield Graduated(found, rules, laws, shape)


def gathered(
    found: Iterator[Graduated | LeftOut], names: tuple[str, ...] = NAMES
) -> tuple[dict[str, pd.DataFrame], list[LeftOut]]:
    """The named tables of all graduations, and what was left out. With none, only `cautions`."""
    frames, left_out = dict[str, list[pd.DataFrame]](), []
    for each in found:
        if isinstance(each, LeftOut):
            left_out.append(each)
        for name in ("cautions",) if isinstance(each, LeftOut) else dict.fromkeys(names):
            frames.setdefault(name, []).append(getattr(each, name))
    return {name: stacked(tables) for name, tables in frames.items()}, left_out


def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """As one, in the order of the keys. Empty tables do not blur the types of the columns."""
    if len(tables) == 1:
        return tables[0]
    table = pd.concat([each for each in tables if len(each)] or tables[:1], ignore_index=True)
    return table.sort_values(keys_of(table), kind="stable", ignore_index=True)
