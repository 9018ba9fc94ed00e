"""How near graduation comes to known rates, and how often its intervals hold them.

python benchmarks/graduation_trial.py [--draws N] [--hmd FOLDER]

Each draw is one year's deaths in a stationary population of one sex. By default the true rates are
those of the United States in 2007 and the standard is Ireland's life table, both from `pymort`.
With the HMD's files, they are those of France and of Denmark in 2014 to 2018.
"""

import argparse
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


def published() -> tuple[pd.DataFrame, Dataset]:
    """The true life tables, and the standard."""
    truth = soa.read(Settings(source="soa", ids=[1501, 1502], years=2007))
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
                found.append(_expectancies(each, true_ex).assign(method=method))
    return pd.concat(found, ignore_index=True)


def _expectancies(found: Graduated, true_ex: np.ndarray) -> pd.DataFrame:
    """A table that could not be closed has no error, and does not cover the truth."""
    own = found.life_tables.set_index("age").reindex(QUOTED)
    covered = (own["ex_lower"] <= true_ex) & (true_ex <= own["ex_upper"])
    return pd.DataFrame({"of": own.index, "error": own["ex"] - true_ex, "covered": covered * 1.0})


def _summary(rows: pd.DataFrame) -> str:
    error, covered = np.sqrt((rows["error"] ** 2).mean()), rows["covered"].mean()
    return "" if rows.empty else f"{error:.2f}" + ("" if np.isnan(covered) else f" ({covered:.0%})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=200, help="of each size, half of each sex")
    parser.add_argument("--hmd", type=Path, help="a folder with FRATNP/ and DNK/")
    options = parser.parse_args()
    truth, standard = from_hmd(options.hmd) if options.hmd else published()
    print("Root mean square error in ln m, or in years of e, and the coverage of 95% intervals.\n")
    heads = [*(f"{first}–{last}" for first, last in BANDS), *(f"e({age})" for age in QUOTED)]
    print(f"| People | Method | {' | '.join(heads)} |\n|--:|---|{'--:|' * len(heads)}")
    for size in SIZES:
        rows = trial(truth, standard, size, options.draws)
        for method in METHODS:
            own = rows[rows["method"] == method]
            cells = [_summary(own[own["age"].between(*ages)]) for ages in BANDS]
            cells += [_summary(own[own["of"] == age]) for age in QUOTED]
            print(f"| {size:,} | {method} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
