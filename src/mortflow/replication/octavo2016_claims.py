"""What Octavo, Ong Oh and Jos conclude about the Siler laws of their 18 life tables."""

from collections.abc import Iterator

import pandas as pd

from mortflow.laws.names import symbol
from mortflow.replication.claim import Claim, Judgement
from mortflow.replication.octavo2016 import NO_TABLES, bootstraps, published_laws
from mortflow.studies.bootstrap.settings import Settings
from mortflow.tables.run import Run
from mortflow.wording import number, percent, span

_PAPER = "octavo2016"
CLAIMS = {
    "fits": Claim(
        _PAPER,
        "The Siler law fits the female life tables of the Philippines and its regions well.",
        obstacle=NO_TABLES,
    ),
    "unbiased": Claim(
        _PAPER, "In tables of 20,000 lives, no parameter is biased by as much as 5%."
    ),
    "precise": Claim(
        _PAPER,
        "The two parameters of childhood, a1 and b1, and the rate of ageing, b3, are precise: "
        "their coefficients of variation are under 0.10.",
    ),
    "constant": Claim(
        _PAPER,
        "The constant hazard, a2, is imprecise in some regions, and most of all in Muslim "
        "Mindanao (ARMM).",
        "Imprecise means a coefficient of variation over 0.10.",
    ),
    "senescent": Claim(
        _PAPER,
        "The level of the senescent hazard, a3, is on the margin: its coefficient of variation is "
        "close to 0.10 in most tables.",
        "We take close to mean 0.08 to 0.12.",
    ),
    "childhood": Claim(
        _PAPER,
        "The share who survive the hazards of childhood is lowest in Muslim Mindanao (ARMM) and "
        "highest in the capital region (NCR).",
    ),
}
_NEGLIGIBLE, _PRECISE = 0.05, 0.10


def judgements(run: Run) -> Iterator[Judgement]:
    laws = published_laws()
    for results in run.studies(Settings):
        found = dict(bootstraps(results, laws))
        if set(found) == set(laws):
            yield CLAIMS["fits"].not_tested(CLAIMS["fits"].obstacle)
            yield from _judged(found)


def _judged(found: dict[str, pd.DataFrame]) -> Iterator[Judgement]:
    def by_table(column: str) -> pd.DataFrame:
        return pd.DataFrame({name: rows[column] for name, rows in found.items()}).T

    bias = by_table("relative_bias")[["a1", "b1", "a2", "a3", "b3"]].abs()
    worst, cv, tables = str(bias.max().idxmax()), by_table("cv"), len(found)
    yield CLAIMS["unbiased"].judge(
        bias[worst].max() < _NEGLIGIBLE,
        f"The largest bias is {percent(bias[worst].max(), 1)}, for {symbol(worst)} in "
        f"{bias[worst].idxmax()}.",
    )
    largest = cv[["a1", "b1", "b3"]].max().max()
    yield CLAIMS["precise"].judge(
        largest < _PRECISE, f"The largest in {tables} tables is {number(largest, '.3f')}."
    )
    a2, a3 = cv["a2"], cv["a3"]
    yield CLAIMS["constant"].judge(
        a2.max() > _PRECISE and a2.idxmax() == "ARMM",
        f"Its coefficient of variation is over 0.10 in {(a2 > _PRECISE).sum()} of {tables} "
        f"tables, and highest in {a2.idxmax()}, at {number(a2.max(), '.2f')}.",
    )
    close = a3.between(0.08, 0.12).sum()
    yield CLAIMS["senescent"].judge(
        close > tables / 2,
        f"It runs from {span(a3, '.3f')}, is close to 0.10 in {close} of {tables} tables, and is "
        f"over 0.10 in {(a3 > _PRECISE).sum()}.",
    )
    share = by_table("estimate")["surviving_immaturity"]
    yield CLAIMS["childhood"].judge(
        (share.idxmin(), share.idxmax()) == ("ARMM", "NCR"),
        f"It runs from {percent(share.min(), 1)} in {share.idxmin()} to "
        f"{percent(share.max(), 1)} in {share.idxmax()}.",
        "This follows from the published parameters, and tests no data.",
    )
