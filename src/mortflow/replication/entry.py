"""A published figure, and the verdict on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

Verdict = Literal["matches", "differs", "not_replicable"]


@dataclass(frozen=True)
class Printed:
    """One number in a paper. Those of data/published come from `published.printed`."""

    paper: str
    table: str
    quantity: str
    text: str
    """The number, with the digits that the paper prints."""
    column: str = field(default="", compare=False)
    row: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def rounding(self) -> float:
        """Half a unit in the last printed digit."""
        return float(Decimal(5).scaleb(int(Decimal(self.text).as_tuple().exponent) - 1))

    def accepts(self, answer: float, tolerance: float) -> bool:
        # Decimal fractions are inexact in binary, which must not decide a case on the boundary.
        return bool(abs(answer - self.value) <= tolerance * (1 + 1e-9))

    def compare(
        self,
        ours: float,
        tolerance: float,
        *,
        reason: str = "",
        note: str = "",
        guess: float = math.nan,
    ) -> "Entry":
        """`matches` if ours is within the absolute `tolerance`, and otherwise `differs`.

        `reason` is the known cause of a difference, and shows only if there is one. Give it only
        to figures that it explains. `note` shows on a match, and after a reason. `guess` is what
        the study's input would answer with no work done, such as the true q of a simulation.
        """
        if not 0 <= tolerance < math.inf:
            raise ValueError(f"{self.quantity}: {tolerance} is no tolerance")
        if self.accepts(ours, tolerance):
            return Entry(self, float(ours), tolerance, "matches", note, guess)
        explained = reason and f"{reason} {note}".strip()
        return Entry(self, float(ours), tolerance, "differs", explained, guess)

    def not_replicable(self, reason: str) -> "Entry":
        if not reason.strip():
            raise ValueError(f"{self.quantity}: say why it cannot be replicated")
        return Entry(self, math.nan, math.nan, "not_replicable", reason)


@dataclass(frozen=True)
class Entry:
    """A line of the ledger. Make one with `Printed.compare` or `Printed.not_replicable`."""

    printed: Printed
    ours: float
    tolerance: float
    verdict: Verdict
    note: str
    guess: float = math.nan
