import numpy as np
import pandas as pd
import pytest
from lifetables.small_populations import LAYOUTS, true_table
from reference import DATA, needs_data
from whole_study import paper_text, read, run

from mortflow.errors import MortflowError
from mortflow.lifetables.building import life_tables
from mortflow.studies.life_tables.figures import draw
from mortflow.tables.checks import check_life_table
from mortflow.tables.dataset import About, Dataset


@needs_data
@pytest.mark.parametrize("population", ["IRL", "SWE"])
def test_from_mx_alone_e0_is_the_hmds_in_every_year(population):
    theirs = read("hmd", path=DATA / "hmd", item="ltper_1x1", populations=population).table
    ours = life_tables(theirs[["population", "sex", "year", "age", "width", "mx"]])
    both = theirs.query("age == 0").merge(ours.query("age == 0"), on=["sex", "year"])
    assert len(both) == {"IRL": 2 * 68, "SWE": 2 * 270}[population]
    assert (both["ex_x"] - both["ex_y"]).abs().max() < 0.01


def test_irish_life_table_15_has_its_published_life_expectancy(tmp_path):
    summary = run(tmp_path, "life_tables", read("soa", ids=[2579, 2580])).table("summary")
    assert summary["ex"].round(2).tolist() == [81.57, 76.81]
    errors = (summary["simulated_mean"] - summary["ex"]) / summary["simulated_sd"] * 100
    assert errors.abs().max() < 4


def test_a_law_closes_a_table_along_its_own_curve(tmp_path):
    age = np.arange(60.0, 121)
    growth = 2e-5 * np.exp(0.1 * age)
    qx = 1 - ((1 + growth) / (1 + growth * np.exp(0.1))) ** 10
    table = check_life_table(pd.DataFrame({"age": age, "width": 1.0, "qx": qx})[:35], str)
    dataset = Dataset("life_table", table, About("Kannisto to age 94"))
    closed = run(tmp_path, "life_tables", dataset, closure="kannisto", end_age=120)
    assert np.allclose(closed.table("life_tables")["qx"], [*qx[:-1], 1], rtol=5e-4)


def ward(name, open_deaths):
    truth = true_table("low", LAYOUTS["to 85+"])
    table = truth[["age", "width"]].assign(population=name, sex="total", exposure=truth["Lx"] / 1e3)
    table["deaths"] = [*(truth["mx"] * table["exposure"])[:-1].round(), open_deaths]
    return table


@pytest.mark.slow
def test_the_paper_withholds_an_impossible_table_and_prices_a_sound_one(tmp_path):
    wards = Dataset("counts", pd.concat([ward("East", 33), ward("West", 1)]), About("Wards"))
    results = run(tmp_path, "life_tables", wards, closure="observed", interest=0.023)
    summary = results.table("summary")
    assert summary["possible"].tolist() == [True, False]
    text = paper_text(results)
    assert "The life expectancy of West is withheld" in text
    assert f"{summary['ex'][1]:.2f}" not in text
    at_65 = results.table("life_tables").query("age == 65")["annuity_due"].iloc[0]
    assert f"first paid at age 65, is worth {at_65:.2f}" in text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"basis": "qx"}, "no such column"),
        ({"age_groups": [0, 7]}, "inside the group from 5 to 10"),
        ({"law": "siler", "fit_ages": "70-85"}, "five parameters, but the data have three ages"),
    ],
)
def test_unusable_data_are_refused_before_any_fit(tmp_path, settings, message):
    dataset = Dataset("counts", ward("East", 33), About("A ward"))
    with pytest.raises(MortflowError, match=message) as refusal:
        run(tmp_path, "life_tables", dataset, **settings)
    assert any(entry.path.name == "suitability.py" for entry in refusal.traceback)


@needs_data
def test_the_study_and_the_command_give_the_ssas_annuities_and_insurances(tmp_path, mortflow):
    path = DATA / "ssa" / "PerLifeTables_M_Hist_TR2020.csv.gz"
    theirs = pd.read_csv(path, skiprows=4).query("Year == 2017 and x <= 90")
    study = run(tmp_path, "life_tables", read("ssa", path=path, years=2017), interest=0.023)
    command = mortflow("lifetable", path, "--years", 2017, "--interest", 0.023)
    for table in (study.table("life_tables")[:91], command.table[:91]):
        assert table["annuity_due"].tolist() == pytest.approx(theirs["a(x)"].tolist(), abs=1e-4)
        assert table["insurance"].tolist() == pytest.approx(theirs["A(x)"].tolist(), abs=1e-4)


def test_the_ageing_figure_keeps_each_tables_colour_and_skips_the_step_to_a_law(tmp_path):
    age = np.arange(60.0, 96)
    rows = pd.DataFrame({"age": age, "width": 1.0, "qx": 2e-5 * np.exp(0.1 * age)})
    each = [rows.assign(sex=sex, year=year) for sex in ("female", "male") for year in (1, 2, 3)]
    table = check_life_table(pd.concat(each).eval("year = year + 2000"), str)
    dataset = Dataset("life_table", table, About("Gompertz to age 95"))
    results = run(tmp_path, "life_tables", dataset, closure="kannisto", lives=100)
    figures = {drawn.name: drawn.figure for drawn in draw(results)}
    columns, ageing = (
        {line.get_label(): line for line in figures[name].axes[0].get_legend_handles_labels()[0]}
        for name in ("columns", "ageing")
    )
    assert (len(columns), len(ageing)) == (6, 4)
    (start,) = results.table("methods")["law_from_age"].unique()
    for name, line in ageing.items():
        assert line.get_color() == columns[name].get_color()
        assert {start - 2, start - 1, start} & set(line.get_xdata()) == {start - 2, start}
