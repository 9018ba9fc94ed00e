"""When laws are fitted to single lives, and not to counts by age."""

from collections.abc import Sequence

from mortflow.errors import MortflowError
from mortflow.fitting.objectives import EXACT
from mortflow.tables.dataset import Dataset
from mortflow.tables.records import has_latest_exit


def takes_lives(
    dataset: Dataset, objective: str | None, covariates: Sequence[str], place: str
) -> bool:
    """Whether the objective is `exact`: as asked, or because nothing else would do."""
    if covariates and objective not in (None, EXACT):
        raise MortflowError(
            f'the objective "{objective}" takes no covariates.',
            place=place,
            remedy=f'Leave the objective out, and "{EXACT}" is used.',
        )
    if objective != EXACT and not covariates:
        return objective is None and dataset.kind == "records" and has_latest_exit(dataset.table)
    if dataset.kind != "records":
        raise MortflowError(
            f'covariates and the objective "{EXACT}" need individual records, but this is a table '
            "by age.",
            place=place,
            remedy="Leave them out, or give records that are not summed by `as_counts`.",
        )
    return True
