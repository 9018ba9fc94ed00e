"""Life tables that follow from a law and given parameters."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.bundle import PUBLISHED
from mortflow.config.fields import Bounds
from mortflow.errors import MortflowError
from mortflow.laws import integration
from mortflow.laws.law import Law
from mortflow.laws.names import title
from mortflow.laws.registry import find_laws
from mortflow.sources.law_files import read_laws
from mortflow.sources.parameters.settings import Settings
from mortflow.tables.checks import check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.published import read_published
from mortflow.tables.selection import select

_REGIONS = (
    "ARMM is the Autonomous Region in Muslim Mindanao, CAR the Cordillera Administrative Region, "
    "and NCR the National Capital Region."
)


def files(settings: Settings) -> list[Path]:
    if settings.published:
        return [PUBLISHED / f"{settings.published}.csv"]
    return [settings.law_file] if settings.law_file else []


def read(settings: Settings) -> Dataset:
    own = read_laws([settings.law_file] if settings.law_file else [])
    law = find_laws([settings.law], own, place="`law`")[settings.law]
    values = settings.values or _published(str(settings.published))
    table = pd.concat(
        [_life_table(name, given, law, settings) for name, given in values.items()],
        ignore_index=True,
    )
    keys: dict[str, str | int] = {"sex": "female", "year": 2000} if settings.published else {}
    table = check_life_table(table.assign(**keys), lambda row: _place(table["population"][row]))
    whose = "published" if settings.published else "given"
    about = About(
        title=settings.title
        or (
            "Siler laws of the Philippines and its regions"
            if settings.published
            else f"{title(law.name)} life tables from given parameters"
        ),
        citations=(settings.published,) if settings.published else (),
        notes=(
            f"These rates were not observed: they are computed from the {whose} parameters.",
            *([_REGIONS] if settings.published else []),
        ),
    )
    return Dataset("life_table", select(table, settings, "the parameters"), about)


def _published(name: str) -> dict[str, dict[str, float]]:
    values: dict[str, dict[str, float]] = {}
    for row in read_published(name):
        values.setdefault(row["life_table"], {})[row["parameter"]] = float(row["estimate"])
    return values


def _life_table(
    name: str, given: Mapping[str, float], law: Law, settings: Settings
) -> pd.DataFrame:
    if set(given) != set(law.parameters):
        raise MortflowError(
            f'the law "{law.name}" takes {", ".join(law.parameters)}, '
            f"but {', '.join(given) or 'none'} were given.",
            place=_place(name),
            remedy="Give each of its parameters, or name another `law`.",
        )
    first, last = settings.ages or Bounds(0, 99)
    inner = [x for x in range(first + 1, last + 1) if not settings.abridged or x == 1 or x % 5 == 0]
    edges = np.array([first, *inner, last + 1], dtype=float)
    age, width = edges[:-1], np.diff(edges)
    parameters = [given[key] for key in law.parameters]
    qx = integration.qx(law, parameters, age, width, settings.age_origin)
    if not (qx >= 0).all():
        raise MortflowError(
            f"the law gives no possible death rate at age {age[~(qx >= 0)][0]:g}.",
            place=_place(name),
            remedy="Check the parameters and `age_origin`, or choose other `ages`.",
        )
    mx = integration.mx(law, parameters, age, width, settings.age_origin)
    return pd.DataFrame({"population": name, "age": age, "width": width, "mx": mx, "qx": qx})


def _place(name: str) -> str:
    return f'the parameters of "{name}"'
