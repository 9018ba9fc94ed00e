"""A paper's conclusion, and the verdict on it."""

from dataclasses import dataclass
from typing import Literal

ClaimVerdict = Literal["holds", "does_not_hold", "not_tested"]


@dataclass(frozen=True)
class Claim:
    paper: str
    text: str
    """What the paper concludes, in our words."""
    rule: str = ""
    """How we read a claim that does not state its own test, as a sentence."""
    obstacle: str = ""
    """Why no run can test it, if none can."""

    def judge(self, holds: object, ours: str, note: str = "") -> "Judgement":
        """`ours` is the result that decided it. `note` is a caution that goes with either."""
        return Judgement(self, "holds" if holds else "does_not_hold", ours, note)

    def not_tested(self, reason: str) -> "Judgement":
        return Judgement(self, "not_tested", "", reason)


@dataclass(frozen=True)
class Judgement:
    """A line of claims.csv. Make one with `Claim.judge` or `Claim.not_tested`."""

    claim: Claim
    verdict: ClaimVerdict
    ours: str
    note: str
