"""From each schedule's fits to the tables across schedules."""

import warnings

import numpy as np
import pandas as pd

from mortflow.errors import MortflowWarning
from mortflow.fitting.comparable import extents
from mortflow.fitting.data_kinds import kind_of
from mortflow.fitting.goodness import VERDICTS
from mortflow.studies.model_selection import lives
from mortflow.studies.model_selection.comparing import in_order
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.suitability import study_rows
from mortflow.studies.model_selection.support import clusters, leads, sexes, support, with_ranks
from mortflow.studies.model_selection.winners import BEST, winners
from mortflow.studies.study import PartTables, Study, Tables, gather
from mortflow.tables.schedules import keys_of

LATER = 15
"""Cohorts' sizes are also given this many years after the first age, as in Feehan's Table 2."""


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    if study.settings.single_lives:
        return lives.summarise(study)
    rows, fits = study_rows(study), with_ranks(in_order(gather(parts, "fits")))
    goodness, variants = in_order(gather(parts, "goodness_of_fit")), _variants(parts, fits)
    best = winners(rows, fits, goodness, study.laws)
    if failed := (fits["status"] == "failed").sum():
        message = f"{study.place}: {failed} fits failed, and are left out of the summaries."
        warnings.warn(message, MortflowWarning, stacklevel=1)
    populations = _populations(rows, best, study.settings.ages.first)
    thinned = gather(parts, "downsampling")
    return {
        "fits": fits,
        "winners": best,
        "goodness_of_fit": goodness,
        "fit_summary": _fit_summary(goodness, best),
        "parameters": in_order(gather(parts, "parameters")),
        "support": support(fits, variants),
        "sexes": sexes(fits),
        "leads": leads(fits, variants),
        "populations": populations,
        "overview": _overview(populations, best),
        "clusters": clusters(fits),
        "variants": variants,
        "example_rates": gather(parts, "example_rates"),
        "example_profiles": gather(parts, "example_profiles"),
        "downsampling": thinned,
        "downsampling_summary": _thinned_medians(thinned),
    }


def _variants(parts: PartTables, fits: pd.DataFrame) -> pd.DataFrame:
    if not any("variants" in part for part in parts):
        return pd.DataFrame(columns=[*keys_of(fits), "variant", "law", "delta_aic", "delta_qaic"])
    return in_order(gather(parts, "variants").sort_values("variant", kind="stable"))


def _fit_summary(goodness: pd.DataFrame, best: pd.DataFrame) -> pd.DataFrame:
    """By law, how many schedules get each verdict."""
    chosen = goodness.merge(best[keys_of(best)].assign(law=best["best_law"])).assign(law=BEST)
    rows = pd.concat([goodness, chosen])
    rows = rows.assign(
        pearson_ratio=rows["pearson"] / rows["degrees_of_freedom"],
        **{verdict: rows["verdict"] == verdict for verdict in VERDICTS},
    )
    return rows.groupby("law", sort=False, as_index=False).agg(
        schedules=("verdict", "size"),
        **{verdict: (verdict, "sum") for verdict in VERDICTS},
        median_pearson_ratio=("pearson_ratio", "median"),
    )


def _thinned_medians(thinned: pd.DataFrame) -> pd.DataFrame:
    by_law = thinned.groupby(["fraction", "law"], sort=False, as_index=False)
    table = by_law.agg(median_delta_aic=("delta_aic", "median"))
    lowest = table.groupby("fraction")["median_delta_aic"].transform("min")
    return table.assign(behind_lowest=table["median_delta_aic"] - lowest)


def _overview(populations: pd.DataFrame, best: pd.DataFrame) -> pd.DataFrame:
    """`double_count_factor` is the count of survivors in both Lexis triangles over the true one."""
    totals = populations[["mean_size", "mean_size_by_other_count"]].T @ populations["cohorts"]
    row = {
        "schedules": len(best),
        "dispersed": (best["dispersion"] > 1).sum(),
        "double_count_factor": totals.max(skipna=False) / totals.min(),
    }
    return pd.DataFrame([row])


def _populations(rows: pd.DataFrame, best: pd.DataFrame, first_age: int) -> pd.DataFrame:
    """A size is in the unit of the data's kind: lives at the first age, deaths, or ages."""
    keys, size = keys_of(rows), kind_of(rows).unit
    sizes = rows.reindex(columns=[*keys, "age", "alive", "other_alive"])
    sizes["late"] = sizes["alive"].where(sizes["age"] == first_age + LATER, 0 * sizes["alive"])
    others = sizes.groupby(keys, as_index=False).agg(
        late=("late", "max"), other=("other_alive", "first")
    )
    each = extents(rows).merge(others).merge(best[[*keys, "dispersion"]])
    each = each.assign(**{name: each.get(name, np.nan) for name in ("cohort", "year", "deaths")})
    return each.groupby("population", as_index=False).agg(
        first_cohort=("cohort", "min"),
        last_cohort=("cohort", "max"),
        cohorts=(size, "size"),
        mean_size=(size, "mean"),
        mean_size_15_years_on=("late", "mean"),
        mean_size_by_other_count=("other", "mean"),
        smallest=(size, "min"),
        largest=(size, "max"),
        deaths=("deaths", lambda deaths: deaths.sum(min_count=1)),
        first_year=("year", "min"),
        last_year=("year", "max"),
        median_dispersion=("dispersion", "median"),
    )
