"""Ranks within schedules, and how often each law does well or badly across them."""

import pandas as pd

from mortflow.fitting.comparison import NO_SUPPORT, SUBSTANTIAL_SUPPORT
from mortflow.studies.model_selection.near_ties import near_the_lead
from mortflow.studies.model_selection.winners import deciding
from mortflow.tables.schedules import keys_of

_SCOPES = {
    "all": [],
    "sex": ["sex"],
    "population": ["population"],
    "population_and_sex": ["population", "sex"],
}
_EXTREME_RANKS = 2
# Feehan leaves Weibull out of the cross-validation ranks and the dendrogram: it is always last.
_LEFT_OUT = "weibull"


def with_ranks(fits: pd.DataFrame) -> pd.DataFrame:
    """Add ranks, 1 for the best. Laws that agree to three decimals share the better rank."""
    return fits.assign(
        aic_rank=_rank(fits, fits["delta_aic"]),
        bic_rank=_rank(fits, fits["delta_bic"]),
        sse_rank=_rank(fits, fits["sse"].fillna(fits["sse_deaths"]) * _resolution(fits)),
        cv_rank=_rank(fits, _cv_error(fits)),
        qaic_rank=_rank(fits, fits["delta_qaic"]),
    )


def _cv_error(fits: pd.DataFrame) -> "pd.Series[float]":
    ranked = (fits["law"] != _LEFT_OUT) & (fits["status"] != "failed")
    return fits["cv_error"].where(ranked) * _resolution(fits)


def _resolution(fits: pd.DataFrame) -> float:
    """Squared errors in ln m are so small that three decimals would tie them all."""
    return 1e4 if (fits["objective"] == "log_squares").all() else 1.0


def _rank(fits: pd.DataFrame, values: "pd.Series[float]") -> "pd.Series[int]":
    schedules = [fits[key] for key in keys_of(fits)]
    return values.round(3).groupby(schedules).rank(method="min").astype("Int64")


def support(fits: pd.DataFrame, variants: pd.DataFrame) -> pd.DataFrame:
    """By criterion, scope and law: the shares of schedules with a good and with a poor result.

    For AIC, BIC and QAIC, good is a distance of at most 2 and poor one of over 10. For
    cross-validation they are the top two and the bottom two ranks.
    """
    scored = _scored(fits, variants)
    columns = ["population", "sex", "law", "value", "good", "poor", "best"]
    stacked = pd.concat({name: rows[columns] for name, rows in scored.items()}, names=["criterion"])
    stacked = stacked[stacked["value"].notna()].reset_index("criterion")
    tables = [
        stacked.groupby(["criterion", *groups, "law"], sort=False, as_index=False)
        .agg(
            cohorts=("value", "size"),
            share_good=("good", "mean"),
            share_poor=("poor", "mean"),
            share_best=("best", "mean"),
            median=("value", "median"),
        )
        .assign(scope=scope)
        for scope, groups in _SCOPES.items()
    ]
    places = {criterion: place for place, criterion in enumerate(scored)}
    table = pd.concat(tables).sort_values("criterion", key=lambda c: c.map(places), kind="stable")
    first = ["criterion", "scope", "population", "sex"]
    return table[first + [name for name in table if name not in first]]


def leads(fits: pd.DataFrame, variants: pd.DataFrame) -> pd.DataFrame:
    """The law with the largest share of each outcome, and those that it does not clearly lead.

    `not_poor` is led by the law that least often does badly. The criteria `female` and `male` are
    the pairs of `sexes`.
    """
    keys, found = keys_of(fits), []
    scored, paired = _scored(fits, variants), _paired(fits)
    for sex in ("female", "male"):
        scored[sex] = _by_distance(paired.reset_index().assign(sex=sex), sex)
    for criterion, rows in scored.items():
        rows = rows[rows["value"].notna()]
        if rows.empty:
            continue
        laws, outcomes = list(rows["law"].unique()), ["good", "best", "poor"]
        wide = rows.set_index([*keys, "law"])[outcomes].astype(float).unstack()
        marks = {outcome: pd.DataFrame(wide[outcome])[laws] for outcome in outcomes}
        for outcome, met in (marks | {"not_poor": 1 - marks["poor"]}).items():
            found += [(criterion, outcome, *law) for law in near_the_lead(met)]
    return pd.DataFrame(found, columns=["criterion", "outcome", "law", "share"])


def _scored(fits: pd.DataFrame, variants: pd.DataFrame) -> dict[str, pd.DataFrame]:
    scored = {"aic": _by_distance(fits, "delta_aic"), "bic": _by_distance(fits, "delta_bic")}
    scored["cv"] = fits.assign(
        value=fits["cv_rank"].astype(float),
        good=fits["cv_rank"] <= _EXTREME_RANKS,
        poor=_rank(fits, -_cv_error(fits)) <= _EXTREME_RANKS,
        best=fits["cv_rank"] == 1,
    )
    for variant, rows in variants.groupby("variant"):
        scored[f"aic_{variant}"] = _by_distance(rows, "delta_aic")
    scored["qaic"] = _by_distance(fits, "delta_qaic")
    for variant, rows in variants.groupby("variant"):
        scored[f"qaic_{variant}"] = _by_distance(rows, "delta_qaic")
    return scored


def _by_distance(fits: pd.DataFrame, column: str) -> pd.DataFrame:
    distance = fits[column]
    return fits.assign(
        value=distance,
        good=distance <= SUBSTANTIAL_SUPPORT,
        poor=distance > NO_SUPPORT,
        best=distance == 0,
    )


def sexes(fits: pd.DataFrame) -> pd.DataFrame:
    """By law, its support among females and among males of the same population and time."""
    paired = _paired(fits)
    good, poor = paired <= SUBSTANTIAL_SUPPORT, paired > NO_SUPPORT
    shares = good.add_prefix("share_good_").join(poor.add_prefix("share_poor_"))
    by_law = shares.assign(share_good_both=good.all(axis=1)).groupby("law")
    return pd.concat([by_law.size().rename("pairs"), by_law.mean()], axis=1).reset_index()


def _paired(fits: pd.DataFrame) -> pd.DataFrame:
    others = [key for key in keys_of(fits) if key != "sex"]
    distances = fits.assign(distance=deciding(fits))
    paired = distances.pivot(index=["law", *others], columns="sex", values="distance")
    return paired.reindex(columns=["female", "male"]).dropna()


def clusters(fits: pd.DataFrame) -> pd.DataFrame:
    """Average linkage on the Euclidean distance between the laws' ΔAIC over schedules.

    A row joins two groups of laws, each written as its laws' names with spaces between.
    """
    columns = ["left", "right", "distance"]
    kept = fits[fits["law"] != _LEFT_OUT]
    distances = kept.pivot(index=keys_of(fits), columns="law", values="delta_aic").dropna()
    if distances.shape[0] < 2 or distances.shape[1] < 2:
        return pd.DataFrame(columns=columns)
    from scipy.cluster.hierarchy import linkage

    groups, joins = list(distances.columns), []
    for left, right, distance, _ in linkage(distances.to_numpy().T, method="average"):
        joins.append((groups[int(left)], groups[int(right)], distance))
        groups.append(f"{joins[-1][0]} {joins[-1][1]}")
    return pd.DataFrame(joins, columns=columns)
