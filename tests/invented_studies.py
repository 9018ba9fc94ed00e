"""Finished studies with invented tables, on which a replicated paper is right or is wrong."""

import numpy as np
import pandas as pd

from mortflow.replication import christopher2022_design, feehan2018_design, octavo2016
from mortflow.studies.kinds import BUILT_IN
from mortflow.tables.artefacts import write_dataset, write_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.published import read_published
from mortflow.tables.results import Results


def finished(folder, kind, tables, data=None, source="hmd", name="study", **given):
    if kind != "estimator_simulation":
        given["dataset"] = name
    results = Results(folder, name, BUILT_IN[kind].settings(kind=kind, **given), 1, {})
    for file, table in tables.items():
        write_table(table, results.folder / "tables" / f"{file}.csv")
    if data is not None:
        dataset = Dataset("counts", data, About("Invented", (source,)))
        write_dataset(dataset, folder / "data" / f"{name}.parquet")
    return results


def feehan_cohorts():
    return pd.DataFrame(
        sorted(feehan2018_design.cohorts()), columns=["population", "sex", "cohort"]
    )


def feehan_fits(right):
    keys = feehan_cohorts()
    u = keys.groupby("sex").cumcount() % 10 / 10
    male, south = keys["sex"] == "male", keys["population"].isin(["FRATNP", "ITA"])
    straight = np.select([south, male], [40.0, 1.0], 5.0)
    aic = {
        **dict.fromkeys(["gompertz", "makeham"], straight),
        **dict.fromkeys(["perks", "logistic", "lynch_brown"], 1.5 + 4 * u),
        "kannisto": np.where(male, 10 * u, 30 * u),
        "weibull": 100,
        "beard": np.where(u < 0.7, 0.5, 3),
        "log_quadratic": np.where(u < 0.8, 0, 3),
    }
    bic = dict.fromkeys(aic, 20) | {"kannisto": np.where(u < 0.8, 0, 20)}
    if not right:
        aic = bic = dict.fromkeys(aic, 20) | {"gompertz": 0, "weibull": 1}
    return pd.concat(keys.assign(law=law, delta_aic=aic[law], delta_bic=bic[law]) for law in aic)


def feehan(folder, right, twice=None, data=None, **given):
    """`twice` is whether he is right with survivors counted twice, if that is not the same."""
    fits = feehan_fits(right)
    other = feehan_fits(right if twice is None else twice).assign(variant="survivors_twice")
    if given.get("count_survivors_twice"):
        fits, other = other.drop(columns="variant"), fits.assign(variant="survivors_once")
    data = (feehan_cohorts() if data is None else data).assign(alive=1.0)
    return finished(folder, "model_selection", {"fits": fits, "variants": other}, data, **given)


def slowing(folder, right):
    """Without dispersion every cohort would seem to slow in both worlds."""
    p = np.linspace(0, 0.1 if right else 1, 360)
    tests = feehan_cohorts().assign(
        likelihood_ratio=9.0, p_value=0.001, dispersed_p_value=p, dispersed_adjusted_p_value=2 * p
    )
    return finished(folder, "deceleration", {"tests": tests}, feehan_cohorts().assign(alive=1.0))


def ssdi(folder, right, **given):
    cohort = read_published("ssdi1893-life-table")[:26]
    q = np.array([int(row["deaths"]) / int(row["living"]) for row in cohort])
    ages, key = np.arange(80, 106), {"population": "SSDI", "radix": 601_059}
    old = ages >= 100
    means = {"logistic_k": np.where(old, 0.95, 1.01), "logistic_g": np.where(old, 0.945, 1.01)}
    if not right:
        means["logistic_k"] = 1.2
    spreads = {"logistic_k": np.where(old & right, 2.0, 1.0)}
    by_age = pd.concat(
        pd.DataFrame(key | {"model": model, "age": ages, "true_q": q, "mean": q * mean}).assign(
            sd=spreads.get(model, 1.0)
        )
        for model, mean in (means | {"D/N": 1}).items()
    )
    kappa = {"model": "logistic_k", "parameter": "kappa", "lower": 0.95}
    rest = pd.DataFrame([key | kappa | {"upper": 2.0 if right else 1.05}])
    tables = {"by_age": by_age, "parameters": rest, "true_fits": rest, "averages": rest}
    return finished(folder, "life_table_simulation", tables, **given)


def mixtures(folder, right, country):
    key = christopher2022_design.SCHEDULES[country]
    how = key | {"model": "discrete", "objective": "log_squares"}
    fits = pd.DataFrame(
        {
            "groups": [1, 3, 4, 5],
            "rss": [40, 9, 4, 3] if right else [40, 30, 29, 28],
            "bic": [-90, -200, -250, -300] if right else [-90, -110, -100, -95],
        }
    ).assign(ages=103, **how)
    groups = christopher2022_design.published_mixture("sweden2007_avraam_4").reshape(-1, 3)
    groups = groups[::-1] * (1 if right else [1, 0.01, 1])
    groups = pd.DataFrame(groups, columns=["rho", "m0", "beta"]).assign(groups=4, **how)
    data = pd.DataFrame(key | {"age": range(110), "width": 1.0, "mx": 0.01})
    source = {"sweden": "hmd", "ireland": "cso"}[country]
    tables = {"fits": fits, "subpopulations": groups}
    kind = "heterogeneous_gompertz"
    return finished(folder, kind, tables, data, source, q_as_m=country == "ireland")


def irish_trends(folder, right, name="study", alpha=-0.0159, raw=True):
    key = {"population": "IRL", "sex": "total"}
    years = np.arange(1951, 2018)
    tables = {
        "brass": pd.DataFrame(key | {"year": years, "alpha": alpha, "beta": 1.0013 + (not right)}),
        "fixed_scores": pd.DataFrame(key | {"year": years, "bic": -years if right else years}),
        "life_tables": pd.DataFrame([key | {"year": 1900, "age": 0, "ex": 50}]),
    }
    data = pd.concat(
        pd.DataFrame(key | {"year": year, "age": range(103), "width": 1.0, "mx": 0.01})
        for year in range(1955, 2016, 10)
    ).reset_index(drop=True)
    model = christopher2022_design.published_mixture("ireland2016_males_4").reshape(-1, 3)
    fixed = [dict(zip(["rho", "m0", "beta"], group, strict=True)) for group in model.tolist()]
    data = data if raw else data.assign(lx=1.0)
    return finished(folder, "trends", tables, data, name=name, fixed_model=fixed)


def siler(folder, right, tables=18):
    laws, rows = dict(list(octavo2016.published_laws().items())[:tables]), []
    for place, law in laws.items():
        share = {"ARMM": 0.90, "NCR": 0.96}.get(place, 0.94)
        cv = {"a2": 0.25 if place == "ARMM" else 0.09, "a3": 0.1}
        for quantity, value in (law | {"surviving_immaturity": share if right else -share}).items():
            found = (0.01, cv.get(quantity, 0.05)) if right else (-0.06, 0.3)
            rows.append((place, quantity, value, *found))
    fits = pd.DataFrame({"population": list(laws), "objective": "relative_squares", "radix": 20000})
    columns = ["population", "quantity", "estimate", "relative_bias", "cv"]
    rates = fits.merge(pd.DataFrame({"age": [0, 1, *range(5, 100, 5)]}), how="cross")
    found = {"fits": fits, "estimates": pd.DataFrame(rows, columns=columns), "rates": rates}
    return finished(folder, "bootstrap", found)


def estimators(folder, right, **given):
    laws = ["b=2", "b=1", "b=0", "b=-1", "c=1.1"]
    wrong_law = {"conventional": 2e-3, "implication_b": 2e-3, "ml": 3e-4, "time_count": 2e-4}
    with_a_law = [*wrong_law, "log", "n_minus2", "n_2", "n_3", "moments", "hoem"]
    methods = [(name, law) for name in with_a_law for law in laws]
    methods += [(name, "none") for name in ("product_limit", "ml2_hyperbolic", "ml2_gompertz")]
    rows = []
    for population in [*laws, "c=1.05"]:
        for name, law in methods:
            bias = 0 if law in (population, "none") else wrong_law.get(name, 1e-4)
            bias = bias - 0.003 * (name == "hoem") if right else 0.005 - bias
            rows.append((population, name, law, bias))
    limits = pd.DataFrame(rows, columns=["population", "estimator", "assumption", "bias"])
    simulated = limits.assign(lives=20_000, bias_std_error=1e-4, sd=0.003)
    tables = {"limits": limits.assign(std_error=0.003), "performance": simulated}
    return finished(folder, "estimator_simulation", tables, **given)
