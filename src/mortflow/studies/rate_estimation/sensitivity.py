"""How much the choice of estimator matters, beside the sampling error."""

import pandas as pd

_CELL = ["group", "age"]
_METHOD = ["estimator", "assumption"]


HIGHEST_Q = 0.9
"""Towards q = 1 a standard error shrinks to nothing, however few the lives, and is no yardstick."""


def comparable(rates: pd.DataFrame) -> pd.DataFrame:
    """The groups and ages at which the main estimate's standard error can measure a gap."""
    return rates[(rates["std_error"] > 0) & (rates["q"] < HIGHEST_Q)]


def main_rates(estimates: pd.DataFrame, method: tuple[str, str]) -> pd.DataFrame:
    """The rows of one method, with the range of all the estimates that exist."""
    q = estimates.groupby(_CELL, sort=False)["q"]
    table = estimates.assign(lowest_q=q.transform("min"), highest_q=q.transform("max"))
    table = table[(table["estimator"] == method[0]) & (table["assumption"] == method[1])]
    table = table.drop(columns="shape").reset_index(drop=True)
    ranges = (table["highest_q"] - table["lowest_q"]) / comparable(table)["std_error"]
    return table.assign(range_in_errors=ranges)


def compare_estimators(estimates: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """Gaps from the main estimate, over the `comparable` groups and ages.

    `relative_gap` is averaged with the deaths as weights. The other gaps are absolute, and in
    standard errors of the main estimate.
    """
    main = comparable(rates)[[*_CELL, "q", "std_error"]]
    rows = estimates.merge(main, on=_CELL, how="left", suffixes=("", "_main"))
    gap = rows["q"] - rows["q_main"]
    rows = rows.assign(
        missing=(rows["status"] != "ok") & (rows["exposure"] > 0),
        size=gap.abs() / rows["std_error_main"],
        weighted=rows["deaths"] * gap / rows["q_main"],
        weight=rows["deaths"].where(gap.notna()),
    )
    grouped = rows.groupby(_METHOD, sort=False)
    return pd.DataFrame(
        {
            "compared": grouped["size"].count(),
            "no_estimate": grouped["missing"].sum(),
            "relative_gap": grouped["weighted"].sum() / grouped["weight"].sum(min_count=1),
            "median_gap": grouped["size"].median(),
            "largest_gap": grouped["size"].max(),
        }
    ).reset_index()
