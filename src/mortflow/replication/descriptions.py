"""Each published figure in words. The ledger's `quantity` is its stable name."""

from collections.abc import Callable

from mortflow.laws.names import symbol, title
from mortflow.records.names import assumption_title, method_title
from mortflow.replication.entry import Printed
from mortflow.wording import capital

_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
_FEEHAN = {
    "first_cohort": "first year of birth",
    "last_cohort": "last year of birth",
    "cohorts": "number of cohorts",
    "mean_size_80": "mean size of a cohort at 80",
    "mean_size_95": "mean size of a cohort at 95",
    "log_likelihood": "log-likelihood",
    "aic": "AIC",
    "aic_rank": "rank by AIC",
    "delta_aic": "ΔAIC",
    "sse": "sum of squared errors",
}
_SSDI = {
    "ssr": "sum of squares",
    "mean_abs_diff": "mean distance from the true q",
    "mean_abs_percent_diff": "mean distance from the true q in per cent",
    "mean_sd": "mean standard deviation of q",
}
_STATISTICS = {"mean": "mean", "sd": "standard deviation"}
_CHRISTOPHER = {
    "rho": "share at birth",
    "m0": "death rate at birth",
    "beta": "rate of ageing",
    "rss": "residual sum of squares",
    "bic": "BIC",
    "intercept": "intercept of the insurer's Gompertz line",
    "slope": "slope of the insurer's Gompertz line",
    "curtate_e0": "curtate life expectancy of insured lives",
    "e0_both_sexes": "Irish life expectancy at birth",
    "bic_of_fixed_2016_model": "BIC of the model of 2016 on Irish rates",
}
_FITS = {
    "sweden2007_avraam_4": "Sweden in 2007, the fit of Avraam and others",
    "sweden2007_christopher_4": "Sweden in 2007, the thesis's fit",
    "ireland2016_males_3": "Irish males in 2016, the fit of three",
    "ireland2016_males_4": "Irish males in 2016, the fit of four",
}
_OCTAVO = {"estimate": "estimate", "bias": "bias", "cv": "coefficient of variation"}
_EXAMPLES = {
    "b_from_mu": "shape b, {population}",
    "probability": "two lives, {population}: its probability",
    "q_both_followed": "two lives, {population}: the product limit if both are followed",
    "q_A_leaves_at_half": "two lives, {population}: the product limit if one leaves halfway",
    "expected_q_both_followed": "two lives: the expected product limit if both are followed",
    "expected_q_A_leaves_given_defined": "two lives: the expected product limit if one leaves "
    "halfway",
    "gamma1": "drop of a Gompertz force below its chord at mid-year",
    "gamma2": "drop of a hyperbolic force below its chord at mid-year",
    "gamma2_over_gamma1": "ratio of the hyperbolic drop to the Gompertz one",
    "eta1": "time after mid-year at which a Gompertz force is parallel to its chord",
    "eta2": "time after mid-year at which a hyperbolic force is parallel to its chord",
    "psi1": "depth of a Gompertz force below the chord's midpoint, where it is parallel",
    "psi2": "depth of a hyperbolic force below the chord's midpoint, where it is parallel",
    "approx_c": "the Gompertz c that answers to {population}",
    "approx_b": "the hyperbolic b that answers to {population}",
}


def describe(figure: Printed) -> str:
    """A figure from a paper's text has no row, and is named in words already."""
    return capital(_BY_PAPER[figure.paper](figure) if figure.row else figure.quantity)


def _feehan(figure: Printed) -> str:
    if "country" in figure.row:
        return f"{figure.row['country']}: {_FEEHAN[figure.column]}"
    return f"Danish males born in 1895, {title(figure.row['law'])}: {_FEEHAN[figure.column]}"


def _ssdi(figure: Printed) -> str:
    row = figure.row
    if figure.column == "living":
        return f"alive at age {row['age']}"
    if figure.column == "deaths":
        return f"deaths at age {row['age']}"
    if figure.column == "count":
        died, born = _month(row["death_month"]), _month(row["birth_month"])
        return f"deaths in {died} of 1973, among those born in {born} of 1893"
    quantity, model = row["quantity"], f"{row['model']}-model"
    if row["radix"] == "observed":
        return f"{model} on the observed table: {_SSDI.get(quantity, symbol(quantity))}"
    where = f"{model}, {int(row['radix']):,} lives"
    if quantity in _SSDI:
        return f"{where}: {_SSDI[quantity]} at ages {row['ages']}"
    statistic, _, subject = quantity.partition("_")
    if subject == "q":
        return f"{where}: {_STATISTICS[statistic]} of q at age {row['ages']}"
    return f"{where}: {_STATISTICS[statistic]} of {symbol(subject)}"


def _month(month: str) -> str:
    return "any month" if month == "all" else _MONTHS[int(month) - 1]


def _christopher(figure: Printed) -> str:
    row, quantity = figure.row, _CHRISTOPHER[figure.column]
    if "year" in row:
        return f"{quantity} in {row['year']}"
    if figure.column in ("rss", "bic"):
        return f"{_FITS[row['fit']]}: {quantity}"
    return f"{_FITS[row['fit']]}: {quantity} of subpopulation {row['subpopulation']}"


def _octavo(figure: Printed) -> str:
    row = figure.row
    if figure.column == "loss":
        return f"{row['life_table']}: loss of the fit"
    return f"{row['life_table']}: {_OCTAVO[figure.column]} of {row['parameter']}"


def _puzey(figure: Printed) -> str:
    row = figure.row
    if row["quantity"] in _EXAMPLES:
        return _EXAMPLES[row["quantity"]].format(population=row["population"].replace("=", " = "))
    where = f"simulation {row['simulation']}, true law {assumption_title(row['population'])}"
    method = method_title(row["estimator"], row["assumption"])
    if row["quantity"] == "mean_diff":
        return f"{where}: mean q by {method}, less that by {method_title(row['reference'], 'none')}"
    statistic = "standard deviation" if figure.column == "sd" else "mean"
    return f"{where}: {statistic} of {row['quantity'].removeprefix('mean_')} by {method}"


_BY_PAPER: dict[str, Callable[[Printed], str]] = {
    "feehan2018": _feehan,
    "ssdi1893": _ssdi,
    "christopher2022": _christopher,
    "octavo2016": _octavo,
    "puzey1993": _puzey,
}
