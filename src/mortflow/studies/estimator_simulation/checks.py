"""What the simulation says of the estimators as a whole, at each sample size."""

import numpy as np
import pandas as pd

from mortflow.config.estimators import NO_ASSUMPTION
from mortflow.normal import normal_quantile
from mortflow.records.estimators import analogue_pairs
from mortflow.records.names import ROUGH
from mortflow.studies.estimator_simulation.settings import Settings
from mortflow.studies.study import PartTables

EVENLY_SPREAD = ("wittstein", "actuarial_grouped")
"""Estimators that take entries and withdrawals to be spread evenly over the year."""

_NEGLIGIBLE = 0.1
"""A bias of this many standard errors adds 1% to the mean square error."""
_SAME_LIMIT = 1e-7
_ANALOGUES = ["lives", "estimator", "analogue", "pairs", "gap", "std_error", "runs_low"]
_OVERVIEW = [
    *("lives", "estimators", "unbiased", "lowest_coverage", "highest_coverage", "rmse_excess"),
    *("median_coverage", "median_plain_coverage", "coverage_margin", "keeps_level"),
]


def with_checks(right_law: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The right law is no fair trial of an estimator whose other assumption the design breaks."""
    moves = settings.entrants > 0 or bool(np.any(settings.withdrawal_rate))
    return right_law.assign(
        design_suits=~(right_law["estimator"].isin(EVENLY_SPREAD) & moves),
        unbiased=right_law["limit_bias"].abs() <= _NEGLIGIBLE * right_law["rmse"],
    )


def with_safest(robustness: pd.DataFrame) -> pd.DataFrame:
    """Mark the fixed laws whose worst bias is least, and those that are practically as good."""
    fixed, size = robustness["needs_law"], robustness["bias"].abs()
    safest = fixed & (size < size[fixed].min() + _SAME_LIMIT)
    errors = robustness["bias_in_errors"]
    near = fixed & (errors < errors[safest].max() + _NEGLIGIBLE)
    return robustness.assign(safest=safest, nearly_safest=near & ~safest)


def overview(right_law: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Of the estimators that the design suits. Ranges are over the unbiased ones."""
    level, found = settings.level, []
    for lives, rows in right_law[right_law["design_suits"]].groupby("lives", sort=False):
        sound, usual = rows[rows["unbiased"]], rows[~rows["estimator"].isin(ROUGH)]
        runs = settings.replicates * rows["populations"].max()
        margin = normal_quantile(0.95) * np.sqrt(level * (1 - level) / runs)
        found.append(
            {
                "lives": lives,
                "estimators": len(rows),
                "unbiased": len(sound),
                "lowest_coverage": sound["coverage"].min(),
                "highest_coverage": sound["coverage"].max(),
                "rmse_excess": sound["relative_rmse"].max() / sound["relative_rmse"].min() - 1,
                "median_coverage": usual["coverage"].median(),
                "median_plain_coverage": usual["plain_coverage"].median(),
                "coverage_margin": margin,
                "keeps_level": usual["coverage"].median() >= level - margin,
            }
        )
    return pd.DataFrame(found, columns=_OVERVIEW)


def analogues(parts: PartTables) -> pd.DataFrame:
    """Each analogue less its original, on the same replicates and with the right law."""
    names = [name for pair in analogue_pairs() for name in pair]
    kept = []
    for part in parts:
        rows = part["estimates"]
        right = rows["assumption"].isin([rows["population"].iloc[0], NO_ASSUMPTION])
        kept.append(rows[right & rows["estimator"].isin(names)].astype({"estimator": "str"}))
    wide = pd.concat(kept).pivot(
        index=["lives", "population", "replicate"], columns="estimator", values="q"
    )
    found = []
    for lives, rows in wide.groupby("lives"):
        for plain, analogue in analogue_pairs():
            if plain in rows and analogue in rows:
                gaps: pd.Series[float] = (rows[analogue] - rows[plain]).dropna()
                error = gaps.std() / np.sqrt(max(len(gaps), 1))
                low = gaps.mean() < -normal_quantile(0.95) * error
                found.append((lives, plain, analogue, len(gaps), gaps.mean(), error, low))
    return pd.DataFrame([row for row in found if row[3] > 1], columns=_ANALOGUES)
