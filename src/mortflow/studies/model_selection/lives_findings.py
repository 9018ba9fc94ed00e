"""The findings of the comparison on single lives, each worded by the checks in its tables."""

import numpy as np
import pandas as pd

from mortflow.fitting.comparison import SUBSTANTIAL_SUPPORT
from mortflow.laws.names import title
from mortflow.normal import normal_quantile
from mortflow.studies.model_selection.findings import lead, leaders, names, unconfirmed
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.winners import FEW_DEATHS
from mortflow.studies.terms import p_is
from mortflow.tables.results import Results
from mortflow.tables.schedules import label, rows_of
from mortflow.wording import listing, number, percent, plural, span

_RATIOS_QUOTED = 3


class Example:
    """The schedule that the paper shows in full. A sentence that does not apply is empty."""

    def __init__(self, results: Results[Settings]) -> None:
        self.settings, self.winners = results.settings, results.table("winners")
        self.summary = self.winners[self.winners["example"]].iloc[0]
        self.key = {str(name): value for name, value in self.summary.items()}
        self.name, self.best = label(self.key), self.summary["best_law"]
        fits = rows_of(results.table("fits"), self.key).sort_values("delta_aic", kind="stable")
        self.fits = fits.set_index("law", drop=False)
        self.bands = rows_of(results.table("hazards"), self.key)
        self.parameters = rows_of(results.table("parameters"), self.key)
        self.ratios = self._ratios(self.best)

    def _ratios(self, law: str) -> pd.DataFrame:
        """Hazard ratios by parameter. Without a profile interval, they get Wald's."""
        rows = self.parameters[self.parameters["law"] == law].set_index("parameter")
        covariates = self.settings.covariates
        rows = rows[[any(f"{p}=".startswith(f"{c}=") for c in covariates) for p in rows.index]]
        margin = normal_quantile(self.settings.level) * rows["std_error"]
        limits = {"lower": rows["estimate"] - margin, "upper": rows["estimate"] + margin}
        return rows[["estimate", "lower", "upper"]].fillna(limits).apply(np.exp)

    def ranking(self) -> str:
        behind = self.fits["delta_aic"].dropna()
        if behind.empty:
            return "No law could be fitted."
        if len(behind) < 2:
            return f"Only {title(self.best)} was fitted, so there is no ranking."
        first, near = leaders(-behind), behind.index[behind.between(1e-9, SUBSTANTIAL_SUPPORT)]
        lead = f"{names(first)} {plural(len(first), 'has', 'share')} the lowest AIC"
        if len(near):
            return f"{lead}, with substantial support also for {names(near)}."
        if len(first) == len(behind):
            return f"{lead}."
        rest = behind.iloc[len(first) :]
        return f"{lead}; the next law, {title(rest.index[0])}, is {rest.iloc[0]:,.1f} behind."

    def size(self) -> str:
        if self.summary["deaths"] >= FEW_DEATHS:
            return ""
        return f"With only {self.summary['deaths']:,.0f} deaths, laws can hardly be told apart."

    def fit(self) -> str:
        law, p = title(self.best), self.fits.loc[self.best, "shape_p_value"]
        if self.summary["fit"] == "misses":
            return (
                f"{law} misses the shape of the hazard ({p_is(p)}), so its parameters describe a "
                "curve and not the people."
            )
        if self.summary["status"] == "unidentified":
            return f"The data fix the curve of {law}, but not its parameters."
        if self.summary["fit"] == "untested":
            return f"Whether {law} fits could not be tested."
        return f"A more flexible curve does not fit clearly better than {law} ({p_is(p)})."

    def first_year(self) -> str:
        if not self.bands["too_low"].any():
            return ""
        age = round(self.bands["age"].iloc[0])
        return (
            f"The hazard at age {age} lies far below the trend of the next ages, as when deaths "
            f"are missing there. The ranking may reflect only that: start the ages at {age + 1}."
        )

    def ages(self) -> str:
        later, age = self.fits["later_delta_aic"], self.fits["later_age"].iloc[0]
        if later.isna().all():
            return ""
        if later[self.best] <= SUBSTANTIAL_SUPPORT:
            return f"{title(self.best)} stays at or near the top from age {age:.0f} on."
        return (
            f"The ranking depends on the ages: from {age:.0f} on, the lead passes to {lead(later)}."
        )

    def covariates(self) -> str:
        if self.ratios.empty:
            return ""
        known = self.ratios.dropna()
        if known.empty:
            return f"The hazard ratios have no intervals under {title(self.best)}."
        clear = known[(known["lower"] > 1) | (known["upper"] < 1)]
        level = percent(self.settings.level)
        if clear.empty:
            return f"No hazard ratio has a {level} interval that excludes 1."
        ratios = (
            "{} for “{name}” ({} to {})".format(*map(_ratio, row), name=name)
            for name, row in clear.iterrows()
        )
        quoted = listing(ratios, _RATIOS_QUOTED + 1)
        found = f"The hazard ratio, with its {level} interval, is {quoted}."
        return f"{found} {self.references()}".strip()

    def references(self) -> str:
        if "reference" not in self.parameters:
            return ""
        levels = [f"“{level}”" for level in self.parameters["reference"].dropna().unique()]
        if len(levels) > 1:
            return f"The reference levels are {listing(levels)}."
        return f"The reference level is {levels[0]}." if levels else ""

    def ratios_by_law(self) -> str:
        """How far the ratio that moves most depends on the law."""
        laws = self.fits.index[self.fits["status"] != "failed"]
        if self.ratios.empty or len(laws) < 2:
            return ""
        each = pd.concat([self._ratios(law)["estimate"] for law in laws], axis=1)
        name = str((each.max(axis=1) / each.min(axis=1)).idxmax())
        extent = span(each.T[name], ".3g")
        return f"Over all the laws, the ratio that moves most, “{name}”, is {extent}."

    def across(self) -> str:
        if len(self.winners) == 1 or len(self.fits) == 1:
            return ""
        wins = self.winners["best_law"].value_counts()
        first = leaders(wins.astype(float))
        return (
            f"{names(first)} {plural(len(first), 'is', 'are each')} the best law in {wins.max()} "
            f"of the {len(self.winners)} groups."
        )

    def findings(self) -> list[str]:
        checks = (self.size(), self.first_year(), self.fit(), unconfirmed(self.fits), self.ages())
        return list(filter(None, (self.ranking(), *checks, self.covariates(), self.across())))


def _ratio(value: float) -> str:
    """With two significant digits of its distance from 1."""
    decimals = 1 - np.floor(np.log10(np.clip(abs(value - 1), 1e-7, 0.5)))
    return number(value, f".{decimals:.0f}f")
