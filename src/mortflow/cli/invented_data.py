"""The invented files of `mortflow init --example`. Real ones of these shapes may not be shipped."""

import io

import numpy as np
import pandas as pd
from openpyxl import Workbook

from mortflow.arrays import Array
from mortflow.lifetables.building import build
from mortflow.seeds import generator
from mortflow.sources.simulated_portfolio.reader import START, dated_members

_AGES = np.arange(101.0)
_FIRST_YEARS = range(2000, 2018)
_POOLED_YEARS = 3
_RELATIVE_RISK = {"Males": 1.0, "Females": 0.64}
_BIRTHS = 200_000
_COLUMNS = {"age": 0, "mx": 6, "qx": 6, "lx": 1, "dx": 1, "ex": 2}
"""The ONS's columns, and their decimals."""
_MEMBERS = 8000


def national_life_tables() -> bytes:
    """A workbook like the ONS's: a sheet for each three years, with the sexes side by side."""
    book = Workbook(write_only=True)
    tables = {sex: _pooled_tables(sex) for sex in _RELATIVE_RISK}
    for first in reversed(_FIRST_YEARS):
        period = f"{first}-{first + _POOLED_YEARS - 1}"
        sheet = book.create_sheet(period)
        sheet.append([f"National Life Tables, Exampleland, period life expectancy, {period}"])
        sheet.append(["INVENTED for mortflow's manual. These are not official statistics."])
        sheet.append([])
        gap = [None] * len(_COLUMNS)
        sheet.append(["National life tables, Males", *gap, "National life tables, Females"])
        sheet.append([*_COLUMNS, None, *_COLUMNS])
        for males, females in zip(tables["Males"][first], tables["Females"][first], strict=True):
            sheet.append([*males, None, *females])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _death_rates(sex: str, years: Array) -> Array:
    """Shape (years, ages): infancy, accidents and old age, falling faster at younger ages."""
    accidents = 0.0005 * np.exp(-(((_AGES - 23) / 7) ** 2))
    old_age = 3.2e-5 * _RELATIVE_RISK[sex] * np.exp(0.098 * _AGES)
    young = (0.006 * np.exp(-2.6 * _AGES) + 0.00012 + accidents) * _RELATIVE_RISK[sex] ** 0.5
    yearly_fall = np.interp(_AGES, [0, 75, 100], [0.025, 0.02, 0.003])
    rates: Array = (young + old_age) * np.exp(-np.outer(years - years[0], yearly_fall))
    return rates


def _pooled_tables(sex: str) -> dict[int, list[list[float]]]:
    """Each period's rows, from Poisson deaths in a stationary population."""
    years = np.arange(_FIRST_YEARS.start, _FIRST_YEARS.stop + _POOLED_YEARS - 1.0)
    good_or_bad_year = generator(1, "invented years").lognormal(0, 0.015, (len(years), 1))
    rates = _death_rates(sex, years) * good_or_bad_year
    people = _BIRTHS * np.exp(rates[0] / 2 - np.cumsum(rates[0]))
    deaths = generator(1, "invented deaths", sex).poisson(people * rates)
    widths = np.where(_AGES[-1] > _AGES, 1, np.inf)
    pooled = [
        pd.DataFrame(
            {
                "year": first,
                "age": _AGES,
                "width": widths,
                "mx": deaths[at : at + _POOLED_YEARS].mean(axis=0) / people,
            }
        )
        for at, first in enumerate(_FIRST_YEARS)
    ]
    table = build(pd.concat(pooled, ignore_index=True).assign(population="", sex="total")).table
    # The ONS ends on the single year of age 100, with survivors, and not on an open group.
    table["qx"] = table["qx"].mask(table["qx"] == 1, table["mx"] / (1 + table["mx"] / 2))
    table["dx"] = table["lx"] * table["qx"]
    rows = table[list(_COLUMNS)].round(_COLUMNS)
    return {first: rows[table["year"] == first].to_numpy().tolist() for first in _FIRST_YEARS}


def scheme_members() -> bytes:
    """A list like an administrator's: everyone whose pension was paid at some time in 2015-2019."""
    random = generator(1, "invented scheme")
    members = dated_members(_MEMBERS, random)
    retired = members["birth"] + pd.to_timedelta(random.integers(21_915, 24_107, _MEMBERS), "D")
    earlier = members["entry"] == pd.Timestamp(START)
    left = np.where(members["exit"].isna(), "In payment", "Transferred")
    listed = pd.DataFrame(
        {
            "Member ID": [f"M{number:04}" for number in range(1, _MEMBERS + 1)],
            "Sex": members["sex"].map({"female": "F", "male": "M"}),
            "Date of birth": members["birth"],
            "Pension start": members["entry"].mask(earlier & (retired < members["entry"]), retired),
            "Exit date": members["exit"],
            "Status": np.where(members["died"], "Died", left),
            "Pension": members["pension"],
        }
    )
    title = "# INVENTED for mortflow's manual. These are not real people.\n"
    return (title + listed.to_csv(index=False, lineterminator="\n")).encode()


FILES = {
    "office": ("life_tables.xlsx", national_life_tables),
    "scheme": ("members.csv", scheme_members),
}
