"""Join the shards, score the back-test, and check each series' findings."""

from collections.abc import Iterator

import pandas as pd

from mortflow.forecasting import back_test
from mortflow.forecasting.cautions import about_data
from mortflow.studies.forecast import annuity, findings
from mortflow.studies.forecast.parts import STREAMED
from mortflow.studies.forecast.settings import Settings
from mortflow.studies.forecast.standings import standings
from mortflow.studies.forecast.suitability import series_to_forecast
from mortflow.studies.study import PartTables, Study, Tables
from mortflow.tables.checks import LIFE_TABLE
from mortflow.tables.schedules import SERIES


def _with_limits(*names: str) -> list[str]:
    return [f"{name}{end}" for name in names for end in ("", "_lower", "_upper")]


_LIVES = ["model", "basis", "year", "age"]
_EXPECTANCY, _PRICES = _with_limits("ex"), _with_limits("annuity_due", "insurance")

# The columns after population and sex, which a table has even when it has no rows.
_AS_THE_PARTS_GIVE = {
    "forecasts": ["model", "year", "age", "width", *_with_limits("mx")],
    "fans": [*_LIVES, "level", "ex_lower", "ex_upper"],
    "alternatives": ["model", "alternative", "base_first", "year", "age", "ex"],
    "life_tables": ["year", "age", "width", *LIFE_TABLE],
    "cohort_life_tables": ["cohort", "age", "width", *LIFE_TABLE],
    "history": ["year", "age", "ex", "shock"],
    "observed": ["year", "age", "width", "mx"],
    "shocks": ["year", "excess"],
    "members": ["model", "member", "years", "weight", "status"],
    "fits": [
        *("model", "deviance", "parameters", "bic", "status", "objective", "dispersion", "cells"),
        *("first_age", "last_age", "first_year", "last_year", "cohort_pattern"),
    ],
    "parameters": ["model", "term", "by", "at", "estimate"],
    "residuals": ["model", "year", "age", "cohort", "mx", "fitted", "residual"],
    "mean_residuals": ["model", "by", "at", "cells", "mean", "z"],
}
_PATHS = {
    "paths": ["path", *_LIVES[1:], "ex", "annuity_due", "insurance"],
    "rate_paths": ["path", "year", "age", "width", "mx"],
}


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    settings = study.settings
    found = {name: _joined(parts, name, each) for name, each in _AS_THE_PARTS_GIVE.items()}
    values = _joined(parts, "values", [*_LIVES, *_EXPECTANCY, *_PRICES, "check"])
    lead = values[values["model"] == settings.lead]
    cautions = _cautions(study, parts)
    sound = findings.sound_values(values, found["members"], cautions)
    extents = _joined(parts, "summary", findings.SUMMARY_COLUMNS)
    summary = findings.summary(extents, lead, sound, found["history"], found["cohort_life_tables"])
    record = _record(parts, settings)
    checks = findings.checks(settings, summary, found["alternatives"], record["backtest_scores"])
    priced = values[:0] if settings.interest is None else values
    return {
        **found,
        **record,
        **_annuity(parts, lead, sound),
        **{name: _streamed(parts, name, len(summary)) for name in STREAMED},
        "summary": summary,
        "checks": checks,
        "life_expectancy": values.drop(columns=_PRICES),
        "annuities": priced.drop(columns=_EXPECTANCY),
        "cautions": cautions,
        "left_out": _left_out(study, parts),
    }


def _joined(parts: PartTables, name: str, columns: list[str]) -> pd.DataFrame:
    """The shards' rows, in an order that does not depend on the sharding."""
    frames = [part[name] for part in parts if name in part] or [pd.DataFrame()]
    table = pd.concat(frames).reindex(columns=list(dict.fromkeys([*SERIES, *columns])))
    if table.empty:
        table = table.astype(object)
    order = [*SERIES, "origin"] if name == "backtest" else SERIES
    return table.sort_values(order, kind="stable", ignore_index=True)


def _streamed(parts: PartTables, name: str, series: int) -> Iterator[pd.DataFrame]:
    columns = [*SERIES, *_PATHS[name]]
    pieces = [f"{name}-{number}" for number in range(series)]
    places = [(part, piece) for piece in pieces for part in parts if piece in part]
    for part, piece in places:
        yield part[piece].filter(columns)
    if not places:
        yield pd.DataFrame(columns=columns)


def _record(parts: PartTables, settings: Settings) -> dict[str, pd.DataFrame]:
    rows = _joined(parts, "backtest", back_test.COLUMNS)
    groupings = {"scores": SERIES, "overall": [], "horizons": ["horizon"]}
    return {"backtest": rows} | {
        f"backtest_{name}": findings.verdicts(standings(rows, settings.lead, by), settings)
        for name, by in groupings.items()
    }


def _annuity(parts: PartTables, lead: pd.DataFrame, sound: pd.DataFrame) -> Tables:
    variants = _joined(parts, "annuity_variants", annuity.VARIANT_COLUMNS)
    chance = _joined(parts, "annuity_sources", annuity.SOURCE_COLUMNS)
    if variants.empty:
        return {"annuity_variants": variants, "annuity_sources": chance[:0]}
    variants = pd.concat([variants, annuity.under_each_model(variants, sound)])
    return {
        "annuity_variants": variants.sort_values(SERIES, kind="stable"),
        "annuity_sources": annuity.sources(variants, chance, lead),
    }


def _cautions(study: Study[Settings], parts: PartTables) -> pd.DataFrame:
    """Those about the whole data set come first, and name no series."""
    own = _joined(parts, "cautions", ["check", "model", "caution"])
    shared = [
        {"check": each.check, "caution": each.sentence}
        for each in about_data(study.datasets["dataset"], study.settings)
    ]
    return pd.DataFrame([*shared, *own.to_dict("records")], columns=own.columns)


def _left_out(study: Study[Settings], parts: PartTables) -> pd.DataFrame:
    """A whole series that is left out names no model."""
    models = _joined(parts, "left_out", ["model", "lacks", "reason"])
    series = series_to_forecast(study)[1].assign(lacks="forecast")
    rows = [*series.to_dict("records"), *models.to_dict("records")]
    return pd.DataFrame(rows, columns=models.columns)
