"""Fit one law to many tables that were drawn from one source, and keep only what is summarised."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortflow.arrays import Array, Indices, Mask
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.observed import Observed
from mortflow.fitting.status import DETERMINED, STATUSES
from mortflow.laws.law import Law

_FEW_DEATHS = 5


@dataclass(frozen=True)
class Refits:
    """As in `Fits`, with a row for each table."""

    estimates: Array
    loss: Array
    status: NDArray[np.str_]
    cells: Indices

    @classmethod
    def of(cls, fits: Fits) -> "Refits":
        return cls(fits.estimates, fits.loss.copy(), fits.status.astype("U12"), fits.cells)

    @property
    def determined(self) -> Mask:
        return np.isin(self.status, DETERMINED)

    def to_frame(self) -> pd.DataFrame:
        """All in numbers, which are quick to read back."""
        status = (self.status[:, None] == np.array(STATUSES)).argmax(axis=1)
        columns = {f"estimate_{index}": values for index, values in enumerate(self.estimates.T)}
        return pd.DataFrame({"loss": self.loss, "status": status, "cells": self.cells, **columns})

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, law: Law) -> "Refits":
        columns = [frame[f"estimate_{index}"].to_numpy() for index in range(len(law.parameters))]
        loss, status, cells = (frame[name].to_numpy() for name in ("loss", "status", "cells"))
        return cls(np.column_stack(columns), loss, np.array(STATUSES)[status], cells)


def refit(law: Law, tables: Observed, objective: str, age_origin: float, start: Array) -> Refits:
    """Fit each table from `start`, the parameters that fit their source.

    That start is enough for a large cohort. A table with few deaths at some age can have better
    minima elsewhere, so it gets the law's full search, as does any fit that failed or ran off.
    """
    found = Refits.of(fit_law(law, tables, objective, age_origin, starts=start, search=False))
    assert tables.deaths is not None
    again = np.flatnonzero(~found.determined | (tables.deaths < _FEW_DEATHS).any(axis=1))
    if len(again):
        searched = fit_law(law, tables.take(again), objective, age_origin, starts=start)
        found.estimates[again], found.loss[again] = searched.estimates, searched.loss
        found.status[again] = searched.status
    return found
