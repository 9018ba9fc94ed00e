"""`mortflow compare` as a function."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from mortflow.api.calls import keyword, named_laws
from mortflow.api.reading import Data, for_fitting
from mortflow.config.problems import checked
from mortflow.laws.law import Law
from mortflow.laws.registry import find_laws
from mortflow.studies.model_selection import comparing
from mortflow.studies.model_selection import settings as model_selection
from mortflow.studies.study import Study


def compare(
    data: Data,
    laws: Sequence[str | Law] | None = None,
    *,
    ages: str | tuple[int, int] | None = None,
    age_origin: float | None = None,
    folds: int = 5,
    seed: int = 1,
    objective: str | None = None,
    covariates: Sequence[str] = (),
) -> pd.DataFrame:
    """The criteria of each law in each schedule; the nine laws of Feehan (2018) by default.

    `ages` are 80-104 by default, and for the objective `exact` all that were observed.
    """
    dataset, named = for_fitting(data, objective, covariates, "compare")
    given: dict[str, Any] = {"age_origin": age_origin, "folds": folds, "covariates": named}
    given["objective"] = "exact" if dataset.kind == "records" else objective
    given |= {} if ages is None else {"ages": ages}
    own = {} if laws is None else named_laws([laws] if isinstance(laws, str | Law) else laws)
    given |= {"kind": "model_selection", "dataset": "data"}
    settings = checked(
        model_selection.Settings, given if laws is None else given | {"laws": list(own)}, keyword
    )
    datasets = {"dataset": dataset}
    study = Study("compare", settings, seed, datasets, find_laws(settings.laws, own), "compare")
    return comparing.compare(study)
