"""Estimate q by age and group, compare the estimators, and compare with a standard table."""

import warnings

import pandas as pd

from mortflow.config.source import Selection
from mortflow.errors import MortflowError, MortflowWarning
from mortflow.records.estimators import methods
from mortflow.records.rates import rates_by_age
from mortflow.studies.rate_estimation.groups import Groups
from mortflow.studies.rate_estimation.sensitivity import compare_estimators, main_rates
from mortflow.studies.rate_estimation.settings import Settings
from mortflow.studies.rate_estimation.standard import actual_and_expected, expected_by_age
from mortflow.studies.study import PartTables, Study, Tables
from mortflow.tables.records import DEATHS_ONLY, select_records
from mortflow.tables.schedules import keys_of


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    settings = study.settings
    records = _records(study)
    varying = [key for key in keys_of(records) if records[key].nunique() > 1]
    groups = Groups.of(records, varying if settings.by is None else settings.by, study.place)

    chosen = methods(settings.estimators, settings.assumptions)
    estimates = rates_by_age(groups.records, chosen, ["group"], settings.level)
    rates = main_rates(estimates, chosen[0])
    tables = {"estimates": estimates, "rates": rates}
    if settings.standard:
        expected = expected_by_age(groups.records, study.datasets["standard"], study.place)
        tables["actual_expected"] = actual_and_expected(expected, settings.level)
        on_standard = expected[["group", "age", "expected", "standard_q"]]
        tables["rates"] = rates.merge(on_standard, on=["group", "age"], how="left")
    labelled: Tables = {name: groups.with_keys(table) for name, table in tables.items()}
    return labelled | {"estimators": compare_estimators(estimates, rates)}


def _records(study: Study[Settings]) -> pd.DataFrame:
    dataset = study.datasets["dataset"]
    if dataset.kind != "records":
        raise MortflowError(
            f'data set "{study.settings.dataset}" is a table by age, not individual records.',
            place=study.place,
            remedy="Give one row per life with `source: records`, or use `kind: life_tables`.",
        )
    if dataset.table["died"].all() and DEATHS_ONLY not in dataset.about.warnings:
        warnings.warn(DEATHS_ONLY, MortflowWarning, stacklevel=2)
    return select_records(dataset.table, Selection(ages=study.settings.ages), study.place)
