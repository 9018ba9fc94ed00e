"""Refuse data from which the study cannot estimate rates."""

from mortflow.config.source import Selection
from mortflow.errors import MortflowError
from mortflow.studies.rate_estimation.groups import Groups
from mortflow.studies.rate_estimation.settings import Settings
from mortflow.studies.rate_estimation.standard import by_basis
from mortflow.studies.study import Study
from mortflow.tables.records import refuse_truncated, select_records
from mortflow.tables.schedules import keys_of


def check(study: Study[Settings]) -> None:
    groups = grouped_records(study)
    if study.settings.standard:
        by_basis(groups.records, study.datasets["standard"], study.place)


def grouped_records(study: Study[Settings]) -> Groups:
    """The records at the study's ages, in its groups."""
    settings, dataset = study.settings, study.datasets["dataset"]
    if dataset.kind != "records":
        raise MortflowError(
            f'data set "{settings.dataset}" is a table by age, not individual records.',
            place=study.place,
            remedy="Give one row per life with `source: records`, or use `kind: life_tables`.",
        )
    refuse_truncated(dataset.table, study.place)
    records = select_records(dataset.table, Selection(ages=settings.ages), study.place)
    varying = [key for key in keys_of(records) if records[key].nunique() > 1]
    by = varying if settings.by is None else settings.by
    return Groups.of(records, by, study.place, settings.amount)
