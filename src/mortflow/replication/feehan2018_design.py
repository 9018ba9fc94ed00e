"""What makes a study Feehan's: his 360 cohorts, his ages and his nine laws."""

import pandas as pd

from mortflow.config.comparison import NINE_LAWS, ComparisonSettings
from mortflow.config.fields import Bounds
from mortflow.tables.published import read_published

AGES = Bounds(80, 104)
CODES = {
    "Sweden": "SWE",
    "France": "FRATNP",
    "Netherlands": "NLD",
    "Denmark": "DNK",
    "Italy": "ITA",
    "West Germany": "DEUTW",
    "Japan": "JPN",
    "Scotland": "GBR_SCO",
    "Switzerland": "CHE",
    "Belgium": "BEL",
}
_KEYS = ["population", "sex", "cohort"]


def cohorts() -> set[tuple[str, str, int]]:
    return {
        (CODES[row["country"]], sex, cohort)
        for row in read_published("feehan2018-cohorts")
        for cohort in range(int(row["first_cohort"]), int(row["last_cohort"]) + 1)
        for sex in ("female", "male")
    }


def has_his_cohorts(table: pd.DataFrame) -> bool:
    """Whether the table has all of his cohorts and no other."""
    if not set(_KEYS) <= set(table):
        return False
    return set(table[_KEYS].itertuples(index=False, name=None)) == cohorts()


def has_his_laws(settings: ComparisonSettings) -> bool:
    """Whether his laws are fitted as he fitted them."""
    design = (settings.ages, settings.origin, set(settings.laws), settings.objective or "binomial")
    return design == (AGES, 79, set(NINE_LAWS), "binomial")
