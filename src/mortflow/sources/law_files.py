"""A user's own laws, from Python files."""

import runpy
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from mortflow.bundle import MANUAL
from mortflow.config.comparison import NINE_LAWS
from mortflow.errors import MortflowError
from mortflow.laws.law import Law
from mortflow.laws.registry import built_in, laws_in
from mortflow.own_code import place_within

_RESERVED = {
    *NINE_LAWS,
    *("logistic_k", "logistic_g", "siler", "thiele", "heligman_pollard", "gamma_frailty"),
    *("heterogeneous_gompertz", "heterogeneous_gompertz_continuous"),
}
"""The studies count on these. A user's law may take the name of any other, such as `quadratic`."""


def read_laws(paths: Iterable[Path]) -> dict[str, Law]:
    """Run each file, as Python would, and collect the laws that it defines."""
    return {name: law for name, (_, law) in laws_with_files(paths).items()}


def laws_with_files(paths: Iterable[Path]) -> dict[str, tuple[Path, Law]]:
    """The same, each with the file that it came from."""
    found: dict[str, tuple[Path, Law]] = {}
    for path in paths:
        for name, law in _read(path).items():
            if name in found or name in _RESERVED:
                raise MortflowError(
                    f'there is already a law "{name}".',
                    place=str(path),
                    remedy="Give the function another name.",
                )
            found[name] = path, law
    return found


def _read(path: Path) -> dict[str, Law]:
    if not path.is_file():
        raise MortflowError("there is no such file of laws.", place=str(path))
    try:
        defined = laws_in(runpy.run_path(str(path)))
        own = {name: law for name, law in defined.items() if built_in().get(name) is not law}
        for law in own.values():
            _try_out(law)
    except MortflowError as error:
        raise MortflowError(str(error), place=str(path)) from None
    except Exception as error:
        raise MortflowError(
            f"{type(error).__name__}: {error}",
            place=place_within(error, path) or str(path),
            remedy="A law takes and returns NumPy arrays: use np.exp and np.where, "
            "not math.exp and if."
            if isinstance(error, TypeError | ValueError)
            else None,
        ) from None
    if not own:
        raise MortflowError(
            "it defines no law.",
            place=str(path),
            remedy="Put @law(...) above a function of z and the parameters; "
            f"see {MANUAL / 'extending.md'}.",
        )
    return own


def _try_out(law: Law) -> None:
    """Call the formula as the solver will, so that a slip shows before any job starts."""
    with np.errstate(all="ignore"):
        values = law(np.arange(1.0, 4.0), *[np.full((2, 1), 0.1)] * len(law.parameters))
    if np.shape(values) not in ((2, 3), (2, 1)):
        raise MortflowError(f'the law "{law.name}" must return one value for each z.')
