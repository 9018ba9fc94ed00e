"""The study's numbers. Figures and the paper only show what is computed here."""

import numpy as np
import pandas as pd

import mortflow

from .settings import Settings

KEYS = ["population", "sex", "cohort", "year"]


def summarise(study: mortflow.Study[Settings], parts: object) -> dict[str, pd.DataFrame]:
    """Fit a straight line to the logarithm of each schedule's death rates."""
    settings = study.settings
    table = mortflow.life_table(study.datasets["dataset"])
    chosen = table["age"].between(settings.first_age, settings.last_age)
    table = table[chosen & np.isfinite(table["width"]) & (table["mx"] > 0)]
    lines, rates = [], []
    for key, rows in table.groupby([name for name in KEYS if name in table]):
        if len(rows) < 3:
            continue
        schedule = " ".join(str(word) for word in key if word not in ("unnamed", "total")) or "all"
        age = rows["age"] + rows["width"] / 2
        slope, level = np.polyfit(age, np.log(rows["mx"]), 1)
        years = np.log(2) / slope if slope > 0 else np.nan
        lines.append({"schedule": schedule, "slope": slope, "doubling_time": years})
        columns = {"age": age, "mx": rows["mx"], "line": np.exp(level + slope * age)}
        rates.append(pd.DataFrame({"schedule": schedule, **columns}))
    if not lines:
        raise mortflow.MortflowError(
            "no schedule has three death rates at these ages.",
            place=study.place,
            remedy="Change `first_age` and `last_age`.",
        )
    return {"doubling": pd.DataFrame(lines), "rates": pd.concat(rates)}
