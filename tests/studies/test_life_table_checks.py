from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from quick_paper import quick_paper
from sound_paper import faults
from whole_study import read

from mortflow.studies.life_tables.contrasts import sex_gaps, spread
from mortflow.tables.checks import check_life_table
from mortflow.tables.dataset import About, Dataset

pytestmark = pytest.mark.slow


def rates(first=60, last=105, slope=0.1, **about):
    age = np.arange(first, last + 1.0)
    table = pd.DataFrame({"age": age, "width": 1.0, "mx": 0.06 * np.exp(slope * (age - 80))})
    return Dataset("life_table", check_life_table(table, str), About("Invented", **about))


def paper_on(study, data, **settings):
    paper = quick_paper(study("life_tables", data, lives=100, **settings), figures=False)
    assert faults(paper) == []
    return paper


def test_a_plain_table_gets_its_own_ages_and_no_caution_that_does_not_apply(study):
    paper = paper_on(study, rates())
    assert "through ages 60 to 90, the death rate of all lives doubles every 6.9" in paper.abstract
    for word in ("smooth", "project", "insure", "not observed", "wider group", "A period table"):
        assert word not in paper.abstract + paper.text


def test_smoothed_and_projected_rates_are_called_so_wherever_a_finding_stands(study):
    paper = paper_on(study, rates(graduated=True, projected=True), interest=0.03)
    assert len(paper.findings) == 3
    assert all("projections, which are not observations" in each for each in paper.findings)
    assert "smoothed" in paper.findings[0] and "smoothing" in paper.findings[-1]
    assert "projections" in paper.text.partition("## Conclusion")[2]


def test_years_lived_beyond_the_data_are_said_to_be_the_laws(study):
    results = study("life_tables", rates(last=79), closure="gompertz", lives=100)
    age = np.linspace(80, 125, 4501)
    alive = np.exp(-0.6 * np.exp(-0.05) * (np.exp(0.1 * (age - 80)) - np.exp(-2)))
    row = results.table("summary").iloc[0]
    assert row["closed_years"] == pytest.approx(np.trapezoid(alive, age), rel=0.01)
    said = f"{row['closed_years']:.1f} are lived from age 80 on"
    assert said in quick_paper(results, figures=False).findings[0]


def test_rates_that_follow_no_line_get_no_doubling_time(study):
    data = rates(slope=0.01)
    ragged = data.table.assign(mx=data.table["mx"] * np.resize([1.0, 3.0], len(data.table)))
    paper = paper_on(study, replace(data, table=ragged))
    assert "no doubling time is quoted" in paper.abstract and "doubles" not in paper.abstract


@pytest.mark.parametrize(("error", "by_chance"), [(0.6, False), (0.8, True), (np.nan, None)])
def test_a_gap_of_two_years_is_chance_only_if_the_errors_allow(error, by_chance):
    summary = pd.DataFrame({"sex": ["female", "male"], "ex": [82.0, 80.0], "ex_std_error": error})
    summary = summary.assign(population="A", age=0, possible=True)
    gap = sex_gaps(summary, 0.95).iloc[0]
    assert gap["gap"] == 2
    assert gap["upper"] == pytest.approx(2 + 1.95996 * error * 2**0.5, rel=1e-4, nan_ok=True)
    verdicts = gap["within_chance"], spread(summary, 0.95)["within_chance"].item()
    assert [None if pd.isna(each) else each for each in verdicts] == [by_chance] * 2


def test_small_populations_that_differ_by_chance_are_not_ranked_as_fact(study):
    base = rates().table[["age", "mx"]].assign(exposure=200.0)
    random = np.random.default_rng(1)
    counts = pd.concat(
        base.assign(population=name, sex=sex, deaths=random.poisson(200 * base["mx"]))
        for name in ("East", "West")
        for sex in ("female", "male")
    )
    paper = paper_on(study, counts.drop(columns="mx"))
    assert "The sexes differ in life expectancy at age 60 for East by" in paper.abstract
    assert "a spread that chance could explain" in paper.abstract


def test_the_simulation_shows_the_table_that_it_draws_from(study):
    results = study("life_table_simulation", read("builtin"), histories=20, radixes=[5000])
    tables = quick_paper(results, figures=False).pieces["table"]
    rows = next(each for each in tables if each["name"] == "life")["rows"]
    shown = [[cell.replace("\\", "") for cell in row] for row in rows]
    assert shown[0] == ["80", "601,059", "46,939", f"{46939 / 601059:.5f}"]
    assert len(shown) == 31 and shown[-1][0] == "110+"
