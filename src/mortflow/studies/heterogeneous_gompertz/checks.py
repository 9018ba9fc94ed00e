"""What the mixture with the lowest BIC must pass before it says anything about subpopulations."""

from math import ceil

import numpy as np
import pandas as pd

from mortflow.arrays import Mask
from mortflow.fitting.goodness import LEVEL
from mortflow.fitting.mixture_tables import log_residuals
from mortflow.fitting.mixtures import MixtureFits
from mortflow.fitting.residual_tests import runs_test
from mortflow.laws.mixture_formulas import Form, never_dying, survivors
from mortflow.tables.schedules import Key, keys_of

DOUBTS = ("at_edge", "graduated", "in_waves", "few_rates", "close_rival", "unconfirmed")
"""
at_edge      no more subpopulations were tried
graduated    the publisher smoothed or projected the rates, so BIC does not apply
in_waves     the residuals have too few runs to be independent, so BIC does not apply
few_rates    there are under three rates for each parameter
close_rival  another number of subpopulations has nearly the same BIC
unconfirmed  the search may have missed a better fit with this number, or with one more or fewer
"""
CLEAR_MARGIN = 2.0
"""In BIC."""
NOTABLE_SHARE = 0.01
"""A smaller share of the living, or a smaller difference between shares, is passed over."""

_RATES_PER_PARAMETER = 3


def measurements(keys: list[Key], fits: MixtureFits, form: Form, chosen: Mask) -> pd.DataFrame:
    """For each `chosen` schedule: its residuals, its near equals and its last survivors."""
    observed, years = fits.problem.observed, ceil(fits.problem.span[1]) - 1
    seen, fitted = observed.rates(), fits.mx(observed.age, observed.width)
    rows = []
    for row in np.flatnonzero(chosen).tolist():
        estimates, largest = fits.estimates[row], fits.near_equals[row][:, ::3].max(axis=1)
        alive = survivors(estimates, form, years)[:, -1]
        used, residuals = fits.problem.weight[row] > 0, log_residuals(seen[row], fitted[row])
        worst = np.nanargmax(np.abs(residuals))
        runs, runs_p_value = runs_test((seen[row] / fitted[row] - 1)[used])
        rows.append(
            {
                **keys[row],
                "runs": runs,
                "runs_p_value": runs_p_value,
                "rms_residual": np.sqrt(np.nanmean(residuals**2)),
                "worst_age": observed.age[worst],
                "worst_residual": residuals[worst],
                "largest_share": largest[0],
                "largest_share_low": largest.min(),
                "largest_share_high": largest.max(),
                "never_dying": never_dying(estimates, form),
                "last_age": fits.age_origin + years,
                "fading_share": alive[estimates[2::3] < 0].sum() / max(alive.sum(), 1e-300),
            }
        )
    return pd.DataFrame(rows)


def checks(
    fits: pd.DataFrame, measured: pd.DataFrame, frailties: pd.DataFrame, graduated: bool
) -> pd.DataFrame:
    """A row for each schedule, objective and form, with a column for each of the `DOUBTS`."""
    data = [*keys_of(fits), "objective"]
    form = [*data, "model"]
    ladders = fits[fits["groups"].notna() & fits["bic"].notna()]
    best = ladders.loc[ladders["chosen"], [*form, "groups", "parameters", "ages", "bic"]]
    steps = ladders.merge(best[[*form, "groups"]], on=form, suffixes=("", "_chosen"))
    steps["unconfirmed"] = (steps["status"] == "unconfirmed") & (
        steps["groups"] - steps["groups_chosen"]
    ).between(-1, 1).astype(bool)
    tried = steps.groupby(form).agg(
        most_tried=("groups", "max"), unconfirmed=("unconfirmed", "any")
    )
    rival = ladders[~ladders["chosen"]].sort_values("bic", kind="stable").drop_duplicates(form)
    frailty = fits.loc[fits["groups"].isna(), [*data, "bic"]]
    rows = (
        best.merge(tried.reset_index(), on=form)
        .merge(rival[[*form, "groups", "bic"]], how="left", on=form, suffixes=("", "_rival"))
        .merge(frailty, how="left", on=data, suffixes=("", "_frailty"))
        .merge(measured, on=form)
        .rename(columns={"groups_rival": "rival_groups"})
    )
    rows = rows.assign(
        rival_behind=rows.pop("bic_rival") - rows["bic"],
        frailty_behind=rows.pop("bic_frailty") - rows["bic"],
        behind_best_form=rows["bic"] - rows.groupby(data)["bic"].transform("min"),
    )
    doubts = pd.DataFrame(
        {
            "at_edge": rows["groups"] == rows["most_tried"],
            "graduated": graduated,
            "in_waves": rows["runs_p_value"] < LEVEL,
            "few_rates": (rows["groups"] > 1)
            & (rows["ages"] < _RATES_PER_PARAMETER * rows["parameters"]),
            "close_rival": rows["rival_behind"] < CLEAR_MARGIN,
            "unconfirmed": rows.pop("unconfirmed"),
        },
        dtype=bool,
    )
    rows = pd.concat([rows, doubts], axis=1).assign(determined=~doubts.any(axis=1))
    variances = frailties.loc[frailties["parameter"] == "sigma2", [*data, "estimate"]]
    return rows.assign(
        bic_applies=~(rows["graduated"] | rows["in_waves"]),
        worse_form=rows["behind_best_form"] >= CLEAR_MARGIN,
        largest_share_varies=rows["largest_share_high"] - rows["largest_share_low"]
        >= NOTABLE_SHARE,
        many_fading=rows["fading_share"] >= NOTABLE_SHARE,
        frailty_collapses=rows[data].merge(variances, how="left")["estimate"] == 0,
    )
