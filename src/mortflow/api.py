"""The file commands as functions, for notebooks. Keywords are named as in the config."""

import warnings
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from mortflow.config.life_table_rules import LifeTableRules
from mortflow.config.problems import KeyPath, checked
from mortflow.errors import MortflowError, MortflowWarning
from mortflow.fitting.closing import finish
from mortflow.fitting.estimates import estimate, with_groups
from mortflow.fitting.lives.choice import takes_lives
from mortflow.fitting.lives.estimates import estimate_lives
from mortflow.laws.law import Law
from mortflow.laws.registry import find_laws
from mortflow.lifetables import method_notes
from mortflow.records.estimators import methods
from mortflow.records.rates import rates_by_age
from mortflow.sources.any_file import read_any
from mortflow.sources.frames import read_frame
from mortflow.sources.records.reader import as_counts
from mortflow.studies.model_selection import comparing
from mortflow.studies.model_selection import settings as model_selection
from mortflow.studies.rate_estimation import settings as rate_estimation
from mortflow.studies.study import Study
from mortflow.tables.dataset import Dataset
from mortflow.tables.schedules import label
from mortflow.wording import listing

Source = str | PathLike[str] | pd.DataFrame
Data = Source | Dataset
"""What `read` returned, or anything that it reads with no settings."""


def read(source: Source, **settings: Any) -> Dataset:
    """Read and check a file of any supported format, or a data frame.

    `settings` are those of the `table` and `records` sources, such as `sex`, `ages` or `columns`.
    The result has `.table`, a tidy data frame, and `.about`, with its vintage and notes.
    """
    return _read(source, settings, records_only=False)


def life_table(data: Data, **rules: Any) -> pd.DataFrame:
    """The life table of each schedule. `rules` are those of the `life_tables` study."""
    own = {law.name: law for law in rules.values() if isinstance(law, Law)}
    named = {key: value.name if isinstance(value, Law) else value for key, value in rules.items()}
    chosen = checked(LifeTableRules, named, _keyword)
    laws = find_laws(chosen.needed_laws(), own)
    finished = finish(_by_age(data).table, chosen, laws, "life_table")
    _warn(method_notes.cautions(finished.schedules, finished.refused))
    return finished.table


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
    (chosen,) = _laws([law]).values()
    chosen = with_groups(chosen, groups, "groups")
    dataset, named = _for_fitting(data, objective, covariates, "fit")
    if dataset.kind == "records":
        found = estimate_lives(dataset.table, chosen, age_origin, named, "fit")
    else:
        found = estimate(dataset.table, chosen, objective, age_origin)
    _warn(f"{listing(map(label, keys), 3)}: {said}" for said, keys in found.cautions.items())
    return found.table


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
    dataset, named = _for_fitting(data, objective, covariates, "compare")
    given: dict[str, Any] = {"age_origin": age_origin, "folds": folds, "covariates": named}
    given["objective"] = "exact" if dataset.kind == "records" else objective
    given |= {} if ages is None else {"ages": ages}
    own = {} if laws is None else _laws([laws] if isinstance(laws, str | Law) else laws)
    given |= {"kind": "model_selection", "dataset": "data"}
    settings = checked(
        model_selection.Settings, given if laws is None else given | {"laws": list(own)}, _keyword
    )
    datasets = {"dataset": dataset}
    study = Study("compare", settings, seed, datasets, find_laws(settings.laws, own), "compare")
    return comparing.compare(study)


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
    settings = checked(rate_estimation.Settings, given, _keyword)
    kept = {"keep_columns": [settings.amount]} if settings.amount else {}
    dataset = data if isinstance(data, Dataset) else _read(data, kept, records_only=True)
    if dataset.kind != "records":
        raise MortflowError("this is a table by age, but records are needed.", place="rates")
    chosen = methods(settings.estimators, settings.assumptions)
    groups = settings.by or ()
    return rates_by_age(dataset.table, chosen, groups, settings.level, "rates", settings.amount)


def _read(source: Source, settings: dict[str, Any], records_only: bool) -> Dataset:
    if isinstance(source, pd.DataFrame):
        dataset = read_frame(source, settings, records_only)
    elif isinstance(source, str | PathLike):
        dataset = read_any(Path(source).expanduser(), settings, records_only=records_only)
    else:
        raise MortflowError(
            f"a {type(source).__name__} cannot be read.",
            remedy="Give the path of a file, or a data frame with named columns, such as "
            '`pd.DataFrame({"age": ages, "qx": values})`.',
        )
    _warn(dataset.about.warnings)
    return dataset


def _by_age(data: Data) -> Dataset:
    dataset = data if isinstance(data, Dataset) else read(data)
    return as_counts(dataset) if dataset.kind == "records" else dataset


def _for_fitting(
    data: Data, objective: str | None, covariates: Sequence[str], place: str
) -> tuple[Dataset, list[str]]:
    """Records if the objective is `exact`, or else a table by age; and the covariates' names."""
    named = [covariates] if isinstance(covariates, str) else list(covariates)
    if not isinstance(data, Dataset):
        data = _read(data, {"keep_columns": named} if named else {}, records_only=bool(named))
    return data if takes_lives(data, objective, named, place) else _by_age(data), named


def _laws(laws: Sequence[str | Law]) -> dict[str, Law]:
    own = {law.name: law for law in laws if isinstance(law, Law)}
    return find_laws([law.name if isinstance(law, Law) else law for law in laws], own)


def _keyword(path: KeyPath) -> str:
    return str(path[0]) if path else "arguments"


def _warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, MortflowWarning, stacklevel=3)
