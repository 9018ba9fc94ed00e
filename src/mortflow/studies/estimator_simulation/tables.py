"""Join the populations, and ask two questions: how good with the right law, how bad without it."""

import pandas as pd

from mortflow.config.estimators import NO_ASSUMPTION
from mortflow.records.estimators import is_nelson_aalen
from mortflow.studies.estimator_simulation import checks
from mortflow.studies.estimator_simulation.settings import Settings
from mortflow.studies.study import PartTables, Study, Tables, gather


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    performance, limits = gather(parts, "performance"), gather(parts, "limits")
    right_law = checks.with_checks(_right_law(performance, limits), study.settings)
    return {
        "performance": performance,
        "differences": gather(parts, "differences"),
        "limits": limits,
        "right_law": right_law,
        "overview": checks.overview(right_law, study.settings),
        "analogues": checks.analogues(parts),
        "robustness": checks.with_safest(_robustness(limits)),
        "estimates": (part["estimates"] for part in parts),
    }


def _right_law(performance: pd.DataFrame, limits: pd.DataFrame) -> pd.DataFrame:
    """Estimators that assume no law are averaged over the same populations as the others."""
    right = performance["assumption"] == performance["population"]
    assumed = performance["population"].isin(performance.loc[right, "population"]) | (
        not right.any()
    )
    rows = performance[right | (assumed & (performance["assumption"] == NO_ASSUMPTION))]
    method = ["population", "estimator", "assumption"]
    limit_bias = limits.set_index(method)["bias"].rename("limit_bias")
    rows = rows[rows["defined"] > 0].join(limit_bias, on=method)
    typical = rows.groupby(["population", "lives"])["rmse"].transform("median")
    rows = rows.assign(
        relative_rmse=rows["rmse"] / typical,
        undefined=1 - rows["defined"] / rows["replicates"],
        variance=rows["bias_std_error"] ** 2,
    )
    grouped = rows.groupby(["lives", "estimator"], sort=False)
    averaged = ["limit_bias", "bias", "sd", "mean_std_error", "rmse", "relative_rmse"]
    table: pd.DataFrame = grouped[[*averaged, "coverage", "plain_coverage", "undefined"]].mean()
    table.insert(0, "populations", grouped.size())
    table.insert(3, "bias_std_error", (grouped["variance"].mean() / grouped.size()) ** 0.5)
    return table.reset_index()


def _robustness(limits: pd.DataFrame) -> pd.DataFrame:
    """Least biased first. Biases that agree to the accuracy of the limits keep their order."""
    rows = limits.dropna(subset="bias").assign(size=limits["bias"].abs().round(7))
    worst = rows.loc[rows.groupby(["estimator", "assumption"], sort=False)["size"].idxmax()]
    worst = worst.sort_values("size", kind="stable")
    needs_law = [
        assumption != NO_ASSUMPTION and not is_nelson_aalen(estimator, assumption)
        for estimator, assumption in zip(worst["estimator"], worst["assumption"], strict=True)
    ]
    return worst[["estimator", "assumption", "population", "bias", "std_error"]].assign(
        bias_in_errors=worst["bias"].abs() / worst["std_error"], needs_law=needs_law
    )
