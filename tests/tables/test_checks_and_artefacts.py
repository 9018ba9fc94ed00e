import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mortflow import MortflowError
from mortflow.config.source import Selection
from mortflow.tables import artefacts
from mortflow.tables.checks import check_counts, check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.selection import select

COUNTS = pd.DataFrame(
    {"age": [90, 91, 92], "width": 1, "deaths": [100, 90, 80], "alive": [600, 500, 410]},
    index=[2, 3, 4],
)


def line(number):
    return f"deaths.csv, line {number}"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"deaths": [100, 90, 412]}, "line 4: 412 deaths but only 410 alive at age 92"),
        ({"age": [90, 91, 93]}, "line 4: age 92 is missing"),
        ({"age": [90, 91, 91]}, "line 4: age 91 appears twice"),
        ({"width": [5, 1, 1]}, "line 3: age 91 lies inside the age group before it"),
        ({"deaths": [100, -1, 80]}, "line 3: deaths is -1 at age 91"),
        ({"age": [1990, 1991, 1992]}, "line 2: 1990 is not a human age"),
    ],
)
def test_an_impossible_row_is_named(change, message):
    with pytest.raises(MortflowError, match=message):
        check_counts(COUNTS.assign(**change), line)


def test_a_life_table_cannot_gain_survivors():
    with pytest.raises(MortflowError, match="line 3: lx rises to 101"):
        check_life_table(COUNTS[["age", "width"]].assign(lx=[100, 101, 50]), line)


def test_the_total_of_both_sexes_is_used_only_when_asked_for_or_alone():
    table = check_counts(
        pd.concat([COUNTS.assign(sex=sex) for sex in ("total", "male", "female")]), line
    )
    assert set(select(table, Selection(), "x")["sex"]) == {"female", "male"}
    assert set(select(table, Selection(sex="total"), "x")["sex"]) == {"total"}
    assert set(select(table[table["sex"] == "total"], Selection(), "x")["sex"]) == {"total"}


@given(
    label=st.text("=+-@'\"1NA ,é\n", min_size=1).filter(str.strip),
    value=st.floats(allow_nan=False),
)
def test_labels_and_numbers_come_back_from_csv_exactly(tmp_path_factory, label, value):
    path = tmp_path_factory.mktemp("csv") / "table.csv"
    artefacts.write_table(pd.DataFrame({"population": [label], "value": [value]}), path)
    assert artefacts.read_table(path).iloc[0].tolist() == [label, value]


def test_a_label_is_never_a_formula_in_a_spreadsheet():
    text = artefacts.csv_text(pd.DataFrame({"population": ["=1+1"], "@name": [-1.5]}))
    assert text == "population,'@name\n'=1+1,-1.5\n"


def test_a_data_set_comes_back_with_its_description(tmp_path):
    table = check_counts(COUNTS.assign(width=[1, 1, np.inf]), line)
    dataset = Dataset("counts", table, About("Títle", ("hmd",), "2021", ("A note.",)))
    artefacts.write_dataset(dataset, tmp_path / "data.parquet")
    again = artefacts.read_dataset(tmp_path / "data.parquet")
    assert (again.kind, again.about) == (dataset.kind, dataset.about)
    pd.testing.assert_frame_equal(again.table, table)


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path):
    def blocks():
        yield COUNTS
        raise OSError("no space")

    path = tmp_path / "draws.parquet"
    artefacts.write_table(COUNTS.head(1), path)
    with pytest.raises(OSError, match="no space"):
        artefacts.write_table(blocks(), path)
    assert len(artefacts.read_table(path)) == 1
    assert list(tmp_path.iterdir()) == [path]
