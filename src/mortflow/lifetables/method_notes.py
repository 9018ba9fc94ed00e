"""How a set of life tables was made, in sentences for a paper or a terminal."""

import pandas as pd

from mortflow.laws.names import title
from mortflow.lifetables.building import describe_left_out
from mortflow.tables.schedules import label, schedules
from mortflow.wording import capital, count, percent, plural, span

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
    "law": "the {law} law, fitted within ages {fitted}, supplies the rates from {starts}",
}
_MANY_SURVIVORS = 0.02


def notes(methods: pd.DataFrame) -> list[str]:
    """What the tables were built from and how they end."""
    bases = [words for name, words in _BASES.items() if name in set(methods["basis"])]
    found = [
        f"The {plural(len(methods), 'table is', 'tables are')} built from {' or '.join(bases)}."
    ]
    for closure, rows in methods[methods["closure"] != "unclosed"].groupby("closure"):
        details = {"ages": _age(rows["last_age"])}
        if closure == "law":
            details |= {
                "starts": _age(rows["law_from_age"]),
                "law": title(rows["law"].iloc[0]),
                "fitted": span([*rows["fit_first_age"], *rows["fit_last_age"]]),
            }
        found.append(_about(rows, methods, _CLOSURES[str(closure)].format_map(details)))
    if len(rows := methods[(methods["filled_ages"] > 0) & (methods["closure"] != "law")]):
        bridged = f"{count(rows['filled_ages'].sum(), 'old age')} with no rate took the one before"
        found.append(_about(rows, methods, bridged))
    return found


def cautions(methods: pd.DataFrame, left_out: pd.DataFrame) -> list[str]:
    """What may make the tables wrong, or leaves them incomplete."""
    found = [capital(describe_left_out(left_out))] if len(left_out) else []
    if len(rows := methods[methods["closure"] == "unclosed"]):
        text = (
            f"the data stop at {_age(rows['last_age'])}, too young to say how long the "
            "survivors live, so Tx and ex are left empty. A law as the closure would extend them"
        )
        found.append(_about(rows, methods, text))
    carried = (methods["closure"] == "last_rate") & (methods["last_share"] > _MANY_SURVIVORS)
    if len(rows := methods[carried]):
        text = (
            f"up to {percent(rows['last_share'].max())} of the lives outlive the data. Mortality "
            "would go on rising, so ex is likely too high. A law as the closure avoids that"
        )
        found.append(_about(rows, methods, text))
    if len(rows := methods[methods["status"] == "failed"]):
        text = f"the {title(rows['law'].iloc[0])} law gave no usable fit, and was not used"
        found.append(_about(rows, methods, text))
    return found


def _age(ages: "pd.Series[float]") -> str:
    low, high = ages.min(), ages.max()
    return f"age {low:g}" if low == high else f"an age between {low:g} and {high:g}"


def _about(rows: pd.DataFrame, methods: pd.DataFrame, clause: str) -> str:
    if len(rows) == len(methods):
        return f"{capital(clause)}."
    which = (
        f"For {label(next(schedules(rows))[0])}"
        if len(rows) == 1
        else f"In {count(len(rows), 'table')}"
    )
    return f"{which}, {clause}."
