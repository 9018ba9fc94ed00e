"""`mortflow fit` as a function."""

from collections.abc import Sequence

import pandas as pd

from mortflow.api.calls import named_laws, warn
from mortflow.api.reading import Data, for_fitting
from mortflow.fitting.estimates import estimate, with_groups
from mortflow.fitting.lives.estimates import estimate_lives
from mortflow.laws.law import Law
from mortflow.tables.schedules import label
from mortflow.wording import listing


def fit(
    data: Data,
    law: str | Law,
    *,
    objective: str | None = None,
    age_origin: float = 0,
    groups: int | None = None,
    covariates: Sequence[str] = (),
) -> pd.DataFrame:
    """One law's parameters for each schedule, by default with the best objective that applies."""
    (chosen,) = named_laws([law]).values()
    chosen = with_groups(chosen, groups, "groups")
    dataset, named = for_fitting(data, objective, covariates, "fit")
    if dataset.kind == "records":
        found = estimate_lives(dataset.table, chosen, age_origin, named, "fit")
    else:
        found = estimate(dataset.table, chosen, objective, age_origin)
    warn(f"{listing(map(label, keys), 3)}: {said}" for said, keys in found.cautions.items())
    return found.table
