"""The choices that go into a life table, shared by the study and the command."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mortflow.config.comparison import NINE_LAWS
from mortflow.config.fields import Model, Span, Text

AUTOMATIC_LAW = "kannisto"

Age = Annotated[int, Field(ge=0, le=120)]


def _per_cent(given: object) -> object:
    if isinstance(given, str) and (typed := re.fullmatch(r"\s*(-?\d*\.?\d+)\s*%\s*", given)):
        return f"{typed[1]}e-2"
    return given


def _yearly(interest: float) -> float:
    if not -0.05 <= interest < 0.5:
        raise ValueError("interest lies between -0.05 and 0.5; write 2.3% as 0.023")
    return interest


Interest = Annotated[float, BeforeValidator(_per_cent), AfterValidator(_yearly)]


class LifeTableRules(Model):
    basis: Literal["alive", "exposure", "qx", "mx", "lx"] | None = None
    """The one column to build from; `alive` and `exposure` go with `deaths`. If not given, the
    first of these that covers the most ages, together with any published `ax`."""
    infant: (
        Literal["andreev_kingkade", "coale_demeny", "half"]
        | Annotated[float, Field(gt=0, lt=1)]
        | None
    ) = None
    """The rule for a0, or a0 itself. If not given, the table's own or Andreev and Kingkade's."""
    radix: float | None = Field(None, gt=0, le=1e15)
    """Survivors at the first age. If not given, the table's own or 100,000."""
    open_age: Age | None = None
    """Merge all ages from this one into an open group."""
    min_deaths: float | None = Field(None, gt=0)
    """Merge the top ages until the open group holds this many deaths."""
    closure: Text = "auto"
    """`auto` keeps the data's rates as far as they can be trusted, and takes the rest from
    `kannisto`. `observed` keeps them all and holds the last. A law's name extends the table with
    that law, and `back_test` with the old-age law that best predicts held-out ages."""
    closure_age: Age | None = None
    """The age from which the closing law replaces the data. If not given, where the data stop or,
    from 80 on, grow thin: under 100 deaths left or, without counts, age 100."""
    law: Text | None = None
    """Take every age from this fitted law, in single years, instead of from the data."""
    fit_ages: Span | None = None
    """The ages to fit either law to. If not given, all for `law`; for `closure`, from 80, or the
    last 20 years if that is more."""
    end_age: Age = 110
    """Where a table that a law extends has its open group."""
    age_groups: list[Annotated[float, Field(ge=0, le=150)]] | None = Field(None, min_length=1)
    """Abridge the table to groups that start at these ages, such as [0, 1, 5, 10]."""
    level: float = Field(0.95, gt=0, lt=1)
    """The coverage of intervals for life expectancy, which need counts of deaths."""
    interest: Interest | None = None
    """A yearly rate of interest, such as 0.023. It adds `annuity_due` and `insurance`."""

    def needed_laws(self) -> list[str]:
        """The laws that may be fitted."""
        by_rule = {"auto": [AUTOMATIC_LAW], "observed": [], "back_test": NINE_LAWS}
        return [self.law] if self.law else by_rule.get(self.closure, [self.closure])

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.law and (self.closure != "auto" or self.closure_age is not None):
            raise ValueError("`law` gives every age, so it leaves nothing for `closure` to do")
        if self.closure_age is not None and self.closure in ("auto", "observed"):
            raise ValueError("`closure_age` needs a law for `closure`, such as kannisto")
        if self.closure_age is not None and self.closure_age > self.end_age:
            raise ValueError(f"`closure_age` is beyond `end_age`, which is {self.end_age}")
        return self
