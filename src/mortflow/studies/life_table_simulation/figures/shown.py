"""The schedule that the figures and the paper show in full, and what they call each model."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from mortflow.figures.shown_schedules import SampledSchedule
from mortflow.figures.style import Look, law_look, series_look
from mortflow.laws.names import title
from mortflow.studies.life_table_simulation.settings import RAW, Fitted, Settings

METHODS = {
    "binomial": "binomial likelihood",
    "poisson": "Poisson likelihood",
    "squares": "least squares",
    "relative_squares": "relative squares",
    "log_squares": "log squares",
    "linear": "linear form",
}
_MOST_SHOWN = 6


class Example(SampledSchedule[Settings]):
    @cached_property
    def radixes(self) -> list[int]:
        """Largest first."""
        return sorted(map(int, self.table("sample")["radix"].unique()), reverse=True)

    @property
    def models(self) -> list[Fitted]:
        return self.results.settings.models()

    @property
    def leading(self) -> list[Fitted]:
        """The first model of each law."""
        first: dict[str, Fitted] = {}
        for model in self.models:
            first.setdefault(model.law, model)
        return list(first.values())

    @property
    def shown(self) -> list[Fitted]:
        """The models that figures have room for: the best at each size, each law, and then more."""
        rankings = self.table("rankings")
        best = set(rankings.loc[rankings["rank"] == 1, "model"])
        first = sorted(self.models, key=lambda m: (m.name not in best, m not in self.leading))
        return [model for model in self.models if model in first[:_MOST_SHOWN]]

    def look(self, model: Fitted) -> Look:
        """The law's colour, with other dashes and markers for each further way of fitting it."""
        own = law_look(model.law)
        variant = [each for each in self.models if each.law == model.law].index(model)
        shapes = map(series_look, range(len(self.models) + 2))
        others = [
            look for look in shapes if look.dashes != own.dashes and look.marker != own.marker
        ]
        return replace(others[variant - 1], colour=own.colour) if variant else own

    def table(self, name: str, radix: int | None = None) -> pd.DataFrame:
        rows = super().table(name)
        return rows if radix is None else rows[rows["radix"] == radix]

    def title(self, name: str) -> str:
        """A model for a reader: "K-model", "K-model (binomial likelihood)", "G-model (80–105)"."""
        if name == RAW:
            return "Raw estimate"
        settings, model = self.results.settings, next(m for m in self.models if m.name == name)
        details = []
        if model.objective != settings.objective:
            details.append(METHODS[model.objective])
        if model.ages != settings.ages:
            details.append(str(model.ages).replace("-", "–"))
        return title(model.law) + (f" ({', '.join(details)})" if details else "")
