"""Records weighed by an amount, such as a pension or a sum assured.

A `weight` of 3 is three lives, which die one by one. An amount of 3 dies all at once, so the
variance of the amounts that die is the sum of their squares, times the deaths expected.
"""

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.suggestions import suggest
from mortflow.tables.records import RECORDS, TRUE_LAW
from mortflow.tables.schedules import KEYS


def check_amounts(records: pd.DataFrame, column: str, place: str | None) -> None:
    """Refuse a column that does not give every life an amount."""
    keep = f"In a config, set `keep_columns: [{column}]` on the data set; it is also an argument "
    keep += "of `mortflow.read`."
    possible = [str(name) for name in records if name not in (*RECORDS, *KEYS, *TRUE_LAW)]
    if column in records and column not in possible:
        remedy = "Name a column of its own. A `weight` counts like lives, and is no amount."
        raise MortflowError(f'"{column}" cannot be the amount.', place=place, remedy=remedy)
    if column not in records:
        cause = f'the records have no column "{column}" of amounts.'
        remedy = f"{suggest(column, possible)} Columns that differ on most rows are dropped. {keep}"
        raise MortflowError(cause, place=place, remedy=remedy)
    amounts = records[column]
    if not pd.api.types.is_numeric_dtype(amounts):
        cause = f'the column "{column}" was read as labels, not as amounts.'
        remedy = f"It must hold plain numbers, without a currency. {keep}"
        raise MortflowError(cause, place=place, remedy=remedy)
    if bad := int((~np.isfinite(amounts) | (amounts < 0)).sum()):
        cause = f'"{column}" is missing or negative in {bad:,} of {len(amounts):,} records.'
        raise MortflowError(cause, place=place, remedy="Give each life an amount of 0 or more.")
    if not amounts.any():
        raise MortflowError(f'"{column}" is 0 in every record.', place=place)


def weighed(records: pd.DataFrame, amounts: pd.Series, power: int = 1) -> pd.DataFrame:
    """The records that have an amount, with its power in their `weight`."""
    return records.assign(weight=records.get("weight", 1.0) * amounts**power)[amounts > 0]
