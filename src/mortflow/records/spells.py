"""Records as plain arrays, which is how the estimators take them."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from mortflow.arrays import Array, Mask


@dataclass(frozen=True)
class Spells:
    """One group of lives, each observed over entry < age <= exit."""

    entry: Array
    exit: Array
    died: Mask
    weight: Array | None = None
    """The number of lives in each row, above 0. One if not given."""
    planned_exit: Array | None = None
    """For deaths, when observation would otherwise have ended; NaN where that is not known."""
    dies_later: Mask | None = None
    """Withdrawals who go on to die in the same year of age. Only a simulation knows."""

    @classmethod
    def of(cls, records: pd.DataFrame) -> Self:
        """From a checked records table."""
        names = ("entry", "exit", "died", "weight", "planned_exit")
        return cls(**{name: records[name].to_numpy() for name in names if name in records})
