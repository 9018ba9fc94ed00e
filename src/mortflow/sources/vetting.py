"""Hold every data set against what is humanly possible, and name the likely slip."""

import math
from dataclasses import replace

from mortflow.config.source import SourceSettings
from mortflow.errors import MortflowError
from mortflow.sources.table.settings import Settings as TableSettings
from mortflow.sources.tabular.remedies import setting
from mortflow.tables.dataset import Dataset
from mortflow.tables.plausibility import Doubt, doubt_about
from mortflow.wording import capital

# A slip of scale is a power of ten. Anything smaller than this has a cause of another kind.
_LEAST_SCALE = 30


def vetted(dataset: Dataset, settings: SourceSettings) -> Dataset:
    """The data set, with a warning if its rates are unheard of.

    A user's own table is refused if they are impossible. A publisher's has no slip to mend.
    """
    own = settings if isinstance(settings, TableSettings) else None
    if dataset.kind == "records" or (own and own.any_rates):
        return dataset
    doubt = doubt_about(dataset.table)
    if doubt is None:
        return dataset
    if own is None or dataset.about.citations:  # an office's file is read as a table too
        advice = "Check that these are deaths from all causes."
    else:
        advice = (
            f"{_likely_slip(doubt, own)} If the rates are meant, as for one cause of death or "
            f"another species, {setting('any_rates')}."
        )
        if doubt.impossible:
            raise MortflowError(doubt.finding, place=str(own.path), remedy=advice)
    warnings = (*dataset.about.warnings, f"{capital(doubt.finding)} {advice}")
    return replace(dataset, about=replace(dataset.about, warnings=warnings))


def _likely_slip(doubt: Doubt, settings: TableSettings) -> str:
    if doubt.factor == 0:
        return "Check that the column of deaths or rates is the right one."
    scale = 10.0 ** round(math.log10(doubt.factor))
    return (
        _slip_in_counts(doubt, scale, settings)
        if doubt.counted
        else _slip_in_rates(doubt, scale, settings)
    )


def _slip_in_counts(doubt: Doubt, scale: float, settings: TableSettings) -> str:
    def scaled(by: float) -> str:
        return setting("exposure_scale", f"{settings.exposure_scale * by:.10g}")

    if doubt.swapped:
        return "The columns of deaths and exposure seem to be swapped: exchange their names."
    if doubt.factor > _LEAST_SCALE:
        return (
            f"The scale is the likely cause: if the population is in units of {scale:,.0f}, "
            f"{scaled(scale)}."
        )
    if doubt.too_high:
        return (
            "The deaths of several years may have been pooled over the population of one. If so, "
            "give the number of years as `exposure_scale` (--exposure-scale)."
        )
    if doubt.one_population:
        return "Every age has the same population, which may be the total. Give each age its own."
    if doubt.factor < 1 / _LEAST_SCALE:
        return (
            "The scale is the likely cause: deaths must be counted in full, not in thousands, and "
            "exposure in years, not in days."
        )
    return (
        "The population may be repeated: added up over causes, or over more years than the deaths "
        "were. Count it once, in person-years."
    )


def _slip_in_rates(doubt: Doubt, scale: float, settings: TableSettings) -> str:
    if doubt.factor > _LEAST_SCALE:
        per = setting("per", f"{(settings.per or 1) * scale:.10g}")
        return f"The scale is the likely cause: if the rates are per {scale:,.0f}, {per}."
    if doubt.too_high:
        return (
            "The deaths of several years may have been pooled over the population of one, or the "
            "column may hold another measure than its name says."
        )
    return "Check the scale of the rates, and that they are per year and for all causes."
