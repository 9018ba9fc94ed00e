"""How near graduation comes to known rates, and how often its intervals hold them.

python benchmarks/graduation_trial.py [--draws N] [--hmd FOLDER | --layouts]

Each draw is one year's deaths in a stationary population of one sex. By default the true rates are
those of the United States in 2007 and the standard is Ireland's life table, both from `pymort`.
With the HMD's files, they are those of France and of Denmark in 2014 to 2018.
With `--layouts`, the deaths are in age groups, or those of 1998 to 2007 form a surface.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import mortflow
from mortflow.config.graduation_rules import GraduationRules
from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed
from mortflow.graduating.standards import Standard
from mortflow.graduating.tables import Graduated, graduations
from mortflow.laws.registry import find_laws
from mortflow.seeds import generator
from mortflow.sources.soa import reader as soa
from mortflow.sources.soa.settings import Settings
from mortflow.tables.dataset import Dataset

SIZES = (5_000, 50_000, 500_000)
AGES = np.arange(100.0)
BANDS = [(1, 19), (20, 39), (40, 64), (65, 99), (20, 99)]
QUOTED = [0, 65]
"""The ages of the life expectancies."""
LAWS = find_laws(["kannisto", "siler"])
GRADUATIONS = {"no standard": (False, 2), "standard": (True, 2), "standard, order 1": (True, 1)}
METHODS = ("crude", "Siler", *GRADUATIONS)
GROUPS = np.array([0.0, 1, *range(5, 86, 5)])
LAYOUT_BANDS = [(1, 19), (20, 39), (40, 64), (65, 84), (85, 99)]
LAYOUTS = {"groups": False, "groups, standard": True, "surface": False, "surface, standard": True}
"""Whether each has a standard."""


def published(years: str = "2007") -> tuple[pd.DataFrame, Dataset]:
    """The true life tables, and the standard."""
    truth = soa.read(Settings(source="soa", ids=[1501, 1502], years=years))
    return mortflow.life_table(truth), soa.read(Settings(source="soa", ids=[2579, 2580]))


def from_hmd(folder: Path) -> tuple[pd.DataFrame, Dataset]:
    def pooled(country: str) -> Dataset:
        (file,) = (folder / country).glob("Deaths_1x1*")
        years = mortflow.read(file, years="2014-2018")
        cells = years.table.groupby(["population", "sex", "age", "width"], as_index=False)
        return Dataset("counts", cells[["deaths", "exposure"]].sum(), years.about)

    return mortflow.life_table(pooled("FRATNP")), pooled("DNK")


def trial(truth: pd.DataFrame, standard: Dataset, size: int, draws: int) -> pd.DataFrame:
    """A row for each method, draw and age, with the `error` in ln m and whether it is `covered`."""
    guide, found = Standard(standard, LAWS["kannisto"], "standard"), []
    for sex in ("female", "male"):
        whole = truth[truth["sex"] == sex]
        mx, true_ex = whole["mx"].to_numpy()[: len(AGES)], whole["ex"].to_numpy()[QUOTED]
        lived = np.exp(mx / 2 - np.cumsum(mx))
        exposure = np.tile(size * lived / lived.sum(), (draws // 2, 1))
        deaths = generator(1, "graduation_trial", sex, size).poisson(exposure * mx).astype(float)
        observed = Observed(AGES, np.ones_like(AGES), deaths=deaths, exposure=exposure)
        others = {
            "crude": np.maximum(deaths, 0.5) / exposure,
            "Siler": fit_law(LAWS["siler"], observed, "poisson").mx(AGES),
        }
        for method, rates in others.items():
            errors = {"age": np.tile(AGES, len(rates)), "error": np.log(rates / mx).ravel()}
            found.append(pd.DataFrame({"method": method, **errors}))
        draw, age = np.indices(deaths.shape).reshape(2, -1)
        counts = pd.DataFrame({"population": draw.astype(str), "sex": sex, "age": AGES[age]})
        counts = counts.assign(width=1.0, deaths=deaths.ravel(), exposure=exposure.ravel())
        for method, (guided, order) in GRADUATIONS.items():
            rules = GraduationRules(order=order)
            for each in graduations(counts, rules, LAWS, guide if guided else None):
                assert isinstance(each, Graduated)
                cells = each.cells
                covered = (cells["mx_lower"] <= mx) & (mx <= cells["mx_upper"])
                errors = {"age": AGES, "error": np.log(cells["mx"] / mx), "covered": covered * 1.0}
                found.append(pd.DataFrame({"method": method, **errors}))
                found.append(_expectancies(each.life_tables, true_ex).assign(method=method))
    return pd.concat(found, ignore_index=True)


def layout_trial(
    layout: str, truth: pd.DataFrame, standard: Dataset, size: int, draws: int
) -> Iterator[pd.DataFrame]:
    """As `trial`, in single years of age. Life expectancy is that of the last year."""
    guide = Standard(standard, LAWS["kannisto"], "standard") if LAYOUTS[layout] else None
    in_groups = layout.startswith("groups")
    truth = truth[truth["year"] == truth["year"].max()] if in_groups else truth
    for sex, whole in truth.groupby("sex"):
        cells = whole[whole["age"] <= (110 if in_groups else AGES[-1])]
        lived = cells["Lx"] / cells.groupby("year")["Lx"].transform("sum")
        true_ex = whole[whole["year"] == whole["year"].max()]["ex"].to_numpy()[QUOTED]
        true_mx = cells[["year", "age"]].assign(true_mx=cells["mx"])[cells["age"] <= AGES[-1]]
        random = generator(1, "graduation_trial", "layouts", str(sex), size)
        for _ in range(draws // 2):
            counts = cells[["population", "sex", "year", "age", "width"]].assign(
                deaths=random.poisson(size * lived * cells["mx"]) * 1.0, exposure=size * lived
            )
            counts = _in_groups(counts) if in_groups else counts
            (each,) = graduations(counts, GraduationRules(), LAWS, guide)
            assert isinstance(each, Graduated)
            rates = each.rates.merge(true_mx)
            covered = rates["true_mx"].between(rates["mx_lower"], rates["mx_upper"])
            error = np.log(rates["mx"] / rates["true_mx"])
            yield pd.DataFrame({"age": rates["age"], "error": error, "covered": covered * 1.0})
            tables = each.life_tables
            yield _expectancies(tables[tables["year"] == cells["year"].max()], true_ex)


def _in_groups(counts: pd.DataFrame) -> pd.DataFrame:
    group = np.searchsorted(GROUPS, counts["age"], side="right") - 1
    counts = counts.assign(age=GROUPS[group], width=np.diff(GROUPS, append=np.inf)[group])
    return counts.groupby(["population", "sex", "year", "age", "width"], as_index=False).sum()


def _expectancies(life_table: pd.DataFrame, true_ex: np.ndarray) -> pd.DataFrame:
    """A table that could not be closed has no error, and does not cover the truth."""
    own = life_table.set_index("age").reindex(QUOTED)
    covered = (own["ex_lower"] <= true_ex) & (true_ex <= own["ex_upper"])
    return pd.DataFrame({"of": own.index, "error": own["ex"] - true_ex, "covered": covered * 1.0})


def _summary(rows: pd.DataFrame) -> str:
    error, covered = np.sqrt((rows["error"] ** 2).mean()), rows["covered"].mean()
    return "" if rows.empty else f"{error:.2f}" + ("" if np.isnan(covered) else f" ({covered:.0%})")


def _print_row(size: int, method: str, rows: pd.DataFrame, bands: list[tuple[int, int]]) -> None:
    cells = [_summary(rows[rows["age"].between(*ages)]) for ages in bands]
    cells += [_summary(rows[rows["of"] == age]) for age in QUOTED]
    print(f"| {size:,} | {method} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=200, help="of each size, half of each sex")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--hmd", type=Path, help="a folder with FRATNP/ and DNK/")
    choice.add_argument("--layouts", action="store_true", help="age groups and surfaces")
    options = parser.parse_args()
    years, bands = ("1998-2007", LAYOUT_BANDS) if options.layouts else ("2007", BANDS)
    truth, standard = from_hmd(options.hmd) if options.hmd else published(years)
    print("Root mean square error in ln m, or in years of e, and the coverage of 95% intervals.\n")
    heads = [*(f"{first}–{last}" for first, last in bands), *(f"e({age})" for age in QUOTED)]
    print(f"| People | Method | {' | '.join(heads)} |\n|--:|---|{'--:|' * len(heads)}")
    for size in SIZES:
        if options.layouts:
            for layout in LAYOUTS:
                rows = pd.concat(layout_trial(layout, truth, standard, size, options.draws))
                _print_row(size, layout, rows, bands)
        else:
            rows = trial(truth, standard, size, options.draws)
            for method in METHODS:
                _print_row(size, method, rows[rows["method"] == method], bands)


if __name__ == "__main__":
    main()
