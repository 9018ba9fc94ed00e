import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mortflow.errors import MortflowError, MortflowWarning
from mortflow.lifetables.building import build, life_tables
from mortflow.lifetables.regrouping import abridge, merge_top_ages
from mortflow.tables.checks import check_counts, check_life_table

INF, NAN = np.inf, np.nan


def given_table(age, last=INF, **columns):
    table = pd.DataFrame({"age": age, "width": [*np.diff(age), last], **columns})
    return (check_counts if "deaths" in columns else check_life_table)(table, str)


def adults(**keys):
    age = np.arange(0, 101)
    exposure = 1e4 * np.exp(-np.expm1(0.1 * age) * 3e-4)
    return given_table(
        age, deaths=exposure * (5e-4 + 3e-5 * np.exp(0.1 * age)), exposure=exposure, **keys
    )


def test_a_high_rate_in_a_wide_group_leaves_survivors():
    table = life_tables(given_table([80, 85], mx=[0.6, 0.7]))
    assert table["qx"][0] == pytest.approx(0.9502, abs=5e-5)
    assert table["lx"][1] == pytest.approx(1e5 * np.exp(-3))


def test_a_single_year_that_would_kill_everyone_gets_a_constant_hazard():
    table = life_tables(given_table([105, 106, 107], mx=[1.0, 2.4, 1.0]))
    assert table["qx"].tolist() == pytest.approx([2 / 3, 1 - np.exp(-2.4), 1])


def test_the_open_interval_lives_survivors_over_its_rate():
    row = life_tables(given_table([85], deaths=[200], exposure=[1000]), radix=30000).iloc[0]
    assert (row["qx"], row["Lx"], row["ex"]) == pytest.approx((1, 150000, 5))


@pytest.mark.parametrize(
    ("sex", "rule", "m0", "a0"),
    [
        ({}, None, 0.004, 0.14106),
        ({"sex": "male"}, None, 0.05, 0.19133),
        ({"sex": "female"}, None, 0.2, 0.31411),
        ({"sex": "female"}, "coale_demeny", 0.05, 0.193),
        ({}, "half", 0.05, 0.5),
        ({}, 0.07, 0.05, 0.07),
    ],
)
def test_infants_follow_the_chosen_rule(sex, rule, m0, a0):
    table = life_tables(given_table([0, 1], mx=[m0, 0.02], **sex), infant=rule)
    assert table["ax"][0] == pytest.approx(a0, abs=5e-6)


def test_survivors_and_one_open_rate_give_life_expectancy():
    table = life_tables(given_table([60, 61, 62], lx=[100, 80, 40], mx=[NAN, NAN, 0.5]))
    assert table["ex"][0] == pytest.approx(2.30)
    assert table["lx"].tolist() == pytest.approx([100, 80, 40])


def test_a_zero_rate_is_kept_and_a_missing_one_in_old_age_is_bridged():
    built = build(given_table([107, 108, 109, 110], mx=[0.7, 0.0, NAN, 0.8]))
    assert built.table["qx"][1] == 0
    assert built.table["ex"].iloc[-1] == pytest.approx(1.25)
    assert built.methods["filled_ages"].item() == 1


def test_ages_that_nobody_was_exposed_at_are_dropped():
    counts = given_table(range(100, 105), 1, deaths=[6, 3, 0, 1, 0], exposure=[12, 6, 2, 1, 0])
    table = life_tables(counts)
    assert table["mx"].tolist() == pytest.approx([0.5, 0.5, 0, 1, 10 / 21])
    assert table["width"].tolist() == [1, 1, 1, 1, INF]


def test_a_cohort_ends_with_its_last_death():
    counts = given_table(range(100, 104), 1, deaths=[3, 0, 1, 0], alive=[4, 1, 1, 0])
    table = life_tables(counts)
    assert table["qx"].tolist() == [0.75, 0, 1]
    assert table["ex"][0] == pytest.approx((3 * 0.5 + 2.5) / 4)


def test_an_open_group_with_no_exposure_carries_on_the_last_rate():
    built = build(given_table([109, 110], deaths=[58, 86], alive=[144, 86]))
    assert built.table["ex"][1] == pytest.approx((144 - 29) / 58)
    assert built.methods["closure"].item() == "last_rate"


def test_data_that_stop_young_give_survivors_but_no_life_expectancy():
    built = build(given_table([40, 41], 1, qx=[0.002, 0.003]))
    assert built.table["lx"].tolist() == pytest.approx([1e5, 99800, 99800 * 0.997])
    assert built.table["ex"].isna().all()
    assert built.methods["closure"].item() == "unclosed"


def test_last_years_without_deaths_do_not_make_centenarians_immortal():
    table = life_tables(given_table(range(98, 103), 1, mx=[0.12, 0, 0, 0, 0]))
    assert table["ex"].iloc[-1] == pytest.approx(1 / 0.12)


def test_a_gap_at_a_young_age_costs_only_its_own_schedule():
    whole = given_table([20, 21, 22], mx=[0.1, 0.1, 0.1], year=1913)
    broken = given_table([20, 21, 22], mx=[0.1, NAN, 0.1], year=1914)
    with pytest.warns(MortflowWarning, match="in 1914: it has no rate at age 21"):
        assert set(life_tables(pd.concat([whole, broken]))["year"]) == {1913}
    with pytest.raises(MortflowError, match="no rate at age 21"):
        life_tables(broken)


@given(
    st.lists(
        st.tuples(st.sampled_from([1, 4, 5, 10]), st.floats(1e-4, 0.2)), min_size=2, max_size=12
    )
)
def test_any_one_column_gives_back_the_same_table(groups):
    widths, mx = zip(*groups, strict=True)
    full = life_tables(given_table(np.cumsum([0, *widths[:-1]]), mx=mx))
    assert full["dx"].sum() == pytest.approx(1e5)
    assert (full["dx"] / full["Lx"]).tolist() == pytest.approx(mx)
    for name in ("qx", "lx"):
        open_rate = full["mx"].where(np.isinf(full["width"]))
        again = life_tables(given_table(full["age"], **{name: full[name]}, mx=open_rate))
        assert again["ex"].tolist() == pytest.approx(full["ex"].tolist(), rel=1e-5)


def test_a_schedule_does_not_depend_on_its_neighbours():
    alone = adults(year=2000)
    other = given_table([50, 60], 10, deaths=[1, 30], exposure=[100, 100], year=1999)
    together = life_tables(pd.concat([alone, other])).query("year == 2000").reset_index(drop=True)
    pd.testing.assert_frame_equal(together, life_tables(alone), check_exact=True)


def test_a_column_that_is_not_there_is_refused():
    with pytest.raises(MortflowError, match="They have: mx"):
        life_tables(given_table([80], mx=[0.1]), basis="qx")


def test_thin_top_ages_merge_into_a_group_with_enough_deaths():
    counts = given_table(range(100, 105), 1, deaths=[6, 3, 0, 1, 0], exposure=[12, 6, 2, 1, 0])
    table = life_tables(merge_top_ages(counts, min_deaths=4))
    assert table["deaths"].tolist() == [6, 4]
    assert table["ex"][1] == pytest.approx(9 / 4)


def test_merging_rates_without_counts_keeps_life_expectancy():
    rates = life_tables(adults())[["population", "sex", "age", "width", "qx"]]
    merged = life_tables(merge_top_ages(rates, open_age=85))
    assert merged["age"].max() == 85
    assert merged["ex"][0] == pytest.approx(life_tables(rates)["ex"][0])


def test_abridging_keeps_survivors_and_life_expectancy():
    full = life_tables(adults())
    short = abridge(full, [0, 1, *range(5, 90, 5)])
    assert short["width"].tolist() == [1, 4, *[5] * 16, INF]
    again = life_tables(short[["population", "sex", "age", "width", "mx", "ax"]])
    assert again["ex"].tolist() == pytest.approx(full.set_index("age")["ex"][short["age"]].tolist())
    with pytest.raises(MortflowError, match="inside the group from 5 to 10"):
        abridge(short, [0, 7])
