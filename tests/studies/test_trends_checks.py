import numpy as np
import pandas as pd
import pytest
from awkward_data import schedule
from quick_paper import quick_paper
from sound_paper import faults, of_error
from whole_study import read

from mortflow.errors import MortflowError
from mortflow.studies.trends.changes import contributions

EDGES = np.array([0, 1, *range(5, 91, 5), np.inf])


def population(lives, years):
    random = np.random.default_rng(1)
    return pd.concat(
        schedule("person_years", EDGES, lives, 0.985**year, random).assign(year=2000 + year)
        for year in range(years)
    )


@pytest.mark.slow
def test_two_bad_years_at_the_end_are_named_and_set_neither_drift_nor_start(study):
    found = study("trends", "ends_in_a_shock.csv", groups=None)
    assert list(found.table("shocks")["year"]) == [2020, 2021]
    assert found.table("changes")["last"].item() == 2019
    paper = quick_paper(found, figures=False)
    assert "2020 and 2021 are outliers" in paper.abstract
    assert "few deaths" not in paper.text and faults(paper) == []

    before = found.dataset().table.query("year < 2020").drop(columns="width")
    without = study("trends", before, groups=None, horizon=22).table("projection")
    both = found.table("projection").merge(without, on=["method", "year"])
    assert len(both) == 60
    assert np.allclose(both["ex_x"], both["ex_y"])


@pytest.mark.slow
def test_years_that_the_user_names_replace_those_found(study):
    results = study("trends", "ends_in_a_shock.csv", groups=None, shock_years=2010, holdout=20)
    assert list(results.table("shocks")["year"]) == [2010]
    assert set(results.table("projection")["base_last"]) == {2021}


@pytest.mark.slow
def test_a_small_populations_impossible_interval_is_withheld(study):
    results = study("trends", population(40_000, 20), groups=None)
    ahead = results.table("projection")
    withheld = ahead[ahead["check"].str.startswith("impossible")]
    assert len(withheld) and withheld[["ex_lower", "ex_upper"]].isna().all(axis=None)
    assert ahead["ex_upper"].max() <= 105
    paper = quick_paper(results, figures=False)
    assert "withheld" in paper.abstract and faults(paper) == []


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        ("ages_60_to_90.csv", {}, "needs two years or more"),
        ("county.csv", {}, "no year or cohort"),
        ("ends_in_a_shock.csv", {"reference_year": 1999}, "`reference_year` is 1999"),
        ("ends_in_a_shock.csv", {"shock_years": 1918}, "`shock_years` names 1918"),
    ],
)
def test_what_has_no_trend_is_refused_at_once(study, data, settings, message):
    with pytest.raises(MortflowError, match=message) as refusal:
        study("trends", data, **settings)
    assert of_error(refusal.value).outcome == "refusal"


def test_a_female_table_that_is_the_male_one_set_back_is_named(study):
    insured = read("soa", ids={1958: [5, 6], 1980: [42, 36]})
    results = study("trends", insured, groups=None)
    assert results.table("setbacks")[["year", "years"]].to_numpy().tolist() == [[1958, 3]]
    paper = quick_paper(results, figures=False)
    assert " males," in paper.findings[0] and "females" not in paper.abstract
    conclusion = paper.text.split("## Conclusion")[1]
    assert "male table set back three years" in conclusion
    assert "females" not in conclusion.split(".")[0]
    assert "# Projection" not in paper.text and "We make no projection" in paper.text
    assert "refit" not in paper.text and "projected" not in paper.abstract


@pytest.mark.slow
def test_a_zero_rate_that_a_projection_replaces_is_counted(study):
    data = population(5e7, 6).reset_index(drop=True)
    data.loc[(data["year"] == 2003) & (data["age"] == "10-14"), "deaths"] = 0
    results = study("trends", data, groups=None, shock_years=[])
    assert set(results.table("projection")["zero_rates"]) == {1}
    assert "They do so for one rate of" in quick_paper(results, figures=False).text


def test_a_change_is_put_down_to_the_ages_at_which_the_rates_changed():
    ages = pd.Index([0, 15, 65, 85])

    def table(hazards):
        lx = np.exp(-np.append(0, np.cumsum(np.diff(ages) * hazards[:-1])))
        lived = -np.diff(lx, append=0) / hazards
        return pd.DataFrame({"lx": lx, "ex": lived[::-1].cumsum()[::-1] / lx}, index=ages)

    first, last = table(np.array([2, 4, 40, 200]) / 1e3), table(np.array([2, 4, 20, 200]) / 1e3)
    years = [row["years"] for row in contributions(first, last)]
    assert years == pytest.approx([0, 0, last["ex"][0] - first["ex"][0], 0])
    for ends in ((first, last), (last, first)):
        assert [row["age"] for row in contributions(*ends) if row["largest"]] == [65]
