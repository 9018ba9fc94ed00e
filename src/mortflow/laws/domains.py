"""The values that a parameter may take."""

from dataclasses import dataclass, replace
from math import inf


@dataclass(frozen=True)
class Domain:
    proportional: bool
    """Whether the solver moves it by factors, as suits a size of unknown magnitude."""
    lower: float
    upper: float
    closed: bool = False
    """Whether `lower` is a proper value. A fit that ends on any other limit has run off."""
    guess: tuple[float, float] | None = None

    @property
    def condition(self) -> str:
        if self.closed:
            return ">= 0"
        return "> 0" if self.proportional else "free"

    def near(self, low: float, high: float) -> "Domain":
        """The same domain, with the range in which a search should begin."""
        return replace(self, guess=(low, high))

    def limited(self, low: float, high: float) -> "Domain":
        """The same domain, cut off where the parameter no longer changes the curve."""
        return replace(self, lower=low, upper=high, closed=self.closed and low == self.lower)


POSITIVE = Domain(proportional=True, lower=1e-150, upper=1e150)
NON_NEGATIVE = Domain(proportional=True, lower=0.0, upper=1e150, closed=True)
FREE = Domain(proportional=False, lower=-inf, upper=inf)
HUMP_AGE = POSITIVE.limited(1, 150)
"""Not kept to young ages: the best curve often spends the hump on the bend of old age."""
