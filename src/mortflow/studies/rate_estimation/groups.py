"""One label for each group of records, whatever columns form the groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from mortflow.records.amounts import check_amounts
from mortflow.records.rates import split
from mortflow.tables.records import RECORDS, TRUE_LAW

EVERYONE = "all lives"
AMOUNT = "amount"

_SPEAK_FOR_THEMSELVES = ("population", "sex", "group")


@dataclass(frozen=True)
class Groups:
    records: pd.DataFrame
    """With `sex`, any `AMOUNT`, and `group` as a category in the order of the groups."""
    keys: pd.DataFrame
    """The grouping columns, indexed by label."""

    @classmethod
    def of(cls, records: pd.DataFrame, by: Sequence[str], place: str, amount: str | None) -> Self:
        keys, groups = split(records, by, place)
        labels = [_label(keys.iloc[[number]]) for number in range(len(groups))]
        codes = np.repeat(np.arange(len(groups)), [len(rows) for rows in groups])
        kept = [name for name in ("sex", *RECORDS, *TRUE_LAW) if name in records]
        joined = pd.concat([rows[kept] for rows in groups], ignore_index=True)
        if amount is not None:
            check_amounts(records, amount, place)
            joined[AMOUNT] = np.concatenate([rows[amount].to_numpy(float) for rows in groups])
        joined["group"] = pd.Categorical.from_codes(codes, pd.Index(labels))
        return cls(joined, keys.set_axis(labels))

    def with_keys(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table with the grouping columns after `group`, but for names that it has already."""
        table = table.astype({"group": "str"})
        keys = self.keys[[name for name in self.keys if name not in table]]
        return table[["group"]].join(keys, on="group").join(table.drop(columns="group"))


def _label(key: pd.DataFrame) -> str:
    words = [
        str(values.iloc[0]) if name in _SPEAK_FOR_THEMSELVES else f"{name} {values.iloc[0]}"
        for name, values in key.items()
    ]
    return ", ".join(words) or EVERYONE
