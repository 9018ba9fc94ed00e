"""Each series' forecast in brief, and the checks that it had to pass."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mortflow.figures.shown_schedules import of_series
from mortflow.studies.forecast.expectancy import headline_age, pension_age, widest
from mortflow.studies.forecast.settings import Settings
from mortflow.tables.schedules import SERIES

_PERIOD = ("ex", "ex_lower", "ex_upper", "check")
SUMMARY_COLUMNS = [
    *(*SERIES, "model", "first_age", "end_age", "counted"),
    *("base_first", "base_last", "base_years", "origin", "kept_excess", "year", "age", *_PERIOD),
    *("latest_year", "latest_ex", "trend_ex", "gain", "gain_per_decade", "past_gain_per_decade"),
    *("lowest_model", "lowest_ex", "highest_model", "highest_ex", "compared"),
    *("cohort_age", *(f"cohort_{name}" for name in _PERIOD), "cohort_gain"),
    *("annuity_due", "annuity_due_lower", "annuity_due_upper", "insurance", "period_annuity_due"),
    *("period_shortfall", "reaching_closure"),
]
CHECK_COLUMNS = [*SERIES, "check", "value", "limit", "passed"]

_COVERAGE_SLACK = 0.05
_TIE = 0.95
"""A model with more than this share of the first model's error did about as well."""
_MOVED = 0.25
"""A forecast depends on a choice that moves it by this share of its interval's width."""

Row = dict[str, Any]
Outcome = tuple[str, float, float, bool]


def sound_values(
    values: pd.DataFrame, members: pd.DataFrame, cautions: pd.DataFrame
) -> pd.DataFrame:
    """Those that may enter a range over models: a credible trend, from fits that are `ok`."""
    keys = [*SERIES, "model"]
    faults = [members[members["status"] != "ok"], cautions[cautions["check"] == "implausible"]]
    kept = values["model"] != "no_change"
    for rows in faults:
        kept &= ~values.set_index(keys).index.isin(rows.set_index(keys).index)
    return values[kept].dropna(subset="ex")


def summary(
    extents: pd.DataFrame,
    lead: pd.DataFrame,
    sound: pd.DataFrame,
    history: pd.DataFrame,
    cohorts: pd.DataFrame,
) -> pd.DataFrame:
    rows = []
    for _, extent in extents.iterrows():
        row: Row = {str(name): value for name, value in extent.items()}
        if len(own := of_series(lead, row)):
            ages = sorted(set(own["age"]))
            row |= _period(own, of_series(sound, row), headline_age(ages), row["year"])
            row |= _against_the_past(of_series(history, row), row)
            row |= _pace(own, row)
            row |= _cohort(own[own["year"] == row["origin"] + 1], pension_age(ages))
            row["reaching_closure"] = _reaching_closure(of_series(cohorts, row), row)
        rows.append(row)
    return pd.DataFrame(rows, columns=SUMMARY_COLUMNS)


def checks(
    settings: Settings,
    summaries: pd.DataFrame,
    alternatives: pd.DataFrame,
    scores: pd.DataFrame,
) -> pd.DataFrame:
    """A check that cannot be made has no row."""
    rows = []
    for _, row in summaries.iterrows():
        key = {name: row[name] for name in SERIES}
        outcomes = [
            *_of_the_forecast(row, of_series(alternatives, key)),
            *_of_the_record(settings, of_series(scores, key)),
        ]
        rows += [(*key.values(), *outcome) for outcome in outcomes]
    return pd.DataFrame(rows, columns=CHECK_COLUMNS)


def verdicts(standings: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The standings, with how each model fared against the first, and whether it covered."""
    added = {}
    for name in ("log_mx", "ex"):
        ratio = standings[f"{name}_ratio"].astype(float)
        cases = [ratio < _TIE, ratio > 1 / _TIE, ratio.notna()]
        added[f"{name}_verdict"] = np.select(cases, ["better", "worse", "alike"], "")
    short = standings["coverage"].astype(float) < settings.level - _COVERAGE_SLACK - 1e-9
    return standings.assign(**added, short_coverage=short)


def _period(lead: pd.DataFrame, sound: pd.DataFrame, age: int, year: int) -> Row:
    own, every = (
        rows[(rows["basis"] == "period") & (rows["age"] == age) & (rows["year"] == year)]
        for rows in (lead, sound)
    )
    found = {"age": age, **{name: own[name].item() for name in _PERIOD}}
    if len(every) > 1:
        found["compared"] = " ".join(every["model"])
        ranked = every.sort_values("ex", kind="stable")
        for end, row in (("lowest", ranked.iloc[0]), ("highest", ranked.iloc[-1])):
            found |= {f"{end}_model": row["model"], f"{end}_ex": row["ex"]}
    return found


def _pace(lead: pd.DataFrame, row: Row) -> Row:
    """Within the forecast, since the latest year observed may lie off the trend by chance.

    `trend_ex` carries the forecast back to that year, at the past pace if it has none of its own.
    """
    own = lead[(lead["basis"] == "period") & (lead["age"] == row["age"])].set_index("year")["ex"]
    first = row["origin"] + 1
    years = row["year"] - first
    pace = 10 * (row["ex"] - own[first]) / years if years else np.nan
    if "latest_year" not in row:
        return {"gain_per_decade": pace}
    back = (pace if years else row["past_gain_per_decade"]) * (first - row["latest_year"]) / 10
    return {"gain_per_decade": pace, "trend_ex": own[first] - back}


def _against_the_past(history: pd.DataFrame, row: Row) -> Row:
    past = history[(history["age"] == row["age"]) & ~history["shock"].astype(bool)].dropna()
    if past.empty:
        return {}
    year, ex = past["year"].iloc[-1], past["ex"].iloc[-1]
    return {
        "latest_year": year,
        "latest_ex": ex,
        "gain": row["ex"] - ex,
        "past_gain_per_decade": 10 * np.polyfit(past["year"] - year, past["ex"], 1)[0]
        if len(past) > 1
        else np.nan,
    }


def _cohort(first_year: pd.DataFrame, age: int) -> Row:
    by_basis = first_year[first_year["age"] == age].set_index("basis")
    period, cohort = by_basis.loc["period"], by_basis.loc["cohort"]
    priced = ("annuity_due", "annuity_due_lower", "annuity_due_upper", "insurance")
    return {
        "cohort_age": age,
        **{f"cohort_{name}": cohort[name] for name in _PERIOD},
        "cohort_gain": cohort["ex"] - period["ex"],
        **{name: cohort[name] for name in priced},
        "period_annuity_due": period["annuity_due"],
        "period_shortfall": 1 - period["annuity_due"] / cohort["annuity_due"],
    }


def _reaching_closure(cohorts: pd.DataFrame, row: Row) -> float:
    """The share of the first cohort that lives beyond the last age fitted."""
    rows = cohorts[cohorts["cohort"] == row["origin"] + 1 - row["cohort_age"]]
    return float(rows.loc[rows["age"] >= row["end_age"], "lx"].max() / rows["lx"].max())


def _of_the_forecast(row: "pd.Series[Any]", alternatives: pd.DataFrame) -> Iterator[Outcome]:
    if pd.isna(row["check"]):
        return
    yield "possible", np.nan, np.nan, not row["check"].startswith("impossible")
    lower, upper = row["ex_lower"], row["ex_upper"]
    if np.isnan(lower):
        return
    width = upper - lower
    yield "narrow", width, float(widest(row["ex"])), row["check"] != "wide"
    if pd.notna(row["latest_ex"]):
        starts = row[["latest_ex", "trend_ex"]]
        margin = max(lower - starts.max(), starts.min() - upper)
        yield "clear_change", margin, 0, margin > 0
    if pd.notna(row["lowest_ex"]):
        outside = max(lower - row["lowest_ex"], row["highest_ex"] - upper)
        yield "models_agree", outside, 0, outside <= 0
    for _, other in alternatives[alternatives["age"] == row["age"]].iterrows():
        moved = abs(other["ex"] - row["ex"])
        yield other["alternative"], moved, _MOVED * width, moved <= _MOVED * width


def _of_the_record(settings: Settings, scores: pd.DataFrame) -> Iterator[Outcome]:
    own = scores[scores["model"] == settings.lead]
    yield "back_tested", own["forecasts"].sum(), 1, len(own) > 0
    if own.empty:
        return
    if len(others := scores.drop(own.index).dropna(subset="log_mx_ratio")):
        beaten = (others["log_mx_verdict"] == "better").any()
        yield "most_accurate", others["log_mx_ratio"].min(), _TIE, not beaten
    if pd.notna(coverage := own["coverage"].item()):
        limit = settings.level - _COVERAGE_SLACK
        yield "coverage", coverage, limit, not own["short_coverage"].item()
