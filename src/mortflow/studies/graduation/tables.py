"""Join the graduations, rank their rivals over all schedules, and compare with a known truth."""

from typing import Any

import numpy as np
import pandas as pd

from mortflow.config.study import Shard
from mortflow.errors import MortflowError
from mortflow.graduating.rivals import ranked
from mortflow.graduating.tables import NAMES, stacked
from mortflow.studies.graduation import truth
from mortflow.studies.graduation.bands import bands, with_ratio_limits
from mortflow.studies.graduation.checks import checks
from mortflow.studies.graduation.parts import compute
from mortflow.studies.graduation.settings import Settings
from mortflow.studies.study import PartTables, Study, Tables
from mortflow.tables.records import has_true_law
from mortflow.tables.schedules import keys_of

_RANKING = [
    *("graduation", "parameters", "deviance", "cv_deviance", "delta_cv", "delta_std_error"),
    *("rank", "verdict", "wins", "schedules"),
]


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    shares: Any = parts or [compute(study, Shard(shard=0, shards=1))]
    if not any("fits" in share for share in shares):
        raise MortflowError(
            "the deaths determine no curve for any schedule.",
            place=study.place,
            remedy="Add up years, sexes or groups, choose other ages, or give a standard.",
        )
    tables = {name: stacked([each[name] for each in shares if name in each]) for name in NAMES}
    dataset = study.datasets["dataset"]
    against_truth = pd.DataFrame(columns=[*keys_of(tables["fits"]), *truth.COLUMNS])
    if has_true_law(dataset):
        tables["rates"] = truth.with_true_rates(tables["rates"], dataset.table, study)
        against_truth = truth.against_truth(tables["rates"], tables["fits"])
    return {
        **tables,
        "fits": with_ratio_limits(tables["fits"], study.settings.level),
        "bands": bands(tables["cells"]),
        "ranking": ranking(tables["rivals"]),
        "checks": checks(tables),
        "truth": against_truth,
    }


def ranking(rivals: pd.DataFrame) -> pd.DataFrame:
    """Sums over schedules. A rival that could not be scored in one of them has no rank."""
    if rivals.empty:
        return pd.DataFrame(columns=_RANKING)
    summed = rivals.assign(variance=rivals["delta_std_error"] ** 2, wins=rivals["rank"] == 1)
    columns = ["parameters", "deviance", "cv_deviance", "delta_cv", "variance", "wins"]
    groups = summed.groupby("graduation")
    totals = groups[columns].sum(skipna=False).assign(schedules=groups.size()).reset_index()
    return ranked(totals.assign(delta_std_error=np.sqrt(totals["variance"])), [])[_RANKING]
