"""What `compare` says of the fits that failed."""

import warnings

import pandas as pd

from mortflow.errors import MortflowError, MortflowWarning
from mortflow.tables.schedules import keys_of, label
from mortflow.wording import listing

_WHY = "A law fails if it gives no possible rates at these ages, or its likelihood has no peak."
_WAY_OUT = "Try other laws, other ages or another age origin."


def report_failures(fits: pd.DataFrame, place: str) -> None:
    """Warn of each law that is missing from a ranking, and refuse a table with no fit at all."""
    failed = fits[fits["status"] == "failed"]
    if len(failed) == len(fits):
        raise MortflowError(f"no law could be fitted. {_WHY}", place=place, remedy=_WAY_OUT)
    for law, rows in failed.groupby("law", sort=False):
        who = listing((label(dict(row)) for _, row in rows[keys_of(rows)].iterrows()), 3)
        said = f'{who}: the fit of "{law}" failed, so the ranking leaves it out. {_WHY}'
        warnings.warn(said, MortflowWarning, stacklevel=4)
