import numpy as np
import pandas as pd
import pytest
from reference import DATA, needs_data
from whole_study import read, run

from mortflow.lifetables.building import life_tables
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
    # The law is fitted to m = q / (1 - q/2), which is up to 0.2% below its own m at these ages.
    assert np.allclose(closed.table("life_tables")["qx"], [*qx[:-1], 1], rtol=3e-3)
