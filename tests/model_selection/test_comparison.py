import cohorts
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from model_selection.comparisons import QUICK, study, tables
from reference import DATA, ROOT, needs_data

from mortflow import MortflowError
from mortflow.fitting.comparable import schedule_batches
from mortflow.fitting.fits import fit_laws
from mortflow.fitting.members import Members
from mortflow.laws.registry import find_laws
from mortflow.studies.model_selection.comparing import compare
from mortflow.studies.model_selection.padding import padded
from mortflow.tables.artefacts import csv_text

SSDI_FILE = ROOT / "data/published/ssdi1893-life-table.csv"


def test_the_1893_cohort_has_the_check_values(mortflow):
    table = mortflow("compare", SSDI_FILE).table.set_index("law")
    expected = {
        "gompertz": -1777848.393,
        "kannisto": -1778030.965,
        "weibull": -1785213.002,
        "makeham": -1777836.905,
        "beard": -1777848.393,
        "log_quadratic": -1777843.507,
        "logistic": -1777784.449,
        "perks": -1777784.449,
        "lynch_brown": -1777814.481,
    }
    assert table["log_likelihood"].to_dict() == pytest.approx(expected, abs=0.002)
    assert table["status"]["beard"] == "at_bound"
    assert table["bic"]["gompertz"] == pytest.approx(2 * 1777848.393 + 2 * np.log(601059), abs=0.01)
    columns = "log_likelihood aic bic delta_aic delta_bic sse cv_error status"
    columns += " objective dispersion delta_qaic"
    assert list(table.columns) == ["population", "sex", *columns.split()]


DANISH_MALES = {  # log-likelihood and SSE with survivors counted once, then twice
    "gompertz": (-23290.150, 6995.06, -29093.382, 7645.81),
    "kannisto": (-23289.175, 6994.69, -29092.214, 7645.48),
    "weibull": (-23351.936, 7012.28, -29154.777, 7656.04),
    "makeham": (-23290.150, 6995.06, -29093.382, 7645.81),
    "beard": (-23288.915, 6994.59, -29092.059, 7645.43),
    "log_quadratic": (-23288.967, 6994.61, -29092.123, 7645.45),
    "logistic": (-23288.907, 6994.59, -29092.046, 7645.42),
    "perks": (-23288.907, 6994.59, -29092.046, 7645.42),
    "lynch_brown": (-23288.901, 6994.55, -29092.021, 7645.39),
}


@needs_data
@pytest.mark.parametrize(("flags", "at"), [([], 0), (["--count-survivors-twice"], 2)])
def test_danish_males_born_1895_have_the_check_values(mortflow, flags, at):
    path = DATA / "hmd/DNK/Deaths_lexis.txt.gz"
    table = mortflow(
        "compare", path, "--cohorts", 1895, "--sex", "male", "--folds", 0, *flags
    ).table
    expected = np.array([DANISH_MALES[law] for law in table["law"]])
    assert table["log_likelihood"].to_numpy() == pytest.approx(expected[:, at], abs=0.002)
    assert table["sse"].to_numpy() == pytest.approx(expected[:, at + 1], abs=0.006)


SHARES = {  # ΔAIC at most 2 and over 10, then the same with Weibull from birth
    "gompertz": (0.306, 0.356, 0.261, 0.361),
    "kannisto": (0.531, 0.203, 0.494, 0.203),
    "weibull": (0.000, 1.000, 0.425, 0.261),
    "makeham": (0.228, 0.417, 0.153, 0.417),
    "beard": (0.692, 0.072, 0.606, 0.072),
    "log_quadratic": (0.661, 0.067, 0.614, 0.067),
    "logistic": (0.253, 0.047, 0.225, 0.047),
    "perks": (0.253, 0.047, 0.225, 0.047),
    "lynch_brown": (0.475, 0.000, 0.408, 0.000),
}


@needs_data
def test_the_360_cohorts_have_the_check_shares_and_every_nesting():
    found = tables(study(cohorts.feehan(), **QUICK))
    fits, support = found["fits"], found["support"].query("scope == 'all'")
    assert len(fits) == 360 * 9
    assert "failed" not in set(fits["status"])
    for criterion, at in (("aic", 0), ("aic_weibull_from_birth", 2)):
        shares = support[support["criterion"] == criterion].set_index("law").loc[list(SHARES)]
        expected = np.array(list(SHARES.values()))[:, at : at + 2]
        assert shares[["share_good", "share_poor"]].to_numpy() == pytest.approx(expected, abs=0.02)
    ll = fits.pivot(index=["population", "sex", "cohort"], columns="law", values="log_likelihood")
    nested = {
        "gompertz": ["makeham", "beard", "log_quadratic"],
        "kannisto": ["beard"],
        "beard": ["logistic"],
        "makeham": ["logistic"],
        "logistic": ["perks"],
        "perks": ["logistic"],
    }
    for smaller, larger in nested.items():
        assert (ll[larger].min(axis=1) >= ll[smaller] - 1e-6).all(), smaller


@given(lives=st.integers(20, 100_000), folds=st.integers(2, 10), extra=st.floats(0, 0.99))
def test_folds_are_cohorts_of_equal_size_that_add_up_to_the_whole(lives, folds, extra):
    deaths = cohorts.simulated(lives, lives)[0] + extra
    alive = deaths[::-1].cumsum()[::-1] + 3
    members = Members.of(deaths, alive)
    died, living = members.counts(members.split(folds, np.random.default_rng(0)))
    assert died.sum(axis=0) == pytest.approx(deaths)
    assert living.sum(axis=0) == pytest.approx(alive)
    assert living[:, 1:] == pytest.approx((living - died)[:, :-1])
    assert np.ptp(living[:, 0]) <= 1 + 1e-6


def test_folds_of_a_cohort_with_leavers_add_up_age_by_age():
    deaths, alive = np.array([10.0, 20, 5]), np.array([500.0, 300, 400])
    members = Members.of(deaths, alive)
    died, living = members.counts(members.split(5, np.random.default_rng(0)))
    assert (died.sum(axis=0).tolist(), living.sum(axis=0).tolist()) == (
        [10, 20, 5],
        [500, 300, 400],
    )


def test_the_cross_validation_error_is_that_of_refitting_by_statsmodels():
    deaths, alive = cohorts.simulated(100_000, 1)
    chosen = study(cohorts.frame((deaths, alive)), laws=["gompertz"])
    members = Members.of(deaths, alive)
    held = members.counts(members.split(5, chosen.random("folds", "Invented", "female", 1900)))
    family, error = sm.families.Binomial(sm.families.links.CLogLog()), 0
    for died, living in zip(*held, strict=True):
        rest = np.c_[deaths - died, alive - living - deaths + died]
        q = sm.GLM(rest, sm.add_constant(cohorts.AGES), family).fit(tol=1e-12).predict()
        error -= (died * np.log(q) + (living - died) * np.log1p(-q)).sum()
    assert compare(chosen)["cv_error"][0] == pytest.approx(error, abs=1e-4)


def test_tables_do_not_depend_on_shards_and_a_cohort_not_on_the_others():
    counts = cohorts.frame(*(cohorts.simulated(size, size) for size in (400, 3000, 20_000)))
    given = {
        "laws": ["gompertz", "weibull", "beard"],
        "downsampling": {"fractions": [1, 0.1], "repeats": 3},
    }
    one, five = (tables(study(counts, **given), schedules) for schedules in (1, 800))
    assert {name: csv_text(table) for name, table in one.items()} == {
        name: csv_text(table) for name, table in five.items()
    }
    alone = compare(study(counts[counts["cohort"] == 1901], **given))
    among = one["fits"].query("cohort == 1901")[alone.columns].reset_index(drop=True)
    pd.testing.assert_frame_equal(alone, among, check_exact=True)
    assert set(one["example_rates"]["cohort"]) == {1902}
    assert one["downsampling"].query("fraction == 0.1")["lives"].between(1850, 2150).all()


COUNTS = cohorts.frame(cohorts.simulated(1000, 1))


@pytest.mark.parametrize(
    ("data", "given", "message"),
    [
        (COUNTS, {"objective": "poisson"}, "needs deaths and person-years, but these data hold"),
        (COUNTS.assign(deaths=0.0), {}, "deaths at none of the ages 80-104 for Invented females"),
        (COUNTS, {"ages": "40-60"}, "(?s)no data for ages 40-60.*from 80 to 104"),
        (COUNTS, {"ages": "70-81"}, "lives at 2 of the ages 70-81 for Invented females born 1900"),
        (COUNTS.assign(deaths=COUNTS["deaths"].mask(COUNTS["age"] == 90)), {}, "missing at age 90"),
        (COUNTS, {"count_survivors_twice": True}, "needs deaths by Lexis triangle"),
        (COUNTS, {"example": {"cohort": 1850}}, '(?s)matches cohort "1850".*1900'),
    ],
)
def test_data_that_cannot_be_compared_are_refused_with_the_cause(data, given, message):
    with pytest.raises(MortflowError, match=message):
        tables(study(data, laws=["gompertz"], **QUICK, **given))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            ["--laws", "gompertz,kanisto"],
            '--laws: there is no law "kanisto".\nDid you mean "kannisto"',
        ),
        (["--folds", "1"], "--folds: cross-validation needs at least 2 folds"),
        (["--age-origin", "90"], "cannot be after the first age"),
        (["--seed", "-1"], "not a whole number"),
    ],
)
def test_a_bad_flag_exits_with_2_and_prints_no_table(mortflow, flags, message):
    outcome = mortflow("compare", SSDI_FILE, *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_ages_after_a_cohort_has_died_out_change_no_fit():
    counts = cohorts.frame(*(cohorts.simulated(300, seed) for seed in range(4))).query("alive > 0")
    filled = padded(counts, 104)
    assert len(counts) < len(filled) == 4 * 25
    laws = find_laws(["gompertz", "logistic"]).values()

    def losses(table):
        return {
            (key["cohort"], name): fit.loss[index]
            for keys, observed in schedule_batches(table)
            for name, fit in fit_laws(laws, observed, "binomial", 79).items()
            for index, key in enumerate(keys)
        }

    assert losses(filled) == pytest.approx(losses(counts), abs=1e-3)  # as criteria are rounded
