"""The tests of a graduation as any paper describes and tabulates them."""

from typing import Any

import pandas as pd

from mortflow.fitting.chance_deviations import DRAWS
from mortflow.fitting.dispersion import FEWEST_EXPECTED, SMOOTH_FROM
from mortflow.fitting.graduation_tests import ROUGH, TITLES, VERDICTS
from mortflow.reports.markup import joined
from mortflow.reports.paper import Paper
from mortflow.reports.tabulation import Text
from mortflow.wording import MISSING, count, p_value, span

_STATISTICS = {
    "chi_square": "{statistic:.1f} on {expected:.3g} d.f.",
    "signs": "{statistic:.0f} of {cells} positive",
    "groups_of_signs": "{statistic:.0f}; {expected:.1f} expected",
    "serial_correlation": "{statistic:.2f}",
    "cumulative_deviation": "z = {statistic:.2f}",
    "range_deviation": "z = {statistic:.2f} at {ages}",
    "largest_z": "z = {statistic:.2f} at {ages}",
    "third_differences": "{statistic:.4f}",
}


def describe_tests(paper: Paper[Any], level: float = 0.05) -> None:
    """A paragraph for the section on methods."""
    paper.say(
        r"""
        To test a table, ages are merged into cells of at least {fewest} expected deaths, each with
        the standardised deviation
        $z = (\text{actual} - \text{expected}) / \sqrt{\text{variance}}$. The sum of $z^2$
        (chi-square) finds a poor fit, and the largest $z$ an outlier. The number of positive signs
        and the cumulative deviation find a level that is off, and the worst range of ages a bias in
        part of the table. Too few groups of positive signs (Stevens's test), or correlation between
        neighbouring $z$, show a shape that is missed. The textbook p-values assume that nothing was
        fitted and that $z$ is normal. So each verdict, at the {level} level, comes from ranking the
        statistic among {draws:,d} sets of deaths drawn from the table, less what a fit with the
        same degrees of freedom would absorb. The least p-value is ranked in the same way, which
        gives one verdict for all the tests together. Apart from fit, a table is called rough if the
        third differences of $\ln m$ from age {age} have a root mean square above {rough}, which is
        a convention.
        """,
        fewest=FEWEST_EXPECTED,
        level=f"{100 * level:g}%",
        draws=DRAWS,
        age=SMOOTH_FROM,
        rough=f"{ROUGH:g}",
    )


def tests_table(
    paper: Paper[Any], name: str, tests: pd.DataFrame, *, caption: Text, full: str | None = None
) -> None:
    """Place one schedule's rows of `graduation_tests` as `@tbl:name`."""
    shown = tests.assign(statistic=[_statistic(row) for row in tests.to_dict("records")])
    note = (
        f"The ages form {count(tests['cells'].iloc[0], 'cell')}. A positive z means more deaths "
        "than expected. The verdict follows the simulated p-value."
    )
    skipped = tests[tests["verdict"] == "not_applicable"].dropna(subset="finding")
    for test, reason in zip(skipped["test"], skipped["finding"], strict=True):
        if reason:
            note += f" The {TITLES[test].lower()} test does not apply: {reason}."
    columns: dict[str, Any] = {
        "test": ("Test", TITLES.get),
        "statistic": "Statistic",
        "textbook_p_value": ("p, textbook", _p),
        "p_value": ("p, simulated", _p),
        "verdict": ("Verdict", VERDICTS.get),
    }
    paper.table(name, shown, columns, caption=joined([caption, note]), full=full)


def _p(p: float) -> str:
    return MISSING if pd.isna(p) else p_value(p)


def _statistic(row: dict[Any, Any]) -> str:
    if pd.isna(row["statistic"]) or row["verdict"] == "not_applicable":
        return MISSING
    ages = span([row["first_age"], row["last_age"]]).replace(" to ", "–")
    text = _STATISTICS[row["test"]].format(**row, ages=ages)
    return text.replace("-0.00", "0.00").replace("-", "−")
