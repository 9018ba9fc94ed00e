"""Life tables exported as Excel and XTbML, and read back."""

import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pymort import MortXML

import mortflow
from mortflow import MortflowError
from mortflow.tables.artefacts import write_export
from mortflow.tables.dataset import About

ABOUT = About("=Côte <b> & 1881-1991", notes=("+1\x07 note",), warnings=("Few.",), graduated=True)
FORMATS = pytest.mark.parametrize("ending", ["xlsx", "xml"])


def tables(names=("Widows. Sex: male.", "=SUM(A1)"), time="year", ages=range(60, 101), last=np.inf):
    age = np.array(ages, float)
    width, frames = np.append(np.diff(age), last), []
    for number, (name, sex) in enumerate((n, s) for n in names for s in ("female", "male")):
        mx = (1 + number / 7) * 4e-5 * np.exp(0.09 * age)
        rows = {"age": age, "width": width, "mx": mx, "qx": -np.expm1(-mx * width)}
        keys = [{time: year} for year in (1990, 1991)] if time else [{}]
        frames += [pd.DataFrame({"population": name, "sex": sex, **key, **rows}) for key in keys]
    table = pd.concat(frames).sort_values(["population", "sex"], kind="stable", ignore_index=True)
    limits = {f"{name}_{side}": 0.5 for name in ("mx", "ex") for side in ("lower", "upper")}
    return table.assign(deaths=3.0, exposure=100.0, annuity_due=9.0, **limits)


@FORMATS
@pytest.mark.parametrize(
    "shape",
    [
        {},
        {"time": "cohort", "names": ["007"], "last": 1},
        {"time": None, "names": ["unnamed"], "ages": [0, 1, *range(5, 90, 5)]},
    ],
)
def test_mortflow_reads_back_the_same_rates_keys_and_description(tmp_path, ending, shape):
    table, path = tables(**shape), tmp_path / f"basis.{ending}"
    write_export(table, ABOUT, path)
    with pytest.warns(mortflow.MortflowWarning, match="^Few.$"):
        back = mortflow.read(path)
    columns = [name for name in back.table if name != "mx"]
    assert columns == [name for name in table.columns[: len(columns) + 1] if name != "mx"]
    pd.testing.assert_frame_equal(back.table[columns], table[columns], rtol=1e-14, atol=0)
    about = back.about
    assert (back.kind, about.title, about.notes[0]) == ("life_table", ABOUT.title, "+1 note")
    assert (about.graduated, about.simulated, about.citations) == (True, False, ())


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_pymort_reads_every_schedule_exactly(tmp_path):
    write_export(table := tables(), ABOUT, tmp_path / "basis.xml")
    read = MortXML((tmp_path / "basis.xml").read_text("ascii"))
    assert read.ContentClassification.TableName == ABOUT.title
    assert "=SUM(A1). Sex: male. Year: 1990." in read.Tables[2].MetaData.TableDescription
    values = pd.concat(each.Values for each in read.Tables)
    assert values["vals"].tolist() == table["qx"].tolist()
    assert values.index.tolist() == table["age"].tolist()


def test_a_workbook_holds_no_formula_and_no_date(tmp_path):
    write_export(tables(), ABOUT, path := tmp_path / "basis.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value)[0] in "=+"} == {"s"}
    with zipfile.ZipFile(path) as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
        assert not re.search(rb"20\d\d-\d\d", archive.read("docProps/core.xml"))


@FORMATS
@pytest.mark.parametrize("rows", [0, 41])
def test_the_same_tables_give_the_same_bytes(tmp_path, ending, rows):
    paths = [tmp_path / f"{name}.{ending}" for name in "ab"]
    for path in paths:
        write_export(tables().head(rows), ABOUT, path)
    assert paths[0].read_bytes() == paths[1].read_bytes()


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("basis.txt", lambda table: table, "no format"),
        ("basis.xlsx", lambda table: table.drop(columns="qx"), "needs the columns"),
        ("basis.xml", lambda table: table.assign(age=table["age"] + 0.5), "whole ages"),
        ("basis.xml", lambda table: table.assign(qx=np.nan), "no q at age 60"),
    ],
)
def test_what_cannot_be_exported_leaves_no_file(tmp_path, name, change, cause):
    with pytest.raises(MortflowError, match=cause):
        write_export(change(tables()), ABOUT, tmp_path / name)
    assert not list(tmp_path.iterdir())
