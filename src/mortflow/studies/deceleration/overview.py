"""The schedules summed up: by population, by sex, by range of ages, and all together."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mortflow.fitting.data_kinds import KINDS
from mortflow.fitting.dispersion import SMOOTH_FROM
from mortflow.studies.deceleration.ageing import late_age
from mortflow.studies.deceleration.checks import CHECKS
from mortflow.studies.deceleration.power import WANTED_POWER
from mortflow.studies.deceleration.verdicts import SHOWN
from mortflow.tables.schedules import SERIES, keys_of

Found = Mapping[str, pd.DataFrame]


def overviews(found: Found, significance: float) -> dict[str, pd.DataFrame]:
    each = _each_schedule(found)
    whole = _tallies(each, significance) | _medians(each, found) | _simulations(found)
    return {
        "populations": _populations(each),
        "sexes": _sexes(each),
        "age_range_summary": _age_ranges(found["age_ranges"]),
        "overview": pd.DataFrame([whole]),
    }


def _each_schedule(found: Found) -> pd.DataFrame:
    """The tests, with the yardstick's power, the checks, and the first and the late ageing rate."""
    tests, power, ageing = found["tests"], found["power"], found["ageing_rates"]
    keys = keys_of(tests)
    yardstick = power[power["truth"] == "kannisto"].set_index(keys).filter(regex="power|needed")
    rates = {
        f"{name}_ageing_rate": ageing[ageing["age"] == age].set_index(keys)["ageing_rate"]
        for name, age in (("first", ageing["age"].min()), ("late", late_age(ageing["age"])))
    }
    flags = found["checks"].set_index(keys).filter(like="flagged")
    each = tests.set_index(keys).join([yardstick, flags]).assign(**rates).reset_index()
    verdicts = {name: each["verdict"] == name for name in SHOWN}
    return each.assign(
        **verdicts, shown=each["verdict"].isin(SHOWN), late_age=late_age(ageing["age"])
    )


def _populations(each: pd.DataFrame) -> pd.DataFrame:
    unit = KINDS[each["objective"].iloc[0]].unit
    columns = {
        "cohorts": (unit, "size"),
        f"median_{unit}": (unit, "median"),
        "slows": ("slows", "sum"),
        "slows_late": ("slows_late", "sum"),
        "mean_power": ("power", "mean"),
        f"median_{unit}_needed": (f"{unit}_needed", "median"),
        "flagged": ("flagged", "sum"),
        "mean_dispersed_power": ("dispersed_power", "mean"),
        "median_dispersion": ("dispersion", "median"),
    }
    return each.groupby(SERIES, as_index=False).agg(**columns)


def _sexes(each: pd.DataFrame) -> pd.DataFrame:
    """A row for each sex, over the populations and times that have both."""
    pair = [key for key in keys_of(each) if key != "sex"]
    both = each[each["sex"] != "total"]
    both = both[both.groupby(pair)["sex"].transform("size") == 2]
    pairs = both.groupby(pair)
    highest = pairs["late_ageing_rate"].transform("max")
    both = both.assign(
        alone=both["shown"] & (pairs["shown"].transform("sum") == 1),
        lower=both["late_ageing_rate"] < highest,
    )
    return both.groupby("sex", as_index=False).agg(
        pairs=("shown", "size"),
        shown=("shown", "sum"),
        shown_in_this_sex_alone=("alone", "sum"),
        mean_dispersed_power=("dispersed_power", "mean"),
        median_first_ageing_rate=("first_ageing_rate", "median"),
        median_late_ageing_rate=("late_ageing_rate", "median"),
        share_with_lower_late_rate=("lower", "mean"),
    )


def _age_ranges(ranges: pd.DataFrame) -> pd.DataFrame:
    verdicts = {name: ranges["verdict"] == name for name in SHOWN}
    rows = ranges.assign(**verdicts, shown=ranges["verdict"].isin(SHOWN))
    return rows.groupby(["first_age", "last_age", "own"], as_index=False).agg(
        schedules=("verdict", "size"),
        **{f"share_{name}": (name, "mean") for name in (*SHOWN, "shown")},
    )


def _tallies(each: pd.DataFrame, significance: float) -> dict[str, float]:
    cases = {
        "significant": each["p_value"] <= significance,
        "slows_undispersed": each["undispersed_verdict"] == "slows",
        "slows": each["slows"],
        "slows_late": each["slows_late"],
        "shown_in_every_range": each["shown"]
        & (each["other_ranges_slowing"] == each["other_ranges"]),
        "not_shown": each["verdict"] == "not_shown",
        "not_shown_with_low_power": (each["verdict"] == "not_shown")
        & ~(each["dispersed_power"] >= WANTED_POWER),
        "dispersion_unknown": each["dispersion"].isna(),
        "too_smooth": each["logistic_fit"] == "too_smooth",
        "logistic_does_not_fit": each["logistic_fit"].isin(["scattered", "misses"]),
        **{f"{name}_flagged": each[f"{name}_flagged"] for name in CHECKS},
        "start_too_young": each["first_age"] < SMOOTH_FROM,
    }
    counts = {name: int(found.sum()) for name, found in cases.items()}
    shares = {f"share_{name}": counts[name] / len(each) for name in ("slows", "significant")}
    return {"schedules": len(each), **counts, **shares}


def _simulations(found: Found) -> dict[str, float]:
    """For the example: calculated power against simulated, and how often the true law is picked."""
    power, picks = found["example_power"], found["example_recovery"]
    right = picks[picks["truth"] == picks["law"]].groupby("criterion")["share"].mean()
    gap = (power["simulated_power"] - power["calculated_power"]).abs().mean()
    picked = {f"example_right_by_{name}": right.get(name, np.nan) for name in ("aic", "bic")}
    return {"example_power_gap": gap, **picked}


def _medians(each: pd.DataFrame, found: Found) -> dict[str, float]:
    """Onsets and plateaus count where they have both limits and the logistic law fits."""
    medians = {"late_age": each["late_age"].iloc[0]}
    for name in ("dispersion", "first_ageing_rate", "late_ageing_rate"):
        medians[f"median_{name}"] = each[name].dropna().median()
    levelling = found["levelling"].query("status == 'identified' and logistic_fit == 'fits'")
    for name in ("onset_age", "plateau"):
        known = levelling.loc[levelling["quantity"] == name, "estimate"]
        medians |= {f"{name}_known": len(known), f"median_{name}": known.median()}
    slowing = found["overstatement"].merge(each.loc[each["shown"], keys_of(each)])
    shares = slowing.groupby("years")["share"].quantile(0.5, interpolation="lower")
    enough = shares[shares < np.inf]
    medians["median_share_overstated"] = enough.min()
    medians["years_overstated"] = enough.index[int(enough.argmin())] if len(enough) else np.nan
    return medians
