"""`mortflow rates` as a function."""

from collections.abc import Sequence

import pandas as pd

from mortflow.api.calls import keyword
from mortflow.api.reading import Data, read_source
from mortflow.config.problems import checked
from mortflow.errors import MortflowError
from mortflow.records.estimators import methods
from mortflow.records.rates import rates_by_age
from mortflow.studies.rate_estimation import settings as rate_estimation
from mortflow.tables.dataset import Dataset


def rates(
    data: Data,
    estimators: Sequence[str] = ("time_count", "product_limit"),
    *,
    assumptions: Sequence[str] = ("c=1.1",),
    by: Sequence[str] = (),
    level: float = 0.95,
    amount: str | None = None,
) -> pd.DataFrame:
    """q by age from individual records, with standard errors and intervals.

    `amount` names a column, such as a pension, by which q is weighed in the columns `amount_...`.
    """
    given = {"estimators": estimators, "assumptions": assumptions, "by": by, "level": level}
    given |= {"kind": "rate_estimation", "dataset": "data", "amount": amount}
    settings = checked(rate_estimation.Settings, given, keyword)
    kept = {"keep_columns": [settings.amount]} if settings.amount else {}
    dataset = data if isinstance(data, Dataset) else read_source(data, kept, records_only=True)
    if dataset.kind != "records":
        raise MortflowError("this is a table by age, but records are needed.", place="rates")
    chosen = methods(settings.estimators, settings.assumptions)
    groups = settings.by or ()
    return rates_by_age(dataset.table, chosen, groups, settings.level, "rates", settings.amount)
