"""An invented pension fund, for trying the estimators where the true rates are known."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.records.dates import records_from_dates
from mortflow.seeds import generator
from mortflow.sources.simulated_portfolio.settings import Settings
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.records import TRUE_LAW, select_records

START, END = date(2015, 1, 1), date(2019, 12, 31)
FORCE_AT_80 = {"female": 0.045, "male": 0.065}
SLOPE = 0.11
PENSION_FACTOR = {"small": 1.1, "large": 0.75}
MEDIAN_AMOUNT = {"small": 6_000, "large": 24_000}

_SPREAD_OF_AMOUNTS = 0.6
"""The standard deviation of their logarithms, among small pensions or large ones."""
_WITHDRAWAL = 0.03
_YEAR = 365.25
_PLACE = "the simulated portfolio"


def files(settings: Settings) -> list[Path]:
    return []


def read(settings: Settings) -> Dataset:
    members = dated_members(settings.lives, generator(settings.seed, "simulated_portfolio"))
    checked = records_from_dates(members, lambda _: _PLACE, start=START, end=END)
    truth = (
        f"Deaths were drawn from a Gompertz force that is {FORCE_AT_80['female']} for women and "
        f"{FORCE_AT_80['male']} for men at age 80, with a slope of {SLOPE} a year, times "
        f"{PENSION_FACTOR['small']} for a small pension and {PENSION_FACTOR['large']} for a large "
        f"one. Members join as they retire, and {_WITHDRAWAL:.0%} a year transfer out."
    )
    about = About(
        title=settings.title or "A simulated pension portfolio",
        notes=(truth, *checked.notes),
        warnings=checked.warnings,
        simulated=True,
    )
    law = (_force_at_80(checked.table) * np.exp(-80 * SLOPE), SLOPE)
    table = checked.table.assign(**dict(zip(TRUE_LAW, law, strict=True)))
    draws = generator(settings.seed, "simulated_portfolio", "amounts")
    spread = draws.lognormal(0, _SPREAD_OF_AMOUNTS, len(table))
    table["amount"] = (table["pension"].map(MEDIAN_AMOUNT) * spread).round()
    return Dataset("records", select_records(table, settings, _PLACE), about)


def dated_members(lives: int, random: np.random.Generator) -> pd.DataFrame:
    """The fund's own file. Four in five are retired at the start; the living have no exit yet."""
    sex = np.where(random.random(lives) < 0.5, "female", "male")
    pension = np.where(random.random(lives) < 0.35, "large", "small")
    retired = random.random(lives) < 0.8
    age = 60 + np.where(retired, 40 * random.beta(1.2, 2.4, lives), 6 * random.random(lives))
    joins = np.where(retired, 0, random.integers((END - START).days + 1, size=lives))
    entry = np.datetime64(START) + joins.astype("timedelta64[D]")

    force = _force_at_80(pd.DataFrame({"sex": sex, "pension": pension}))
    force = force * np.exp(SLOPE * (age - 80))
    death = entry + _days(np.log1p(SLOPE * random.exponential(size=lives) / force) / SLOPE)
    transfer = entry + _days(random.exponential(-1 / np.log1p(-_WITHDRAWAL), lives))
    planned = np.minimum(transfer, np.datetime64(END))
    leaves = np.minimum(death, transfer)
    return pd.DataFrame(
        {
            "sex": sex,
            "pension": pension,
            "birth": entry - _days(age),
            "entry": entry,
            "exit": np.where(leaves <= planned, leaves, np.datetime64("NaT", "D")),
            "died": death <= planned,
            "planned_exit": planned,
        }
    )


def _force_at_80(members: pd.DataFrame) -> Array:
    level = members["sex"].map(FORCE_AT_80) * members["pension"].map(PENSION_FACTOR)
    return level.to_numpy(dtype=float)


def _days(years: Array) -> np.ndarray:
    return np.floor(years * _YEAR).astype(np.int64).astype("timedelta64[D]")
