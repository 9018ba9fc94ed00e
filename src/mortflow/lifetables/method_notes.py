"""How a set of life tables was made, in sentences for a paper or a terminal."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Mask, filled
from mortflow.laws.names import title
from mortflow.lifetables.building import describe_left_out
from mortflow.lifetables.closure import ENOUGH_DEATHS
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import Key, label
from mortflow.wording import capital, count, number, percent, plural, span

_BASES = {
    "alive": "deaths and the number alive",
    "exposure": "deaths and person-years",
    "qx": "the probabilities of dying, qx",
    "mx": "the death rates, mx",
    "lx": "the survivors, lx",
}
_CLOSURES = {
    "extinct": "the last lives die at {ages}",
    "open_rate": "the open group from {ages} has a death rate of its own, so L = l/m",
    "last_rate": "from {ages} the last observed death rate is carried on",
}
_TAKEOVERS = {
    "chosen": "",
    "data_end": ", where the data give none",
    "thin": ", where few deaths remain",
    "irregular": ", where the data's own turn irregular",
}
_MANY_SURVIVORS, _MOST_SURVIVE = 0.02, 0.6
_WIDEST_SAFE_GROUP = 10
_MATERIAL_YEARS = 0.05
_DEATHS_FOR_A_FREE_FIT = 300


def notes(table: pd.DataFrame | Rows) -> list[str]:
    """What the tables were built from and how they end, from their `methods`."""
    methods = _as_arrays(table)
    bases = [words for name, words in _BASES.items() if name in set(methods["basis"])]
    found = [
        f"The {plural(len(methods), 'table is', 'tables are')} built from {' or '.join(bases)}."
    ]
    for closure in sorted(_CLOSURES):
        if rows := _among(methods, methods["closure"] == closure):
            clause = _CLOSURES[closure].format(ages=_age(rows["last_age"]))
            found.append(_about(rows, methods, clause))
    for law, takeover in product(_named(methods, "law"), _named(methods, "takeover")):
        if rows := _among(methods, (methods["law"] == law) & (methods["takeover"] == takeover)):
            fitted = span([*rows["fit_first_age"], *rows["fit_last_age"]])
            clause = (
                f"the {title(law)} law, fitted within ages {fitted}, supplies the rates from "
                f"{_age(rows['law_from_age'])}{_TAKEOVERS[takeover]}"
            )
            found.append(_about(rows, methods, clause))
    if rows := _among(methods, (methods["filled_ages"] > 0) & (methods["closure"] != "law")):
        bridged = f"{count(rows['filled_ages'].sum(), 'old age')} with no rate took the one before"
        found.append(_about(rows, methods, bridged))
    return found


def cautions(table: pd.DataFrame | Rows, left_out: pd.DataFrame | Rows) -> list[str]:
    """What may make the tables wrong, or leaves them incomplete."""
    methods = _as_arrays(table)
    found = [capital(describe_left_out(left_out))] if len(left_out) else []
    causes = (_impossible, _wide_groups, _ends_of_the_data, _replacements, _choices_of_law)
    for cause in (*causes, _differences):
        found += cause(methods)
    return found


def _impossible(methods: Rows) -> Iterator[str]:
    if rows := _among(methods, ~np.isnan(methods.numbers("impossible_ex"))):
        worst = _least(rows, rows["impossible_at_age"])
        if worst["closure"] in ("open_rate", "last_rate") and worst["impossible_ex"] > 5:
            suspects = (
                f"the rate that ends the table at age {worst['last_age']:g}, and at the scale"
            )
        else:
            suspects = "the ages, the scale and the names"
        text = (
            f"a life expectancy of {worst['impossible_ex']:,.1f} years at age "
            f"{worst['impossible_at_age']:g} is not humanly possible, and should not be quoted. "
            f"Look at {suspects} of the data's columns"
        )
        yield _by_example(worst, rows, methods, text)


def _wide_groups(methods: Rows) -> Iterator[str]:
    if rows := _among(methods, methods["widest_group"] > _WIDEST_SAFE_GROUP):
        text = (
            f"age groups are up to {rows['widest_group'].max():g} years wide, so ex depends on an "
            "assumption about when in them people die. Standard errors and intervals leave out "
            "that error, which may be the larger one. Use narrower groups if there are any"
        )
        yield _about(rows, methods, text)


def _ends_of_the_data(methods: Rows) -> Iterator[str]:
    if rows := _among(methods, methods["closure"] == "unclosed"):
        text = (
            f"the data stop at {_age(rows['last_age'])}, and do not say how long the survivors "
            "live, so Tx and ex are left empty. A law as the closure would extend them, if there "
            "are adult deaths to fit it to"
        )
        yield _about(rows, methods, text)
    many = methods["last_share"] > _MANY_SURVIVORS
    if rows := _among(methods, many & (methods["closure"] == "last_rate")):
        text = (
            f"up to {percent(rows['last_share'].max())} of the lives outlive the data. Mortality "
            "would go on rising, so ex is likely too high. A law as the closure avoids that"
        )
        yield _about(rows, methods, text)
    extended = ~np.isnan(methods.numbers("law_from_age")) & np.isnan(methods.numbers("open_deaths"))
    ended = extended | (methods["takeover"] == "data_end")
    if rows := _among(methods, ended & (methods["last_share"] > _MOST_SURVIVE)):
        text = (
            f"up to {percent(rows['last_share'].max())} of the lives outlive the data, so ex rests "
            "largely on the law that extends them"
        )
        yield _about(rows, methods, text)
    thin = many & (methods["closure"] == "open_rate") & (methods["open_deaths"] < ENOUGH_DEATHS)
    if rows := _among(methods, thin):
        worst = _least(rows, rows["open_deaths"])
        text = (
            f"the open group {worst['last_age']:g}+ has only {count(worst['open_deaths'], 'death')}"
            ", so its rate and every ex are very unsure"
        )
        yield _by_example(worst, rows, methods, text)


def _replacements(methods: Rows) -> Iterator[str]:
    """Rates of the data that were set aside, where that matters to the whole table."""
    ended = methods["takeover"] == "data_end"
    within = (methods["takeover"] == "thin") | (methods["takeover"] == "irregular")
    change = np.abs(methods.numbers("replaced_ex") - methods.numbers("law_ex"))
    effect = change * methods.numbers("law_share")
    many = methods["last_share"] > _MANY_SURVIVORS
    thin = many & (methods.numbers("open_deaths") < ENOUGH_DEATHS)
    if rows := _among(methods, (ended | within) & thin):
        worst = _least(rows, rows["open_deaths"])
        text = (
            f"the open group {worst['last_age']:g}+ has {count(worst['open_deaths'], 'death')}, "
            f"too few for a rate of its own. The {title(worst['law'])} law takes over at "
            f"{worst['law_from_age']:g}, where it gives a life expectancy of {worst['law_ex']:.1f} "
            "years"
        )
        yield _by_example(worst, rows, methods, text)
    material = within & ~thin & ~(effect <= _MATERIAL_YEARS)
    if rows := _among(methods, material):
        worst = _least(rows, -filled(effect[material]))
        start = worst["law_from_age"]
        where = (
            f"the open group {start:g}+" if start == worst["last_age"] else f"ages from {start:g}"
        )
        text = (
            f"the death rates given for {where} cannot be trusted beside those before them. The "
            f"{title(worst['law'])} law replaces them, with a life expectancy of "
            f"{worst['law_ex']:.1f} years at {start:g}. To keep them, choose the closure `observed`"
        )
        yield _by_example(worst, rows, methods, text)


def _choices_of_law(methods: Rows) -> Iterator[str]:
    for law in _named(methods, "instead_of"):
        replaced = methods.take(methods["instead_of"] == law)
        if law == "back_test":
            text = "there are too few deaths in old age for a back-test, so Kannisto's law is used"
        else:
            text = f"the {title(law)} law gave no usable fit, and was not used"
        yield _about(replaced, methods, text)
    free = (methods["law"] != "kannisto") & (methods.numbers("fit_deaths") < _DEATHS_FOR_A_FREE_FIT)
    if rows := _among(methods, free):
        text = (
            f"the {title(rows['law'][0])} law is fitted to as few as "
            f"{count(rows['fit_deaths'].min(), 'death')}, so its oldest rates may be far out. The "
            "default closure is steadier"
        )
        yield _about(rows, methods, text)


def _differences(methods: Rows) -> Iterator[str]:
    if rows := _among(methods, ~np.isnan(methods.numbers("published_ex"))):
        worst = _least(rows, rows["differs_at_age"])
        text = (
            f"the data's own life expectancy at age {worst['differs_at_age']:g} is "
            f"{number(worst['published_ex'], '.2f')} years, but this table's is "
            f"{number(worst['our_ex'], '.2f')}. The two end the table differently, or the data's "
            "columns disagree with one another"
        )
        yield _by_example(worst, rows, methods, text)


def _as_arrays(methods: pd.DataFrame | Rows) -> Rows:
    return Rows({name: np.asarray(values) for name, values in Rows.of(methods).columns.items()})


def _among(methods: Rows, found: Mask) -> Rows | None:
    return methods.take(found) if found.any() else None


def _named(methods: Rows, column: str) -> list[str]:
    return sorted({name for name in methods[column] if isinstance(name, str)})


def _least(rows: Rows, values: Array) -> Key:
    """The row with the least of `values`."""
    return rows.row(values.argmin())


def _age(ages: Array) -> str:
    low, high = ages.min(), ages.max()
    return f"age {low:g}" if low == high else f"an age between {low:g} and {high:g}"


def _about(rows: Rows, methods: Rows, clause: str) -> str:
    if len(rows) == len(methods):
        return f"{capital(clause)}."
    if len(rows) == 1:
        return f"For {label(rows.row(0))}, {clause}."
    return f"In {count(len(rows), 'table')}, {clause}."


def _by_example(example: Key, rows: Rows, methods: Rows, clause: str) -> str:
    if len(methods) == 1:
        return f"{capital(clause)}."
    sentence = f"For {label(example)}, {clause}."
    if len(rows) == 1:
        return sentence
    return f"{sentence} The like holds for {count(len(rows) - 1, 'more table')}."
