import numpy as np
import pytest
from invented_files import MODEL_TABLES, prospects_file, read_source, ssa_file, written, xtbml
from reference import DATA, needs_data

from mortflow.errors import MortflowError
from mortflow.tables.schedules import label, schedules


def names(dataset):
    return [label(key) for key, _ in schedules(dataset.table)]


@pytest.mark.parametrize(
    ("ids", "expected"),
    [
        ([2579, 2580], ["Ireland females in 2006", "Ireland males in 2006"]),
        ([2986, 23027], ["Chile females in 2007", "Peru females in 1982"]),
        ({1958: 5, 1980: 42}, ["SOA tables males in 1958", "SOA tables males in 1980"]),
        (2854, ["Irish Industrial Life Table"]),
        (
            [2779, 2781],
            ["Ireland males in 1946", "Ireland (Urban Districts) males in 1946"],
        ),
    ],
)
def test_tables_are_named_so_that_they_can_be_told_apart(ids, expected):
    assert names(read_source("soa", ids=ids)) == expected


@pytest.mark.filterwarnings("ignore:::pymort", "ignore::DeprecationWarning")
def test_a_table_by_age_and_year_agrees_with_pymort():
    from pymort import MortXML

    table = read_source("soa", ids=1501).table.set_index(["age", "year"]).sort_index()
    np.testing.assert_array_equal(table["qx"], MortXML.from_id(1501).Tables[0].Values["vals"])
    assert table.index[-1] == (119, 2007)


def test_a_stray_comma_after_a_tables_name_is_not_quoted():
    assert 'Table 2381 is "S1PFL".' in read_source("soa", ids=2381).about.notes


def test_an_abridged_table_is_joined_from_its_parts():
    table = read_source("soa", ids=2986).table
    assert table["width"].tolist() == [1, 4, *[5] * 15, np.inf]
    assert table["qx"].tolist()[:3] == [0.07507, 0.03667, 0.00798]


def test_a_select_table_gives_its_ultimate_rates():
    dataset = read_source("soa", ids=1002)
    assert dataset.table["age"].tolist() == list(range(25, 121))
    assert "ultimate rates" in " ".join(dataset.about.notes)


def test_overlapping_parts_need_a_choice(tmp_path):
    path = written(tmp_path / "t.xml", xtbml("Two", {60: 0.1, 61: 0.2}, {61: 0.3, 62: 0.4}))
    with pytest.raises(MortflowError, match="1: part 1; 2: part 2"):
        read_source("soa", path=path)
    assert read_source("soa", path=path, part=2).table["qx"].tolist() == [0.3, 0.4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (xtbml("Lapses", {1: 0.1}, content="Termination Voluntary"), "not of mortality"),
        (xtbml("Unnamed", dict.fromkeys(range(20, 40), 0.8)), "too high"),
        (xtbml("Sample ages", {60: 0.01, 65: 0.02}), "no rate for age 61"),
        (xtbml("Per mille", {60: 10, 61: 20}), "cannot exceed 1"),
        (xtbml("Scaled", {60: 0.1}).replace("Factor>0<", "Factor>3<"), "scaled"),
        ('<!DOCTYPE XTbML [<!ENTITY a "b">]><XTbML>&a;</XTbML>', "entities"),
    ],
    ids=lambda value: value[:16],
)
def test_what_is_not_a_plain_table_of_mortality_is_refused(tmp_path, text, cause):
    with pytest.raises(MortflowError, match=cause):
        read_source("soa", path=written(tmp_path / "t.xml", text))


def test_an_unknown_identity_is_named():
    with pytest.raises(MortflowError, match="no table 999999"):
        read_source("soa", ids=999999)


def test_the_ssas_annuities_and_commutation_columns_are_not_read(tmp_path):
    paths = [written(tmp_path / sex, ssa_file([0.1, 0.2], sex)) for sex in ("Males", "Females")]
    dataset = read_source("ssa", path=paths)
    assert names(dataset) == ["United States females in 2000", "United States males in 2000"]
    assert dataset.table[["lx", "dx", "Lx"]].iloc[0].tolist() == [1000, 1, 999]
    assert "ax" not in dataset.table
    assert dataset.about.vintage == "2020 Trustees Report"


def test_the_ssas_cohort_tables_are_by_birth_and_projected(tmp_path):
    dataset = read_source("ssa", path=written(tmp_path / "x", ssa_file([0.1], by="Birth")))
    assert names(dataset) == ["United States females born 2000"]
    assert "projections" in dataset.about.warnings[0]


def test_prospects_take_the_sex_from_the_name_or_the_settings(tmp_path):
    text = prospects_file([0.04, 0.01, 0.002, 0.3])
    dataset = read_source("un", path=written(tmp_path / "mxM.txt", text), years=2015)
    assert names(dataset) == ["Utopia males in 2015"]
    assert dataset.table["width"].tolist() == [1, 4, 5, np.inf]
    assert dataset.about.warnings == ()
    renamed = written(tmp_path / "rates.txt", text)
    assert "projections" in read_source("un", path=renamed, sex="female").about.warnings[0]
    with pytest.raises(MortflowError, match="--sex"):
        read_source("un", path=renamed)


def test_model_tables_are_chosen_by_life_expectancy(tmp_path):
    path = written(tmp_path / "models.csv", MODEL_TABLES)
    dataset = read_source("un", path=path, e0=55)
    assert names(dataset) == ["West e0=55 females"]
    np.testing.assert_allclose(dataset.table["qx"], [0.1, 0.1, 1])
    with pytest.raises(MortflowError, match=r"Choose from: 55, 57\.5"):
        read_source("un", path=path, e0=56)


@needs_data
def test_coale_demeny_west_level_15_has_its_published_infant_survival():
    path = DATA / "model_life_tables" / "coale_demeny_west.csv"
    assert read_source("un", path=path, e0=55, sex="female").table["lx"][1] == 90_588


@needs_data
@pytest.mark.slow
def test_the_ssas_file_agrees_with_the_soas_copy_of_1900():
    path = DATA / "ssa" / "PerLifeTables_F_Hist_TR2020.csv.gz"
    own = read_source("ssa", path=path, years=1900, ages="0-90").table
    copy = read_source("soa", ids=1502, years=1900, ages="0-90").table
    np.testing.assert_allclose(own["qx"], copy["qx"], atol=5e-6)  # nine reports apart


def test_a_misspelt_name_does_not_split_a_table(tmp_path):
    text = prospects_file([0.04, 0.01, 0.3]).replace("Utopia", "utopia", 1)
    with pytest.raises(MortflowError, match=r"line 2: .*lacks some of the file's ages"):
        read_source("un", path=written(tmp_path / "mxF.txt", text))
