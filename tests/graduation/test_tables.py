"""`mortflow.graduate` on invented deaths: standards, groups, surfaces, closing and rivals."""

import warnings

import numpy as np
import pandas as pd
import pytest
from graduation_data import ABRIDGED, counts, grouped, true_rate

import mortflow
from mortflow import MortflowError, MortflowWarning, graduate

pytestmark = pytest.mark.filterwarnings("ignore::mortflow.MortflowWarning")

STANDARD = pd.DataFrame({"age": range(111), "mx": true_rate(np.arange(111))})


def said(*arguments, **rules):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MortflowWarning)
        graduate(*arguments, **rules)
    return " ".join(str(each.message) for each in caught)


def test_the_graduation_keeps_the_deaths_and_their_mean_age_with_empty_cells_among_them():
    found = graduate(counts(40, 90, people=150))
    expected = found["mx"] * found["exposure"]
    assert (found["deaths"] == 0).sum() > 10
    assert expected.sum() == pytest.approx(found["deaths"].sum(), rel=0.005)
    assert expected @ found["age"] == pytest.approx(found["deaths"] @ found["age"], rel=0.005)


def test_a_multiple_of_the_standard_is_found_with_its_fall_after_birth():
    small = counts(0, 99, people=100, seed=None)
    found = graduate(small.assign(deaths=1.3 * small["deaths"]), STANDARD)[:95]
    assert found["mx"].to_numpy() == pytest.approx(1.3 * true_rate(np.arange(95)), rel=1e-4)


@pytest.mark.parametrize("form", ["counts", "groups", "zeros", "short"])
def test_a_standard_may_be_counts_or_grouped_or_have_zeros_or_stop_short(form):
    nation = counts(0, 105, people=1e6, seed=None)
    groups = grouped(nation, [*ABRIDGED, 90, 95, 100])
    standard = {
        "counts": nation,
        "groups": groups[["age"]].assign(mx=groups["deaths"] / groups["exposure"]),
        "zeros": STANDARD.assign(mx=STANDARD["mx"].mask(STANDARD["age"] == 9, 0)),
        "short": STANDARD[:86],
    }[form]
    found = graduate(counts(0, 90, people=100, seed=None), standard)["mx"]
    ages = np.array([0, 9, 40, 65, 80])
    assert found[ages].to_numpy() == pytest.approx(true_rate(ages), rel=0.06)
    assert found[1] == pytest.approx(true_rate(1), rel=0.45)


def test_each_sex_takes_its_own_standard_and_another_sex_is_pointed_out():
    bumpy = STANDARD.assign(sex="female", mx=STANDARD["mx"] * (1 + (STANDARD["age"] == 70)))
    both = pd.concat([counts(people=200, seed=None, sex=sex) for sex in ("female", "male")])
    mx = graduate(both, pd.concat([bumpy, STANDARD.assign(sex="male")])).set_index(["sex", "age"])
    assert mx["mx"]["female", 70] > 1.7 * mx["mx"]["male", 70]
    assert "The standard is for females" in said(counts(), bumpy)


def test_without_a_standard_infants_keep_their_own_rate_or_half_a_death():
    table = counts(0, 95)
    assert graduate(table)["mx"][0] == pytest.approx(table["deaths"][0] / table["exposure"][0])
    table.loc[0, "deaths"] = 0
    first = graduate(table).iloc[0]
    assert (first["mx"], first["rests_on"]) == (
        pytest.approx(0.5 / first.exposure),
        "extrapolation",
    )


def test_ungrouping_keeps_each_total_and_finds_the_single_years():
    single = counts(0, 110, people=50_000, seed=None)
    groups = grouped(single, ABRIDGED)
    found = graduate(groups, ungroup=True)
    assert list(found["age"]) == list(range(111))
    again = grouped(found, ABRIDGED)
    for name in ("deaths", "exposure"):
        assert again[name].to_numpy() == pytest.approx(groups[name].to_numpy())
    assert found["mx"][30:90].to_numpy() == pytest.approx(true_rate(np.arange(30, 90)), rel=0.05)
    assert np.abs(found["deaths"] - single["deaths"]).max() < 0.06 * single["deaths"].max()


def test_groups_are_otherwise_given_as_they_came():
    groups = grouped(counts(0, 110, people=50_000, seed=None), ABRIDGED)
    found = graduate(groups)
    assert list(found["age"]) == ABRIDGED
    crude = (groups["deaths"] / groups["exposure"]).to_numpy()
    assert found["mx"][8:].to_numpy() == pytest.approx(crude[8:], rel=0.03)
    assert found["qx"][15] == pytest.approx(1 - np.exp(-true_rate(np.arange(70, 75)).sum()), 0.01)
    assert found["qx"].iloc[-1] == 1


def test_a_cohort_needs_only_its_deaths():
    single = counts(60, 110, people=100_000, seed=None)
    groups = grouped(single, list(range(60, 96, 5)))[["age", "deaths"]]
    found = graduate(mortflow.read(groups, extinct=True), ungroup=True)
    assert found["deaths"].sum() == pytest.approx(single["deaths"].sum())
    assert found["mx"][:30].to_numpy() == pytest.approx(true_rate(np.arange(60, 90)), rel=0.05)


@pytest.mark.slow
def test_a_surface_beats_its_years_alone_and_bridges_a_missing_one():
    table = counts(60, 85, years=9, people=1000).query("year != 2003")
    truth = true_rate(table["age"], table["year"] - 2000).to_numpy()
    together, alone = (graduate(table, each_year=each) for each in (False, True))
    assert list(together["year"]) == list(table["year"])
    assert np.std(np.log(together["mx"] / truth)) < 0.8 * np.std(np.log(alone["mx"] / truth))


@pytest.mark.slow
def test_the_true_years_of_a_surface_pass_their_tests_and_a_shock_is_pointed_out():
    table = counts(65, 84, years=30)
    verdicts = graduate(table, output="tests").query("test == 'overall'")["verdict"]
    assert (verdicts == "fails").sum() <= 4
    shocked = table.assign(deaths=table["deaths"] * np.where(table["year"] == 2006, 1.12, 1))
    assert "males in 2006: The deaths are" in said(shocked)


def test_the_closing_law_joins_without_a_step_or_a_kink():
    table = graduate(counts(60, 89, people=50_000), output="life_table", closure="gompertz")
    slopes = np.diff(np.log(table["mx"][:-1]))
    assert np.abs(np.diff(slopes)[27:]).max() < 0.005
    assert slopes[35:] == pytest.approx(slopes[-1])
    levelling = np.diff(np.log(graduate(counts(60, 89), output="life_table")["mx"][:-1]))
    assert 0 < levelling[-1] < 0.5 * levelling[25]


@pytest.mark.parametrize("end_age", [90, 110])
def test_the_life_table_is_the_one_that_its_rates_give(end_age):
    ours = graduate(counts(0, 99), output="life_table", interest=0.03, end_age=end_age)
    rates = ours[["sex", "age", "mx"]].assign(age=[*map(str, range(end_age)), f"{end_age}+"])
    usual = mortflow.life_table(rates, closure="observed", interest=0.03)
    for name in ("qx", "lx", "Lx", "ex", "annuity_due", "insurance"):
        assert ours[name].to_numpy() == pytest.approx(usual[name].to_numpy(), rel=1e-6), name


@pytest.mark.slow
def test_the_intervals_of_life_expectancy_and_annuities_match_their_scatter():
    data = mortflow.read(counts(60, 100, people=2000, seed=None))
    draws = np.random.default_rng(1).poisson(data.table["deaths"], (60, 41))
    table = pd.concat(data.table.assign(population=str(n), deaths=d) for n, d in enumerate(draws))
    rows = graduate(table, output="life_table", interest=0.04).query("age == 65")
    for value, name in (("ex", "ex"), ("annuity_due", "annuity")):
        error = ((rows[f"{name}_upper"] - rows[f"{name}_lower"]) / 3.92).mean()
        assert error == pytest.approx(rows[value].std(), rel=0.2)


def test_an_early_open_group_does_not_widen_the_interval_of_life_expectancy():
    early, late = (graduate(counts(), output="life_table", end_age=age) for age in (70, 110))
    widths = [table["ex_upper"][0] - table["ex_lower"][0] for table in (early, late)]
    assert widths[0] == pytest.approx(widths[1], rel=0.01)


def heaped(table):
    """A fifth of the deaths are reported at the nearest multiple of five."""
    moved, nearest = table["deaths"] // 5, (table["age"] / 5).round() * 5
    gained = moved.groupby([table["year"], nearest]).transform("sum") * (table["age"] == nearest)
    return table.assign(deaths=table["deaths"] - moved + gained)


@pytest.mark.parametrize("people", [3000, 1e7])
def test_heaped_ages_are_smoothed_over_and_pointed_out_however_many_the_deaths(people):
    table = heaped(counts(48, 97, people=people))
    assert np.log(graduate(table)["mx"] / true_rate(table["age"])).std() < 0.08
    assert "ages that end in 0 or 5" in said(table)


def test_heaps_that_a_surface_follows_are_pointed_out_and_one_wrong_count_is_no_heap():
    assert "ages that end in 0 or 5" in said(heaped(counts(58, 87, years=5)))
    mistyped = counts(40, 100)
    mistyped.loc[mistyped["age"] == 70, "deaths"] *= 10
    words = said(mistyped)
    assert "from 70 to 7" in words
    assert "0 or 5" not in words


def test_many_deaths_that_scatter_are_not_followed_age_by_age():
    table, random = counts(30, 99, people=1e5, seed=None), np.random.default_rng(0)
    table["deaths"] = random.poisson(table["deaths"] * random.gamma(100, 0.01, len(table)))
    found, truth = graduate(table), true_rate(table["age"])
    assert np.log(found["mx"] / truth).std() < 0.04
    assert truth.between(found["mx_lower"], found["mx_upper"]).mean() > 0.9


def test_the_fall_after_infancy_in_a_huge_population_is_not_taken_for_scatter():
    table = counts(0, 100, people=1e8)
    assert graduate(table, output="fits")["dispersion"][0] == 1
    assert graduate(table)["mx"].to_numpy() == pytest.approx(true_rate(table["age"]), rel=0.03)


def test_data_that_stop_young_have_rates_but_a_life_table_only_with_a_standard():
    young = counts(20, 44, people=50_000)
    assert "too young for a law" in said(young)
    with pytest.raises(MortflowError, match="stop at age 44"):
        graduate(young, output="life_table")
    assert graduate(young, STANDARD, output="life_table")["width"].iloc[-1] == np.inf


def test_rivals_are_ranked_by_ages_that_they_have_not_seen():
    table = counts(people=200_000)
    found = graduate(table, STANDARD, output="rivals", laws=["gompertz", "gm(1,2)", "makeham"])
    found = found.set_index("graduation")
    assert found["verdict"]["gompertz"] == "worse"
    assert found["verdict"]["scaled_standard"] in ("tied", "better")
    assert found["cv_deviance"]["gm(1,2)"] <= found["cv_deviance"]["makeham"] * 1.05
    rough = graduate(table, output="rivals", laws="gompertz", smoothing=0.01).set_index(
        "graduation"
    )
    assert rough["deviance"]["whittaker_henderson"] < 0.1
    assert rough["cv_deviance"]["whittaker_henderson"] > 30


@pytest.mark.slow
def test_a_laws_score_is_that_of_a_poisson_regression_without_each_fold():
    import statsmodels.api as sm

    @mortflow.law(level=mortflow.POSITIVE, slope=mortflow.FREE.near(0, 0.2))
    def own(z, level, slope):
        return level * np.exp(slope * z)

    table, total, poisson = counts(60, 80), 0, sm.families.Poisson()
    design, inner = sm.add_constant(table["age"]), table["age"].between(61, 79)
    for fold in range(5):
        out = inner & (table["age"] % 5 == fold)
        fit = sm.GLM(table.deaths[~out], design[~out], poisson, exposure=table.exposure[~out]).fit()
        predicted = fit.predict(design[out], exposure=table.exposure[out])
        total += poisson.deviance(table.deaths[out], predicted)
    found = graduate(table, output="rivals", laws=[own]).set_index("graduation")
    assert found["cv_deviance"]["own"] == pytest.approx(total, rel=1e-3)


def test_cautions_are_given_where_they_apply_and_not_otherwise():
    plain = counts(60, 100)
    assert said(plain) == ""
    repeated = plain.assign(deaths=plain["deaths"] * 5, exposure=plain["exposure"] * 5)
    assert "times as much as Poisson" in said(repeated)
    assert "hardly any deaths at ages 1 to" in said(counts(0, 100, people=100))
    assert "under age 25" in said(counts(0, 100, people=20_000))
    assert "whose own rates the data cannot tell" in said(counts(40, 70))
    assert "fails the tests" in said(counts(people=100_000), smoothing=1e10, dispersion=1)
    overstated = plain["exposure"] * np.exp(0.2 * np.maximum(plain["age"] - 90, 0))
    assert "rates fall with age" in said(plain.assign(exposure=overstated))
    few = counts(people=1, sex="female")
    assert "females in 2000: There is no graduation" in said(pd.concat([plain, few]))


@pytest.mark.parametrize(
    ("data", "rules", "words"),
    [
        (STANDARD, {}, "rates alone"),
        (counts(people=3), {}, "fewer than 10 deaths"),
        (counts(), {"ages": "70-72"}, "fewer than 5 ages"),
        (grouped(counts(0, 110), list(range(0, 86, 5))), {}, "mixes infants"),
        (counts(), {"by": "sex"}, "groups individual records"),
        (counts(), {"standard": STANDARD[70:]}, "runs from age 70"),
        (
            counts(),
            {"standard": counts(years=2).assign(year=lambda t: t.year + 9)},
            "more than one",
        ),
        (counts(), {"output": "test"}, 'Did you mean "tests"'),
        (counts(), {"smothing": 1}, 'Did you mean "smoothing"'),
    ],
)
def test_refusals_name_the_cause_and_the_way_out(data, rules, words):
    with pytest.raises(MortflowError, match=words) as refusal:
        graduate(data, **rules)
    assert "\n" in str(refusal.value) or "Did you mean" in words


@pytest.mark.parametrize(("interest", "dearest"), [(0.03, 8.0197), (0, 9), (-0.01, 9.7912)])
def test_limits_far_from_the_deaths_are_ones_that_a_life_table_could_have(interest, dearest):
    """At 100, nine payments that are certain or, at negative interest, 1 / (1 - 8/9 / 0.99)."""
    workers = counts(20, 64, people=1000)
    table = graduate(workers, output="life_table", interest=interest).set_index("age")
    assert list(table["ex_upper"][[85, 100]]) == [22, 8]
    assert table["ex_lower"][105] == 0.1
    for value, name in (("ex", "ex"), ("annuity_due", "annuity")):
        assert table[value].between(table[f"{name}_lower"], table[f"{name}_upper"], "neither").all()
    assert table["annuity_upper"][100] == pytest.approx(dearest, abs=1e-4)
    assert f"roughly: {table['ex_lower'][65]:.1f} to {table['ex_upper'][65]:.1f} y" in said(workers)


def test_young_lives_whose_rates_hardly_rise_are_told_what_closes_their_table():
    workers = pd.DataFrame({"age": range(20, 65), "deaths": [0, 0, 1] * 15, "exposure": 120})
    with pytest.raises(MortflowError, match="give a standard and set `order` to 1"):
        graduate(workers, output="life_table")
    assert graduate(workers, STANDARD, output="life_table", order=1)["width"].iloc[-1] == np.inf


def test_one_clear_failure_among_many_schedules_is_not_put_down_to_chance():
    table = counts(70, 89, years=6, seed=1)
    assert "fails the tests" not in said(table, each_year=True)
    table.loc[(table["year"] == 2003) & (table["age"] == 80), "deaths"] += 90
    assert "in 2003: The graduation fails the tests" in said(table, each_year=True, dispersion=1)
