"""Whether laws are fitted to single lives, and which of them a paper shows in full."""

from collections.abc import Sequence

from mortflow.config.comparison import OneCohort
from mortflow.errors import MortflowError
from mortflow.fitting.lives.fits import Sample
from mortflow.fitting.objectives import EXACT
from mortflow.tables.dataset import Dataset
from mortflow.tables.records import has_latest_exit
from mortflow.tables.schedules import label
from mortflow.wording import listing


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


def chosen_example(samples: Sequence[Sample], choice: OneCohort, place: str) -> Sample:
    """Of the samples that match `choice`, the one with most deaths."""
    wanted = choice.model_dump(exclude_none=True).items()
    matching = [sample for sample in samples if wanted <= sample.key.items()]
    if not matching:
        raise MortflowError(
            "no group of lives that is fitted matches this choice.",
            place=f"{place}, example",
            remedy=f"The groups are: {listing(label(sample.key) for sample in samples)}.",
        )
    return max(matching, key=lambda s: (s.records["died"] * s.records.get("weight", 1)).sum())
