"""The figures for all groups and ages together, on which the paper's findings rest."""

import pandas as pd

from mortflow.studies.rate_estimation.standard import with_ratio

MANY_DEATHS = 25
"""These bring the standard error down to about a fifth of q."""
FEW_DEATHS = 5


def overview(rates: pd.DataFrame, level: float) -> pd.DataFrame:
    """One row. A cell is one group at one age."""
    observed, ranges = rates[rates["exposure"] > 0], rates["range_in_errors"].dropna()
    row = {
        "deaths": rates["deaths"].sum(),
        "exposure": rates["exposure"].sum(),
        "cells": len(observed),
        "cells_with_many_deaths": (observed["deaths"] >= MANY_DEATHS).sum(),
        "cells_with_few_deaths": (observed["deaths"] < FEW_DEATHS).sum(),
        "cells_compared": len(ranges),
        "cells_where_choice_matters": (ranges > 1).sum(),
        "median_range_in_errors": ranges.median(),
        "choice_typically_matters": bool(ranges.median() >= 1),
    }
    if "expected" not in rates:
        return pd.DataFrame([row])
    covered = rates.dropna(subset="expected")
    row |= {"actual": covered["deaths"].sum(), "expected": covered["expected"].sum()}
    return with_ratio(pd.DataFrame([row]), level)
