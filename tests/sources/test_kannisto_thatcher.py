import pandas as pd
import pytest
from invented_files import hmd_lexis, kannisto_thatcher, read_source, triangles, written
from reference import DATA, needs_data

from mortflow.errors import MortflowError

DEATHS = triangles()
TEXT = kannisto_thatcher(DEATHS)


def with_population(year, age, lives):
    start = f"{year},{age:4},   1,{year - age:9},"
    at = TEXT.index(start) + len(start)
    return f"{TEXT[:at]}{lives:9}{TEXT[at + 9 :]}", TEXT[:at].count("\n") + 1


def test_survivors_agree_with_extinct_generations(tmp_path):
    dataset = read_source("kannisto_thatcher", path=written(tmp_path / "fdenma.txt", TEXT))
    summed = read_source("hmd", path=written(tmp_path / "x.txt", hmd_lexis(DEATHS)), sex="female")
    expected = summed.table.assign(population="Denmark")
    pd.testing.assert_frame_equal(dataset.table, expected)
    assert dataset.about.warnings == ()


def test_survivors_that_differ_from_the_sum_are_reported(tmp_path):
    path = written(tmp_path / "fdenma.txt", with_population(1975, 83, 9999)[0])
    (warning,) = read_source("kannisto_thatcher", path=path).about.warnings
    assert "differ from the sum of later deaths for Denmark born 1892" in warning


def test_more_deaths_than_lives_are_refused_at_their_line(tmp_path, mortflow):
    text, line = with_population(1975, 83, 2)
    outcome = mortflow("compare", written(tmp_path / "fdenma.txt", text))
    assert (outcome.status, outcome.out) == (2, "")
    assert f"fdenma.txt, line {line}" in outcome.err
    assert "more deaths than the lives" in outcome.err


def test_a_living_cohort_keeps_the_databases_survivors(tmp_path):
    path = written(tmp_path / "fdenma.txt", TEXT)
    dataset = read_source("kannisto_thatcher", path=path, cohorts=1910)
    assert dataset.table["alive"][0] == DEATHS.loc[DEATHS["cohort"] == 1910, "female"].sum() + 7
    assert dataset.table["age"].max() == 94
    assert "estimates" in dataset.about.warnings[0]


def test_names_in_a_folder_give_population_and_sex(tmp_path):
    for name in ("fdenma.txt", "mdenma.txt", "sweden/msweka.txt", "mydata.txt"):
        written(tmp_path / name, TEXT)
    table = read_source("kannisto_thatcher", path=tmp_path).table
    found = set(zip(table["population"], table["sex"], strict=True))
    assert found == {("Denmark", "female"), ("Denmark", "male"), ("Sweden", "male")}
    renamed = read_source("kannisto_thatcher", path=tmp_path / "mydata.txt")
    assert set(renamed.table["sex"]) == {"total"}
    assert "does not tell the sex" in renamed.about.warnings[0]
    with pytest.raises(MortflowError, match=r"fsweka\.txt is needed"):
        read_source("kannisto_thatcher", path=tmp_path, populations="Sweden", sex="female")


@needs_data
def test_only_the_lower_triangle_counts_the_survivors():
    table = read_source("kannisto_thatcher", path=DATA / "kt", cohorts=1890).table
    assert table[["age", "alive", "deaths"]].iloc[0].tolist() == [80, 21351, 1719]
