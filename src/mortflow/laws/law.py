"""A law is one formula, with the names, domains and starting values of its parameters."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from mortflow.arrays import Array
from mortflow.errors import MortflowError
from mortflow.laws.domains import FREE, Domain
from mortflow.laws.empirical_hazard import EmpiricalHazard

Formula = Callable[..., Any]
"""(z, *parameters) -> values. z has shape (ages,) and each parameter (fits, 1)."""

Values = Mapping[str, Any]
"""Parameter values by name: numbers, or arrays that broadcast together."""

Starts = Callable[[EmpiricalHazard], Sequence[Values]]
"""Families of candidates, each value broadcasting to (schedules, candidates).

The best candidate of every family is searched from, so let families differ in kind.
"""

AgeRange = Literal["childhood", "whole_life", "adulthood", "old_age", "oldest_old"]


@dataclass(frozen=True)
class Reparametrisation:
    """Other coordinates in which to search, for a constraint or for a badly curved valley.

    Both maps take `span`, the lowest and highest z of the fitted ages, then values by name.
    """

    coordinates: Mapping[str, Domain]
    to_parameters: Callable[..., Values]
    from_parameters: Callable[..., Values]


@dataclass(frozen=True, eq=False)
class Law:
    name: str
    function: Formula
    parameters: Mapping[str, Domain]
    description: str = ""
    gives: Literal["hazard", "qx"] = "hazard"
    """`qx` for a model of the chance of dying in the year that starts at each whole z."""
    nests: Mapping["Law", Callable[..., Values]] = field(default_factory=dict)
    """Simpler laws, each with a map from its parameters to those of ours that differ.

    A parameter that neither the simpler law nor the map gives is 0.
    """
    starts: Starts | None = None
    reparametrisation: Reparametrisation | None = None
    integral: Formula | None = None
    """An antiderivative of the hazard, used in place of quadrature."""
    latex: str | None = None
    """The whole equation, where it cannot be derived from `function`."""
    plain_text: str | None = None
    """The same for a terminal."""
    suits: AgeRange | None = None
    """The ages for which the law was made."""
    many_optima: bool = False
    """Whether rival optima are usual, so that the search must go on until its starts agree."""
    hump_age: str | None = None
    """The parameter that places the hump of young adults' deaths."""
    name_note: str | None = None
    """For a name that usually comes with other parameters: which ones are reported."""

    def __call__(self, z: Array, *values: Any, **named: Any) -> Any:
        return self.function(z, *values, **named)

    @property
    def size(self) -> int:
        """The number of free parameters."""
        return len(
            self.reparametrisation.coordinates if self.reparametrisation else self.parameters
        )

    def unbounded(self) -> "Law":
        """The same formula with every parameter free to take any sign."""
        return replace(
            self, parameters=dict.fromkeys(self.parameters, FREE), reparametrisation=None
        )


def law(
    *,
    nests: Sequence[Law] | Mapping[Law, Callable[..., Values]] = (),
    starts: Starts | None = None,
    chart: Reparametrisation | None = None,
    integral: Formula | None = None,
    gives: Literal["hazard", "qx"] = "hazard",
    latex: str | None = None,
    plain_text: str | None = None,
    suits: AgeRange | None = None,
    many_optima: bool = False,
    hump_age: str | None = None,
    **domains: Domain,
) -> Callable[[Formula], Law]:
    """Make a law of a function of z and the parameters, given each parameter's domain."""

    def define(function: Formula) -> Law:
        name = function.__name__
        names = list(inspect.signature(function).parameters)[1:]
        declared = {key for key, domain in domains.items() if isinstance(domain, Domain)}
        if not names or declared != set(names) or len(domains) != len(names):
            raise MortflowError(
                f"the function takes z and ({', '.join(names)}), but @law gives domains "
                f"for ({', '.join(sorted(declared))}).",
                place=f'law "{name}"',
                remedy="Give each parameter one of POSITIVE, NON_NEGATIVE and FREE.",
            )
        return Law(
            name,
            function,
            {key: domains[key] for key in names},
            description=" ".join((inspect.getdoc(function) or "").split("\n\n")[0].split()),
            gives=gives,
            nests=nests if isinstance(nests, Mapping) else dict.fromkeys(nests, dict),
            starts=starts,
            reparametrisation=chart,
            integral=integral,
            latex=latex,
            plain_text=plain_text,
            suits=suits,
            many_optima=many_optima,
            hump_age=hump_age,
        )

    return define
