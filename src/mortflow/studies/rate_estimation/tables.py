"""Estimate q by age and group, compare the estimators, and compare with a standard table."""

import warnings

import pandas as pd

from mortflow.errors import MortflowWarning
from mortflow.records.estimators import methods
from mortflow.records.rates import rates_by_age
from mortflow.studies.rate_estimation import truth
from mortflow.studies.rate_estimation.groups import AMOUNT
from mortflow.studies.rate_estimation.overview import overview
from mortflow.studies.rate_estimation.sensitivity import compare_estimators, main_rates
from mortflow.studies.rate_estimation.settings import Settings
from mortflow.studies.rate_estimation.standard import actual_and_expected, by_basis
from mortflow.studies.rate_estimation.suitability import grouped_records
from mortflow.studies.rate_estimation.weighing import credible_ratios, standard_tests
from mortflow.studies.study import PartTables, Study, Tables
from mortflow.tables.records import DEATHS_ONLY, has_latest_exit, has_true_law


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    settings, dataset = study.settings, study.datasets["dataset"]
    groups = grouped_records(study)
    said = DEATHS_ONLY in dataset.about.warnings or has_latest_exit(dataset.table)
    if dataset.table["died"].all() and not said:
        warnings.warn(DEATHS_ONLY, MortflowWarning, stacklevel=2)

    chosen = methods(settings.estimators, settings.assumptions)
    amount = AMOUNT if settings.amount else None
    estimates = rates_by_age(groups.records, chosen, ["group"], settings.level, amount=amount)
    rates = main_rates(estimates, chosen[0])
    against_truth = pd.DataFrame(columns=truth.COLUMNS)
    if has_true_law(dataset):
        rates = rates.merge(truth.true_rates(groups.records), on=["group", "age"], how="left")
        against_truth = truth.against_truth(groups.records, rates, settings.level)
    tables = {"estimates": estimates, "rates": rates}
    if settings.standard:
        expected = by_basis(groups.records, study.datasets["standard"], study.place)
        for name, by_age in zip(("", "_amounts"), expected.values(), strict=False):
            tables[f"actual_expected{name}"] = actual_and_expected(by_age, settings.level)
        tables["tests"] = standard_tests(expected, settings.level)
        tables["credibility"] = credible_ratios(expected, settings)
        on_standard = expected["lives"][["group", "age", "expected", "standard_q"]]
        tables["rates"] = rates.merge(on_standard, on=["group", "age"], how="left")
    labelled: Tables = {name: groups.with_keys(table) for name, table in tables.items()}
    return labelled | {
        "estimators": compare_estimators(estimates, rates),
        "overview": overview(tables["rates"], settings.level),
        "truth": against_truth,
    }
