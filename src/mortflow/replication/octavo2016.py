"""Octavo, Ong Oh and Jos (2016): bias and precision of 18 Siler laws (Tables 2 and 3)."""

import math
from collections.abc import Iterator
from operator import itemgetter

import numpy as np
import pandas as pd

from mortflow.replication.entry import Entry, Printed
from mortflow.replication.published import printed
from mortflow.studies.bootstrap.settings import Settings
from mortflow.tables.results import Results
from mortflow.tables.run import Run
from mortflow.tables.schedules import rows_of
from mortflow.wording import percent

_DRAWS, _RADIX, _GROUPS = 1000, 20_000, [0, 1, *range(5, 100, 5)]
_STANDARD_ERRORS, _CV_TOLERANCE = 4, 0.2
_BEYOND_CHANCE = 0.001
NO_TABLES = (
    "The life tables are not available. They are those of J. Cabigon (2009), “2000 Life Table "
    "Estimates for the Philippines, Its Regions and Provinces by Sex”, Quezon City: Commission on "
    "Population."
)
_NOT_REFITTED = f"{NO_TABLES} The published estimates are the input of the bootstrap."
_REGION_VI = (
    "The paper's row for Region VI is out of line with its others. Its a1, b1 and a2 are within "
    "4% of Region V's, yet their coefficients of variation are 20% to 25% larger, and its bias of "
    "a1 is over three times that of any other region. "
    "Large-sample theory agrees with our values."
)
_FROM_THE_TEXT = {
    "NCR": "0.959562",
    "ARMM": "0.928711",
    "Philippines": "0.943",
}
_WRONG_REGION = "The printed share is Region XIII's: exp(-a1/b1) of ARMM's own estimates is lower."


def published_laws() -> dict[str, dict[str, float]]:
    """The five parameters of each life table."""
    laws: dict[str, dict[str, float]] = {}
    for figure in printed("octavo2016"):
        if figure.column == "estimate":
            laws.setdefault(figure.row["life_table"], {})[figure.row["parameter"]] = figure.value
    return laws


def entries(run: Run) -> Iterator[Entry]:
    figures, laws = printed("octavo2016"), published_laws()
    ours: dict[str, pd.DataFrame] = {}
    for results in run.studies(Settings):
        ours = dict(bootstraps(results, laws)) | ours
    variation: dict[str, dict[Printed, float]] = {}
    for figure in figures:
        rows, name = ours.get(figure.row["life_table"]), figure.row["parameter"]
        if figure.column in ("estimate", "loss"):
            yield figure.not_replicable(_NOT_REFITTED)
        elif rows is not None and figure.column == "bias":
            yield _bias(figure, rows)
        elif rows is not None:
            variation.setdefault(name, {})[figure] = rows["cv"][name]
    for series in variation.values():
        yield from coefficients_of_variation(series)
    for name, text in _FROM_THE_TEXT.items():
        if name in ours:
            figure = Printed("octavo2016", "Section 3", f"share surviving immaturity, {name}", text)
            share = ours[name]["estimate"]["surviving_immaturity"]
            # The rounding of a1 and b1 moves the share by about as much again as its own.
            reason = _WRONG_REGION if name == "ARMM" else ""
            yield figure.compare(share, 2 * figure.rounding, reason=reason)


def bootstraps(
    results: Results[Settings], laws: dict[str, dict[str, float]]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The schedules that were bootstrapped from a published law, as the paper did it."""
    if results.settings.law != "siler" or results.settings.histories < _DRAWS:
        return
    fits, estimates, rates = map(results.table, ("fits", "estimates", "rates"))
    alike = (fits["objective"] == "relative_squares") & (fits["radix"] == _RADIX)
    for _, fit in fits[alike & fits["population"].isin(laws)].iterrows():
        law, rows = laws[fit["population"]], rows_of(estimates, dict(fit)).set_index("quantity")
        if rows_of(rates, dict(fit))["age"].tolist() == _GROUPS and np.allclose(
            rows["estimate"][list(law)], list(law.values()), rtol=1e-6, atol=0
        ):
            yield fit["population"], rows


def coefficients_of_variation(ours: dict[Printed, float]) -> Iterator[Entry]:
    """One parameter's, in every table. Chance excuses a gap only if the gaps go both ways.

    Where a sign test says that they do not, each is held to the Monte Carlo error of their mean.
    """
    gaps = np.array([value / figure.value - 1 for figure, value in ours.items()])
    side, leaning = max(
        ("lower", (gaps < 0).sum()), ("higher", (gaps > 0).sum()), key=itemgetter(1)
    )
    chance = (
        2 * sum(math.comb(len(gaps), k) for k in range(leaning, len(gaps) + 1)) / 2 ** len(gaps)
    )
    if chance >= _BEYOND_CHANCE:
        for figure, value in ours.items():
            yield figure.compare(value, _CV_TOLERANCE * figure.value, reason=_if_region_vi(figure))
        return
    # A standard deviation from n draws has a relative variance of 1 / 2n, in ours and in theirs.
    allowed = _STANDARD_ERRORS * math.sqrt(1 / _DRAWS / len(gaps))
    lean = (
        f"Our coefficient of variation of {next(iter(ours)).row['parameter']} is {side} than the "
        f"published one in {leaning} of {len(gaps)} tables, by {percent(abs(gaps.mean()))} on "
        f"average. So one-sided a gap is held to the Monte Carlo error of a mean over the tables, "
        f"{percent(allowed)}. Its cause is not known."
    )
    for figure, value in ours.items():
        tolerance = allowed * figure.value
        note = lean if figure.accepts(value, tolerance) else ""
        yield figure.compare(value, tolerance, reason=lean, note=note)


def _bias(figure: Printed, rows: pd.DataFrame) -> Entry:
    name = figure.row["parameter"]
    noise = rows["std_error"][name] * math.sqrt(1 / _DRAWS + 1 / rows["draws"][name])
    tolerance = _STANDARD_ERRORS * noise + figure.rounding
    return figure.compare(rows["bias"][name], tolerance, reason=_if_region_vi(figure))


def _if_region_vi(figure: Printed) -> str:
    odd = figure.row["life_table"] == "Region VI" and figure.row["parameter"] in ("a1", "b1", "a2")
    return _REGION_VI if odd else ""
