"""A declared layout reads any rectangular table. Every table here is invented."""

from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
import yaml
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from mortflow.config.cells import area_of, column_number, letters
from mortflow.errors import MortflowError
from mortflow.sources.registry import source_reader
from mortflow.sources.table.settings import Settings

DEATHS = "year,age,deaths\n2000,80,6\n2000,81,7\n2000,82+,30\n"
PEOPLE = "year,age,population\n2000,80,100\n2000,81,90\n2000,82+,200\n"


def rows(dataset, *names):
    return dataset.table[list(names)].to_numpy().tolist()


def test_letters_and_ranges_are_a_spreadsheets():
    assert [letters(n) for n in (0, 25, 26, 701, 702)] == ["A", "Z", "AA", "ZZ", "AAA"]
    assert all(column_number(letters(n)) == n for n in range(800))
    assert area_of("$b$6:f107") == (1, 6, 5, 107)
    assert area_of("B6") == (1, 6, None, None)


@pytest.mark.parametrize("cells", ["B3:C5", "B3:C", "B4:C5"])
def test_a_range_is_read_with_or_without_its_names(read, cells):
    text = "Title,,,\nage,qx,,\n1,Lebensjahr,Risiko,9\n2,80,0.06,9\n3,81,0.07,9\n"
    for content in (text, {"S": [line.split(",") for line in text.splitlines()]}):
        dataset = read(content, cells=cells, columns={"age": "B", "qx": "C"})
        assert rows(dataset, "age", "qx") == [[80, 0.06], [81, 0.07]]


def test_a_name_comes_before_a_letter(read):
    text = "E,age,D,other,more\n100,80,6,7,90\n"
    assert rows(read(text, columns={"deaths": "D", "exposure": "E"}), "exposure") == [[100]]
    assert rows(read(text, columns={"deaths": "D:D", "exposure": "E:E"}), "deaths") == [[7]]


def test_a_fault_in_a_range_has_the_files_address(refusal):
    book = {"S": [[], ["", "age", "qx"], ["", 80, 0.06], ["", 81, "oops"]]}
    assert "cell C4" in refusal(book, cells="B2:C4")
    assert "runs backwards" in refusal(book, cells="C4:B2")
    assert "are empty" in refusal(book, cells="H20:J30")


def test_rows_are_chosen_by_value(read, refusal):
    text = "plan,age,qx\nA,80,.06\n,81,.07\nB,80,.08\n,81,.09\n"
    assert rows(read(text, where={"plan": "b"}), "qx") == [[0.08], [0.09]]
    assert 'Its values are "A", "B"' in refusal(text, where={"plan": "C"})


def test_cells_and_where_serve_records(save, mortflow):
    path = save("x,,,,\n,home,in,out,dead\n,A,80,80.5,1\n,A,80,81,0\n,B,80,80.5,1\n")
    words = ["--cells", "B2:E5", "--where", "home=A", "--columns", "entry=C,exit=D"]
    table = mortflow("rates", path, *words, "--estimators", "product_limit").table
    assert table["q"].tolist() == [0.5]


def test_cells_and_where_serve_a_file_that_names_its_columns(read):
    frame = pd.DataFrame({"id": 1, "plan": [*"AAB"], "age": [80, 81, 80], "qx": 0.07})
    assert len(read(frame.to_parquet(), cells="B:D", where={"B": "A"}).table) == 2


def test_constants_and_codes(read, refusal):
    text = "age,deaths,exposure\n98,-,2\n99 a více,2,4\n"
    codes = {"age": {"99 a více": "99+"}, "value": {"-": 0}}
    dataset = read(text, codes=codes, constants={"sex": "male", "year": 2031})
    assert rows(dataset, "sex", "year", "deaths") == [["male", 2031, 0], ["male", 2031, 2]]
    assert "--codes 'age:99 a více=99+'" in refusal(text)
    assert rows(read(text.replace("-", "1"), ages="98"), "age") == [[98]]
    assert "given twice" in refusal("sex,age,qx\nf,80,.1\n", constants={"sex": "male"})


def test_blocks_and_sheets_are_stacked(read):
    book = {"Notes": [["Nothing"]]} | {
        str(year): [["age", "qx", "", "age", "qx"], [80, q, "", 80, q / 2]]
        for year, q in ((2030, 0.1), (2031, 0.08))
    }
    blocks = [
        {"cells": "A1:B2", "constants": {"sex": "male"}},
        {"cells": "D1:E2", "constants": {"sex": "female"}},
    ]
    dataset = read(book, sheet="20*", headings={"year": "sheet"}, blocks=blocks)
    assert rows(dataset, "sex", "year", "qx") == [
        ["female", 2030, 0.05],
        ["female", 2031, 0.04],
        ["male", 2030, 0.1],
        ["male", 2031, 0.08],
    ]


def test_a_long_table_names_its_measure_and_value(read):
    text = "what,age,n,flag\nTote,80,6,1\nBev,80,100,1\nx,80,3,1\n"
    codes = {"measure": {"Tote": "deaths", "Bev": "exposure"}}
    dataset = read(text, columns={"measure": "what", "value": "n"}, codes=codes)
    assert rows(dataset, "deaths", "exposure") == [[6, 100]]


class TestTwoFiles:
    def test_they_are_joined_from_a_config_and_both_are_inputs(self, save, tmp_path):
        save(DEATHS, "d.csv"), save(PEOPLE, "p.csv")
        blocks = [{"path": "d.csv"}, {"path": "p.csv", "values": "exposure"}]
        for declared in ({"blocks": blocks}, {"path": "d.csv", "exposure_file": "p.csv"}):
            placed = Settings.model_validate({"source": "table", **declared}).under(tmp_path)
            stored = Settings.model_validate_json(placed.model_dump_json())
            reader = source_reader("table")
            assert reader.files(stored) == [tmp_path / "d.csv", tmp_path / "p.csv"]
            assert rows(reader.read(stored), "deaths", "exposure") == [[6, 100], [7, 90], [30, 200]]

    def test_finer_ages_are_merged_and_causes_added(self, read, save):
        people = save("year,age,population\n2000,80,100\n2000,81+,290\n", "p")
        deaths = "cause," + DEATHS.replace("\n2", "\nA,2") + "B,2000,80,1\n"
        dataset = read(deaths, exposure_file=people, sum_repeats=True)
        assert rows(dataset, "age", "deaths", "exposure") == [[80, 7, 100], [81, 37, 290]]
        assert rows(read(deaths, exposure_file=people, where={"cause": "A"}), "deaths")[0] == [6]

    @pytest.mark.parametrize(
        ("old", "new", "message"),
        [
            ("2000", "2001", "deaths but no population for people in 2000"),
            ("82+", "82", "80 and over, but the population ages 80 to 82"),
            ("2000,80,100\n", "", "but the population ages 81 and over"),
        ],
    )
    def test_their_years_and_ages_must_agree(self, refusal, save, old, new, message):
        assert message in refusal(DEATHS, exposure_file=save(PEOPLE.replace(old, new), "p"))


CELLS = ["", "age", "qx", "deaths", "n", "Males", "2031", "80", "81", "82+", "0.07", "9", "Total"]
LETTERS = st.sampled_from(["A", "B", "C", "B:D", "A+C", "age", "Z"])
DECLARATIONS = st.fixed_dictionaries(
    {},
    optional={
        "cells": st.sampled_from(["A1", "A2:C", "B2:D4", "A1:B3,C1:D3", "A:B", "D9"]),
        "columns": st.dictionaries(
            st.sampled_from(["age", "qx", "deaths", "exposure", "measure", "value", "population"]),
            LETTERS,
            max_size=3,
        ),
        "headings": st.dictionaries(
            st.sampled_from(["sex", "year", "age", "measure", "population"]),
            st.sampled_from([1, 2, "sheet", "sections"]),
            max_size=2,
        ),
        "where": st.dictionaries(LETTERS, st.sampled_from(CELLS), max_size=1),
        "values": st.sampled_from(["qx", "deaths", "exposure", "january_population"]),
        "across": st.sampled_from(["age", "cohort"]),
        "constants": st.just({"year": 2031}),
        "sum_repeats": st.booleans(),
    },
)
SOUND = [["", "Males", "", "2031"], ["age", "qx", "deaths", "n"]]
SOUND += [[age, "0.07", "9", "99"] for age in ("80", "81", "82+")]


@settings(
    suppress_health_check=[HealthCheck.function_scoped_fixture],
    max_examples=60,
    phases=[Phase.generate],
)
@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 3), st.sampled_from(CELLS)), max_size=6),
    DECLARATIONS,
)
def test_any_declaration_ends_in_a_table_or_a_refusal(read, changes, declaration):
    grid = [list(row) for row in SOUND]
    for row, column, text in changes:
        grid[row][column] = text
    with suppress(MortflowError):
        assert len(read("\n".join(map(",".join, grid)), **declaration).table)


def test_a_config_of_the_manual_is_valid():
    page = (Path(__file__).parents[2] / "docs" / "layouts.md").read_text(encoding="utf-8")
    blocks = [block.split("```")[0] for block in page.split("```yaml")[1:]]
    entries = [entry for block in blocks for entry in yaml.safe_load(block)["datasets"].values()]
    assert len([Settings.model_validate(entry) for entry in entries]) > 5
