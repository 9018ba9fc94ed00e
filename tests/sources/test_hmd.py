import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from invented_files import hmd_file, hmd_lexis, hmd_squares, read_source, triangles, written
from reference import DATA, needs_data

from mortflow.errors import MortflowError
from mortflow.sources.hmd import reader as hmd
from mortflow.sources.hmd.settings import Settings

DEATHS = triangles()
LEXIS = hmd_lexis(DEATHS)
BY_SEX = "Year Age Female Male Total"


@pytest.fixture
def lexis(tmp_path):
    return written(tmp_path / "DNK/STATS/Deaths_lexis.txt", LEXIS)


def real(**settings):
    return read_source("hmd", path=DATA / "hmd", **settings)


def test_survivors_are_the_sum_of_later_deaths(lexis):
    table = read_source("hmd", path=lexis, cohorts=1892, sex="male").table.set_index("age")
    own = DEATHS[DEATHS["cohort"] == 1892]
    for age in (80, 81, 100):
        assert table.loc[age, "deaths"] == own.loc[own["age"] == age, "male"].sum()
        assert table.loc[age, "alive"] == own.loc[own["age"] >= age, "male"].sum()
        assert table.loc[age, "lower_deaths"] == own.loc[own["age"] == age, "male"].iloc[0]
    assert table["deaths"].iloc[-1] == table["alive"].iloc[-1] > 0


def test_by_default_every_extinct_cohort_seen_from_80_is_read_by_sex(lexis):
    dataset = read_source("hmd", path=lexis)
    assert set(dataset.table["cohort"]) == set(range(1890, 1896))
    assert set(dataset.table["sex"]) == {"female", "male"}
    assert "110 and over" in " ".join(dataset.about.notes)
    assert dataset.about.vintage == "Methods Protocol v6, last modified: Denmark 01 Jan 2020"


def test_selecting_ages_does_not_change_the_survivors(lexis):
    whole = read_source("hmd", path=lexis, cohorts=1892).table
    part = read_source("hmd", path=lexis, cohorts=1892, ages="85-90").table
    expected = whole[whole["age"].between(85, 90)].reset_index(drop=True)
    pd.testing.assert_frame_equal(part, expected)


@pytest.mark.parametrize(
    "name",
    [
        "DNK/STATS/Deaths_lexis.txt",
        "DNK/Deaths_lexis.txt.gz",
        "Deaths_lexis/DNK.Deaths_lexis.txt",
        "deaths/Deaths_lexis/DNK.Deaths_lexis.txt.gz",
        "STATS/Deaths_lexis.txt",
    ],
)
@pytest.mark.parametrize("packing", ["folder", "zip", "zip in folder"])
def test_every_layout_gives_the_same_table(tmp_path, lexis, name, packing):
    content = gzip.compress(LEXIS.encode()) if name.endswith(".gz") else LEXIS.encode()
    path = tmp_path / "other"
    if packing == "folder":
        written(path / name, content)
    else:
        with zipfile.ZipFile(written(path / "all.zip", b""), "w") as archive:
            archive.writestr(name, content)
            archive.writestr("readme.txt", "Hello")
        path = path / "all.zip" if packing == "zip" else path
    table = read_source("hmd", path=path, populations="DNK").table
    pd.testing.assert_frame_equal(table, read_source("hmd", path=lexis).table)


def test_each_population_may_have_its_own_cohorts(tmp_path, lexis):
    written(tmp_path / "SWE/STATS/Deaths_lexis.txt", LEXIS)
    written(tmp_path / "NOR/STATS/Deaths_lexis.txt", LEXIS)
    settings = {"path": tmp_path, "cohorts": {"DNK": 1890, "SWE": "1893-1894"}}
    table = read_source("hmd", **settings).table
    chosen = set(zip(table["population"], table["cohort"], strict=True))
    assert chosen == {("DNK", 1890), ("SWE", 1893), ("SWE", 1894)}
    assert Settings(source="hmd", **settings).expected_schedules() == 6
    assert len(hmd.files(Settings(source="hmd", **settings))) == 2


def test_squares_are_split_in_half_and_the_notes_say_so(tmp_path):
    written(tmp_path / "DNK.Deaths_1x1.txt", hmd_squares(DEATHS))
    dataset = read_source("hmd", path=tmp_path, cohorts=1892, sex="female")
    both_years = DEATHS[(DEATHS["age"] == 80) & DEATHS["year"].isin([1972, 1973])]
    assert dataset.table["deaths"][0] == both_years["female"].sum() / 2
    assert "lower_deaths" not in dataset.table
    assert "half and half" in " ".join(dataset.about.notes)


def test_a_living_cohort_is_refused_with_the_last_usable_one(lexis, mortflow):
    outcome = mortflow("compare", lexis, "--cohorts", "1890-1900")
    assert (outcome.status, outcome.out) == (2, "")
    assert f"{lexis}: the cohort of DNK born 1896 is still alive" in outcome.err
    assert "last usable cohort is 1895" in outcome.err


def test_a_stated_age_of_extinction_admits_later_cohorts(lexis):
    table = read_source("hmd", path=lexis, extinct_by=107, sex="female").table
    assert table["cohort"].max() == 1897
    alive = table.loc[table["cohort"] == 1897, "alive"].iloc[0]
    assert alive == DEATHS.loc[DEATHS["cohort"] == 1897, "female"].sum()


def test_known_survivors_are_added_and_labelled(lexis):
    known = [{"cohort": 1910, "sex": "male", "alive": 500}]
    dataset = read_source("hmd", path=lexis, cohorts=1910, sex="male", survivors=known)
    assert dataset.table["alive"][0] == DEATHS.loc[DEATHS["cohort"] == 1910, "male"].sum() + 500
    assert dataset.table["age"].max() == 94  # half of age 95 falls after the data's end
    assert "estimates" in dataset.about.warnings[0]


def test_known_survivors_must_name_one_cohort(lexis):
    with pytest.raises(MortflowError, match="fit 2 of"):
        read_source("hmd", path=lexis, survivors=[{"cohort": 1910, "alive": 5}])


def test_the_survivor_ratio_is_exact_when_only_the_size_of_cohorts_changes(tmp_path):
    future = triangles(last_year=2030)
    future["female"] = (108 - future["age"]).clip(lower=0) * (future["cohort"] - 1850)
    whole = written(tmp_path / "whole.txt", hmd_lexis(future))
    cut = written(tmp_path / "cut.txt", hmd_lexis(future[future["year"] <= 2005]))
    chosen = {"cohorts": "1896-1915", "sex": "female", "ages": "80-89"}
    estimated = read_source("hmd", path=cut, survivors="ratio", **chosen)
    pd.testing.assert_frame_equal(estimated.table, read_source("hmd", path=whole, **chosen).table)
    assert "survivor-ratio method, for Denmark born 1896-1915" in estimated.about.warnings[0]
    with pytest.raises(MortflowError, match="born 1916 is still alive"):
        read_source("hmd", path=cut, survivors="ratio", cohorts=1916)


def test_a_cohort_with_a_missing_year_is_left_out_with_its_reason(tmp_path):
    path = written(tmp_path / "gap.txt", hmd_lexis(DEATHS[DEATHS["year"] != 1972]))
    dataset = read_source("hmd", path=path, cohorts="1890-1895")
    assert set(dataset.table["cohort"]) == {1893, 1894, 1895}
    assert dataset.about.warnings == (
        "Left out, because deaths are missing for 1972: Denmark born 1890-1892.",
    )
    with pytest.raises(MortflowError, match="missing for 1972"):
        read_source("hmd", path=path, cohorts=1891)


def test_a_file_without_the_top_ages_is_not_taken_for_extinct(tmp_path):
    path = written(tmp_path / "cut.txt", hmd_lexis(DEATHS[DEATHS["age"] < 100]))
    with pytest.raises(MortflowError, match="stop short of 109"):
        read_source("hmd", path=path)


def test_zero_missing_and_open_cells_are_told_apart(tmp_path):
    cells = {108: "0.000000", 109: ".", "110+": "0.8"}
    rows = [[2000, age, rate, rate, rate] for age, rate in cells.items()]
    path = written(tmp_path / "Mx_1x1.txt", hmd_file("Death rates (period 1x1), ", BY_SEX, rows))
    table = read_source("hmd", path=path, sex="female").table
    np.testing.assert_array_equal(table["mx"], [0, np.nan, 0.8])
    np.testing.assert_array_equal(table["width"], [1, 1, np.inf])
    assert not Settings(source="hmd", path=path).holds_cohort_counts()


def test_the_mean_population_stays_within_each_years_borders(tmp_path):
    counts = {"1919": 1000, "1920-": 1000, "1920+": 1200, "1921": 1200}
    people = [[year, 0, n, n, 2 * n] for year, n in counts.items()]
    deaths = [[year, 0, 5, 5, 10] for year in (1919, 1920)]
    written(tmp_path / "Population.txt", hmd_file("Population size (abridged)", BY_SEX, people))
    written(tmp_path / "Deaths_1x1.txt", hmd_file("Deaths (period 1x1), ", BY_SEX, deaths))
    table = read_source("hmd", path=tmp_path, item="Population", sex="male").table
    assert table[["year", "exposure"]].to_numpy().tolist() == [[1919, 1000], [1920, 1200]]


def test_a_sign_in_page_in_place_of_data_is_named(tmp_path):
    page = "<!DOCTYPE html><html><form action='/Account/Login'></form></html>"
    path = written(tmp_path / "DNK/STATS/Mx_1x1.txt", page)
    with pytest.raises(MortflowError, match=r"web page.*login probably failed") as caught:
        read_source("hmd", path=tmp_path, item="Mx_1x1")
    assert caught.value.place == str(path)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1970 81 1889 3.00 x 3.00", '"x" under Male is not a number'),
        ("1970 81 1889 3.00 3.00", "5 values where the header names 6"),
        ("1970 81 1889 3.00 3.00 6.00 1", "7 values"),
        ("1970 81 1889 -3.00 3.00 0.00", "negative"),
        ("1970 81 1880 3.00 3.00 6.00", "cohort does not fit"),
        ("1970 80 1889 3.00 3.00 6.00", "appeared before"),
        ("197O 81 1889 3.00 3.00 6.00", "under Year"),
    ],
)
def test_a_bad_row_is_named_by_its_line(tmp_path, line, cause):
    lines = LEXIS.split("\n")
    path = written(tmp_path / "bad.txt", "\n".join([*lines[:5], line, *lines[6:]]))
    with pytest.raises(MortflowError, match=f"line 6: .*{cause}"):
        read_source("hmd", path=path)


def test_a_misspelt_population_gets_the_nearest(tmp_path, lexis):
    with pytest.raises(MortflowError, match='Did you mean "DNK"'):
        read_source("hmd", path=tmp_path, populations="DNM")


def test_a_file_under_another_items_name_is_refused(tmp_path):
    written(tmp_path / "DNK/Mx_1x1.txt", hmd_squares(DEATHS))
    with pytest.raises(MortflowError, match="the name says Mx_1x1"):
        read_source("hmd", path=tmp_path, item="Mx_1x1")


@needs_data
def test_the_check_values_of_two_real_cohorts_hold():
    table = real(cohorts={"DNK": 1895, "FRATNP": 1872}, ages="80-109").table
    danes = table[(table["population"] == "DNK") & (table["sex"] == "male")]
    assert danes["deaths"].tolist()[:3] == [850, 737, 707]
    assert danes["alive"].tolist()[:3] == [8370, 7520, 6783]
    assert (2 * danes["alive"] - danes["lower_deaths"]).tolist()[:3] == [16327, 14641, 13230]
    assert danes["age"].max() == 106
    french = table[(table["population"] == "FRATNP") & (table["sex"] == "female")]
    assert french[["alive", "deaths"]].iloc[0].tolist() == [94709.91, 10029.45]
    assert french["age"].max() == 108


@needs_data
@pytest.mark.slow
def test_thirteen_populations_have_2858_complete_cohorts():
    dataset = real(ages="80-109")
    assert dataset.table.groupby(["population", "sex", "cohort"]).ngroups == 2858
    assert "missing for 1914-1918: Belgium born 1804-1838" in " ".join(dataset.about.notes)


@needs_data
@pytest.mark.slow
def test_cohort_deaths_over_exposures_are_the_hmds_own_cohort_rates():
    chosen = {"populations": "DNK", "cohorts": "1900-1950", "ages": "30-60"}
    rates = real(item="cMx_1x1", **chosen).table["mx"]
    # The HMD's rates rest on cExposures, which is close to the sum of the triangles but not it.
    for item, rtol in (("cExposures_1x1", 0), ("Exposures_lexis", 1e-3)):
        counts = real(item=item, **chosen).table
        np.testing.assert_allclose(counts["deaths"] / counts["exposure"], rates, rtol, atol=1e-6)


@needs_data
@pytest.mark.slow
def test_every_file_of_every_population_is_read():
    paths = sorted((DATA / "hmd").glob("*/*"))
    kinds = {read_source("hmd", path=path, sex=None).kind for path in paths}
    assert kinds == {"counts", "life_table"}
