"""Small, thin and grouped tables. Most files come from the Siler laws of `small_populations`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lifetables.small_populations import LAYOUTS, trial, true_table
from reference import DATA, needs_data
from whole_study import read

from mortflow.config.life_table_rules import LifeTableRules
from mortflow.fitting.closing import finish
from mortflow.laws.registry import find_laws
from mortflow.lifetables.method_notes import cautions
from mortflow.tables.checks import check_life_table

INPUTS = Path(__file__).parent / "inputs"
KEYS = ["population", "sex", "year", "age"]


@pytest.fixture
def lifetable(mortflow):
    def run(name, *flags):
        outcome = mortflow("lifetable", INPUTS / f"{name}.csv", *flags)
        return outcome.table.set_index("age"), outcome.err

    return run


def finished(table, **given):
    rules = LifeTableRules(**given)
    table = table.assign(population="x", sex="total") if "sex" not in table else table
    return finish(table, rules, find_laws(rules.needed_laws()))


def warnings_of(result):
    return " ".join(cautions(result.methods, result.left_out))


@pytest.mark.parametrize("words", ["small_area --closure kannisto", "empty_open_group"])
def test_a_closing_law_replaces_only_old_ages_however_few_the_deaths(lifetable, words):
    table, _ = lifetable(*words.split())
    assert table["qx"][0] == pytest.approx(0.072, abs=5e-4)
    assert table["mx"][75] == pytest.approx(13.65 / 210.22)
    assert table["ex"][85] == pytest.approx(5.214, abs=0.1)


@pytest.mark.parametrize("closure", ["back_test", "gompertz"])
def test_a_law_chosen_on_few_deaths_stays_near_the_data_and_says_so(lifetable, closure):
    table, said = lifetable("county", "--closure", closure)
    assert table["ex"][0] == pytest.approx(80.6, abs=1.2)
    assert table["ex"][110] < 2
    assert "few" in said.partition("warning")[2]


def test_an_open_group_with_one_death_is_replaced_and_named(lifetable):
    table, said = lifetable("one_death_in_open_group")
    assert table["ex_lower"][0] < 77.943 < table["ex_upper"][0] < 83
    assert (table.index[-1], table["deaths"][85]) == (85, 1)
    assert "warning: The open group 85+ has one death" in said


def test_keeping_such_a_group_is_called_impossible(lifetable):
    _, said = lifetable("one_death_in_open_group", "--closure", "observed")
    assert "139.9 years at age 0 is not humanly possible" in said


@pytest.mark.parametrize("flags", [[], ["--closure", "gompertz"], ["--open-age", "99"]])
def test_a_noisy_last_rate_is_not_held_for_ever(lifetable, flags):
    table, _ = lifetable("noisy_last_rate", *flags)
    assert table["ex"][99] == pytest.approx(2.2, abs=0.3)
    assert table["mx"][98] == pytest.approx(0.3857)


@pytest.mark.parametrize("rate", [0, 0.02, 2])
def test_an_open_rate_that_the_ages_before_it_contradict_is_replaced(rate):
    table = true_table("low", LAYOUTS["to 85+"])[["age", "width", "mx"]]
    table.loc[18, "mx"] = rate
    result = finished(table)
    assert result.table["ex"][18] == pytest.approx(5.406, abs=0.5)
    assert "the open group 85+ cannot be trusted" in warnings_of(result)


def test_a_smooth_table_keeps_its_oldest_rates_whatever_their_shape():
    table = true_table("low", range(116))[["age", "width", "mx"]]
    assert finished(table).table["mx"].tolist() == pytest.approx(table["mx"].tolist())


@pytest.mark.parametrize("name", ["abridged_counts", "abridged_lx"])
def test_wide_groups_give_the_true_life_expectancy(lifetable, name):
    table, said = lifetable(name)
    assert table["ex"][[0, 65, 85]].tolist() == pytest.approx([77.943, 17.113, 5.406], abs=0.01)
    assert "warning" not in said


@pytest.mark.parametrize("column", ["mx", "qx", "lx"])
@pytest.mark.parametrize("ages", [[0, 1, 5, *range(10, 101, 10)], range(0, 101, 5)])
def test_the_rule_holds_in_ten_year_groups_and_with_infancy_inside_a_group(column, ages):
    truth = true_table("high", ages)
    table = truth[["age", "width", column]].assign(ex=truth["ex"].where(truth["age"] == 100))
    assert finished(table).table["ex"][0] == pytest.approx(66.883, abs=0.07)


@pytest.mark.parametrize("name", ["open_group_ax", "published_Lx_ex"])
def test_a_files_own_years_lived_are_used(lifetable, name):
    table, said = lifetable(name)
    assert table["ex"][0] == pytest.approx(77.94, abs=0.006)
    assert table["ax"][1] == pytest.approx(1.996, abs=0.03)
    assert "warning" not in said


def test_a_given_as_a_share_of_the_interval_is_read_as_one():
    table = true_table("low", LAYOUTS["to 85+"])[["age", "width", "mx"]].assign(ax=0.5)
    assert finished(table).table["ax"][[1, 10]].tolist() == [2, 2.5]


def test_the_last_published_e_closes_a_table_and_one_that_disagrees_is_reported():
    table = true_table("low", range(91))[["age", "width", "qx", "ex"]][:-1]
    own = finished(table)
    assert own.table["ex"][89] == pytest.approx(table["ex"][89])
    assert warnings_of(own) == ""
    table.loc[:60, "ex"] -= 0.5
    assert "own life expectancy at age 0 is 77.44 years" in warnings_of(finished(table))


def test_an_exact_fit_of_a_law_of_q_gives_its_own_infant_mortality(lifetable):
    table, _ = lifetable("heligman_pollard", "--law", "heligman_pollard")
    assert table["qx"][0] == pytest.approx(0.0082455, abs=1e-7)


def test_a_closing_q_just_short_of_one_is_no_rate_to_fit():
    age = np.arange(60, 91)
    qx = -np.expm1(-2e-4 * np.exp(0.1 * age) * np.expm1(0.1))
    table = pd.DataFrame({"age": age, "width": 1, "qx": [*qx[:-1], 0.999999]})
    result = finished(check_life_table(table, str), law="gompertz")
    assert result.parameters["estimate"].tolist() == pytest.approx([2e-5, 0.1], rel=1e-4)


def test_exposure_in_thousands_is_refused_until_its_scale_is_given(mortflow, lifetable):
    refused = mortflow("lifetable", INPUTS / "exposure_in_thousands.csv")
    assert refused.status == 2
    assert "--exposure-scale 1000" in refused.err
    table, _ = lifetable("exposure_in_thousands", "--exposure-scale", "1000")
    assert table["ex"][0] == pytest.approx(77.943, abs=0.01)


def test_the_high_rates_of_the_very_old_are_read_and_kept(lifetable):
    table, said = lifetable("high_rates")
    assert table["mx"].tolist() == [0.8, 1.1, 1.5, 2.4, 3, 6]
    assert "warning" not in said


def test_interest_may_be_per_cent_but_not_a_bare_percentage(mortflow, lifetable):
    table, _ = lifetable("high_rates", "--interest", "2.3%")
    assert table["annuity_due"][110] == pytest.approx(1 / (1 - np.exp(-6) / 1.023))
    assert "write 2.3% as 0.023" in mortflow("lifetable", "any.csv", "--interest", "2.3").err


@pytest.mark.parametrize(
    "people", [5_000, *(pytest.param(size, marks=pytest.mark.slow) for size in (20_000, 100_000))]
)
def test_a_small_population_gets_an_unbiased_e0_and_an_honest_interval(people):
    found = trial("low", "to 95+", people, draws=500)
    assert found["tables"] == 500
    assert abs(found["bias"]) < 0.4
    assert 0.92 < found["coverage"] < 0.985


def test_the_error_of_a_closed_table_matches_repeated_sampling():
    truth = true_table("low", LAYOUTS["to 85+"])[13:-1]
    one = truth[["age", "width"]].assign(population="x", sex="total", exposure=truth["Lx"] / 50)
    counts = pd.DataFrame({"year": range(400)}).merge(one, how="cross")
    means = np.tile(truth["mx"] * one["exposure"], 400)
    table = finished(counts.assign(deaths=np.random.default_rng(1).poisson(means))).table
    for age in (60, 80):
        at = table[table["age"] == age]
        assert at["ex_std_error"].mean() == pytest.approx(at["ex"].std(), rel=0.1)


def hmd(population, item, **selection):
    return read("hmd", path=DATA / "hmd", item=item, populations=population, **selection).table


@needs_data
@pytest.mark.parametrize(
    "population", ["IRL", *(pytest.param(p, marks=pytest.mark.slow) for p in ("DNK", "SWE", "USA"))]
)
def test_from_raw_rates_alone_e100_is_within_a_year_of_the_hmds(population):
    ours = finished(hmd(population, "Mx_1x1")).table
    assert ours.query("age >= 100")["ex"].max() < 6
    both = hmd(population, "ltper_1x1").query("age == 100").merge(ours, how="left", on=KEYS)
    assert ((both["ex_x"] - both["ex_y"]).abs() < 1).groupby(both["sex"]).mean().min() >= 0.97


@needs_data
def test_from_five_year_rates_e0_is_the_hmds():
    theirs = hmd(["IRL", "JPN"], "ltper_5x1", years="1950-2017")
    both = theirs.merge(finished(theirs[[*KEYS, "width", "mx"]]).table, on=KEYS).query("age == 0")
    errors = both["ex_y"] - both["ex_x"]
    assert errors.abs().max() < 0.06
    assert abs(errors.mean()) < 0.01


@needs_data
def test_the_irish_tables_are_not_closed_on_their_faulty_last_rates():
    result = finished(read("cso", path=DATA / "cso" / "VSA32.json").table)
    assert result.table.query("age >= 103")["ex"].max() < 2.5
    assert "own life expectancy" in warnings_of(result)


@needs_data
def test_the_ssas_annuities_and_insurances_follow_from_its_q():
    path = DATA / "ssa" / "PerLifeTables_F_Hist_TR2020.csv.gz"
    given = read("ssa", path=path, years=2017).table[[*KEYS, "width", "qx"]]
    table = finished(given, interest=0.023).table.set_index("age").loc[[0, 65, 80]]
    assert table["annuity_due"].tolist() == pytest.approx([36.9202, 16.2926, 8.8990], abs=1e-4)
    assert table["insurance"].tolist() == pytest.approx([0.1699, 0.6337, 0.7999], abs=1e-4)


def test_rates_at_every_fifth_age_make_no_life_table(mortflow, tmp_path):
    (tmp_path / "sample.csv").write_text("age,width,mx\n80,1,0.06\n85,1,0.1\n90,1,0.16\n")
    outcome = mortflow("lifetable", tmp_path / "sample.csv")
    assert outcome.status == 2
    assert "no rate at age 81" in outcome.err


def test_a_files_own_ax_and_ex_count_beside_deaths_and_exposure(tmp_path, mortflow):
    rows = "age,deaths,exposure,ax,ex\n60,100,10000,7,{}\n70,300,10000,5,\n80+,1500,10000,,\n"
    (tmp_path / "own.csv").write_text(rows.format(30))
    outcome = mortflow("lifetable", tmp_path / "own.csv", "--uneven-ages")
    assert outcome.table["qx"][0] == pytest.approx(0.1 / (1 + 3 * 0.01))
    assert "30.00" in outcome.err
    assert f"this table's is {outcome.table['ex'][0]:.2f}" in outcome.err
