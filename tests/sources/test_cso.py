import json

import numpy as np
import pandas as pd
import pytest
from invented_files import CSO_FORMATS, Cube, life_table_cube, read_source, written
from reference import DATA, needs_data

from mortflow.config.source import Selection
from mortflow.errors import MortflowError
from mortflow.sources.detection import read_published

VSA32 = DATA / "cso" / "VSA32.json"


def read_cube(tmp_path, cube, form="jsonstat2"):
    return read_published(written(tmp_path / "table", getattr(cube, form)()), Selection())


@pytest.mark.parametrize("form", CSO_FORMATS)
def test_each_format_in_any_order_gives_the_table(tmp_path, form):
    cube = life_table_cube()
    cube.values[0, 2, 0, 3] = np.nan
    for seed in range(2):
        table = read_cube(tmp_path, cube.shuffled(seed), form).table
        assert table["sex"].tolist() == ["female"] * 3 + ["male"] * 3
        assert table["qx"].tolist() == [0.005, 0.1, 0.25, 0.01, 0.2, 0.5]
        np.testing.assert_allclose(table["lx"][3:], [100_000, 99_000, 79_200])
        np.testing.assert_allclose(table["Lx"][3:], [99_500, 89_100, np.nan])


def test_survivors_printed_as_deaths_are_reported_and_mended(tmp_path):
    cube = life_table_cube()
    cube.values[0, 1, 0, [1, 3]] = 79_200, 99_000 - 79_200 / 2
    dataset = read_cube(tmp_path, cube)
    pd.testing.assert_frame_equal(dataset.table, read_cube(tmp_path, life_table_cube()).table)
    (warning,) = (each for each in dataset.about.warnings if "dx" in each)
    assert "males in 2016, from age 1, the published dx holds the survivors" in warning


def test_deaths_are_joined_to_the_population_of_the_whole_country(tmp_path):
    shared = {
        "Sex": ["Male"],
        "Age": ["All ages", "Under 1 year", "1 - 4 years", "5 years and over"],
    }
    deaths = Cube(
        shared | {"Year": ["2021", "2022"], "Statistic": ["Deaths"]}, [9.0, 6, 3, 1, 3, 2, 3, 3]
    )
    people = Cube(
        shared | {"CensusYear": ["2022"], "County": ["Cork", "State"], "Statistic": ["Population"]},
        [6.0, 60, 1, 10, 2, 20, 3, 30],
    )
    written(tmp_path / "VSA35.20240101T000000.csv", deaths.csv_codes())
    written(tmp_path / "FY006A.px", people.px())
    table = read_source("cso", path=tmp_path, tables=["VSA35", "FY006A"]).table
    rows = table[["year", "age", "width", "deaths", "exposure"]].to_numpy().tolist()
    assert rows == [[2022, 0, 1, 1, 10], [2022, 1, 4, 2, 20], [2022, 5, np.inf, 3, 30]]
    with pytest.raises(MortflowError, match=r'(?s)holds "Deaths".*needs one of the population'):
        read_source("cso", path=tmp_path, tables="VSA35")


@pytest.mark.parametrize("form", CSO_FORMATS)
def test_a_table_on_another_subject_is_refused_with_what_it_holds(tmp_path, form):
    cube = Cube({"Statistic": ["Milk sold"], "Year": ["2020", "2021"]}, [1.0, 2.0])
    with pytest.raises(MortflowError, match='holds "Milk sold" by "Year"'):
        read_cube(tmp_path, cube, form)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"value": [1]}, "24 cells, but there are 1 values"),
        ({"value": {"24": 1}}, "24 cells, but there are 25 values"),
        ({"value": ["many"] * 24}, '"many", not a number'),
        ({"size": [3, 2, 1, 4]}, "`size` does not match"),
        ({"id": None}, "`id` is missing"),
    ],
)
def test_json_stat_that_contradicts_itself_is_refused(tmp_path, change, cause):
    text = json.dumps(json.loads(life_table_cube().jsonstat2()) | change)
    with pytest.raises(MortflowError, match=cause):
        read_source("cso", path=written(tmp_path / "table.json", text))


@needs_data
@pytest.mark.parametrize("form", CSO_FORMATS)
def test_vsa32_is_the_same_in_every_format_and_order(tmp_path, form):
    served = json.loads(VSA32.read_text())
    described = [served["dimension"][name] for name in served["id"]]
    dimensions = {
        each["label"]: [each["category"]["label"][code] for code in each["category"]["index"]]
        for each in described
    }
    cube = Cube(dimensions, np.array(served["value"], float)).shuffled(CSO_FORMATS.index(form))
    dataset, expected = read_cube(tmp_path, cube, form), read_source("cso", path=VSA32)
    pd.testing.assert_frame_equal(dataset.table, expected.table)
    assert dataset.about.warnings == expected.about.warnings


@needs_data
def test_the_fault_of_vsa32_is_found_in_2016_alone():
    dataset = read_source("cso", path=VSA32)
    faults = [warning for warning in dataset.about.warnings if "dx" in warning]
    assert [fault.partition(", the")[0] for fault in faults] == [
        f"For Ireland {sex} in 2016, from age 99" for sex in ("females", "males")
    ]
    assert "males in 2016 (0.30 at 103, 0.10 at 105)" in dataset.about.warnings[-1]
    assert dataset.about.vintage == "2020-09-29"
    males = dataset.table[dataset.table["sex"] == "male"]
    assert males.loc[males["age"] == 0, "ex"].tolist()[:3] == [75.07, 76.81, 78.37]
    mended = males[males["year"] == 2016]
    np.testing.assert_allclose(mended["dx"][:-1], -np.diff(mended["lx"]), atol=1.5)
    np.testing.assert_allclose(mended["Tx"], mended["Lx"][::-1].cumsum()[::-1], atol=10)
    assert read_source("cso", path=VSA32, years="2002-2006").about.warnings == ()


@needs_data
@pytest.mark.parametrize(
    ("name", "held"),
    [
        ("FY006A_codes.csv.gz", '"Population"'),
        ("FY006A_labels.csv.gz", '"Population"'),
        ("MIM04.px", "Industrial Production"),
        ("NQQ25_jsonstat1.json", "Gross Domestic Product"),
        ("VSA30_excerpt.csv", "Period Life Expectancy"),
    ],
)
def test_real_tables_without_mortality_by_age_are_refused(mortflow, name, held):
    outcome = mortflow("compare", DATA / "cso" / name)
    assert (outcome.status, outcome.out) == (2, "")
    assert held in outcome.err


@pytest.mark.parametrize("noise", [0, 0.03])
def test_rates_smoother_than_chance_are_marked_as_graduated(tmp_path, noise):
    age = np.arange(40, 90)
    qx = 3e-5 * np.exp(0.1 * age + np.random.default_rng(1).normal(0, noise, (2, len(age))))
    labels = {"Statistic": ["qx"], "Year": ["2016"], "Sex": ["Female", "Male"]}
    cube = Cube(labels | {"Age": [f"{each} years" for each in age]}, qx.ravel())
    about = read_cube(tmp_path, cube).about
    assert about.graduated == any("graduated" in note for note in about.notes) == (noise == 0)
