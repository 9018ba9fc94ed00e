"""Bias and coverage of e0 in simulated small populations. Run it for the figures in the manual."""

import numpy as np
import pandas as pd

from mortflow.config.life_table_rules import LifeTableRules
from mortflow.fitting.closing import finish

# Siler hazards a1 exp(-b1 x) + a2 + a3 exp(b3 x), with e0 of 77.943 and 66.883.
LAWS = {"low": (0.02, 6, 0.0002, 0.000015, 0.105), "high": (0.3, 4, 0.001, 0.00006, 0.09)}
LAYOUTS = {
    "to 85+": [0, 1, *range(5, 90, 5)],
    "to 95+": [0, 1, *range(5, 100, 5)],
    "single years to 100+": list(range(101)),
}
_STEP = 0.002


def true_table(law, ages):
    """The law's own life table, by brute force."""
    a1, b1, a2, a3, b3 = LAWS[law]
    x = np.arange(0, 130, _STEP)
    alive = np.exp(a1 / b1 * np.expm1(-b1 * x) - a2 * x - a3 / b3 * np.expm1(b3 * x))
    to_live = (np.cumsum(alive[::-1])[::-1] - alive / 2) * _STEP
    at = np.round(np.asarray(ages) / _STEP).astype(int)
    lx, above = alive[at], to_live[at]
    dx, lived = -np.diff(lx, append=0), -np.diff(above, append=0)
    columns = {"age": np.asarray(ages, dtype=float), "width": np.diff(ages, append=np.inf)}
    return pd.DataFrame(
        columns
        | {"lx": lx * 1e5, "qx": dx / lx, "mx": dx / lived, "Lx": lived * 1e5, "ex": above / lx}
    )


def trial(law, layout, people, *, growth=0.0, draws=500):
    """One year's Poisson deaths in a population that has grown steadily at this yearly rate."""
    truth = true_table(law, LAYOUTS[layout])
    shares = truth["Lx"] * np.exp(-growth * (truth["age"] + truth["width"].clip(upper=10) / 2))
    one = truth[["age", "width"]].assign(exposure=people * shares / shares.sum())
    counts = pd.DataFrame({"population": "x", "sex": "total", "year": range(draws)})
    counts = counts.merge(one, how="cross")
    means = np.tile(truth["mx"] * one["exposure"], draws)
    counts["deaths"] = np.random.default_rng(people).poisson(means).astype(float)
    found = finish(counts, LifeTableRules(), {}).table.query("age == 0")
    e0 = truth["ex"][0]
    return {
        "tables": found["ex"].count(),
        "bias": found["ex"].mean() - e0,
        "coverage": ((found["ex_lower"] <= e0) & (e0 <= found["ex_upper"])).sum() / draws,
        "sd": found["ex"].std(),
        "std_error": found["ex_std_error"].mean(),
        "worst": (found["ex"] - e0).abs().max(),
    }


if __name__ == "__main__":
    cases = [
        {"people": people, "law": law, "layout": layout, "growth": 0.015 if law == "high" else 0}
        for people in (5_000, 20_000, 100_000)
        for law in LAWS
        for layout in LAYOUTS
    ]
    print(pd.DataFrame([case | trial(**case) for case in cases]).round(3).to_string(index=False))
