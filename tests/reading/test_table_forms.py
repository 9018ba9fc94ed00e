"""One table, saved in the ways that people and programs save it."""

import datetime
from math import inf

import pandas as pd
import pytest

HEADER = "population,sex,age,deaths,exposure\n"
ROWS = "Bern,female,80,1200,20500.5\nBern,female,81,950,14000\nBern,female,82+,3100,9000.25\n"
CLEAN = pd.DataFrame(
    {
        "population": "Bern",
        "sex": "female",
        "age": [80.0, 81, 82],
        "width": [1, 1, inf],
        "deaths": [1200.0, 950, 3100],
        "exposure": [20500.5, 14000, 9000.25],
    }
)
TEXT = HEADER + ROWS
CELLS = [
    ["population", "sex", "age", "deaths", "exposure"],
    ["Bern", "female", 80, 1200, 20500.5],
    ["Bern", "female", 81, 950, 14000],
    ["Bern", "female", "82+", 3100, 9000.25],
]
CONTINENTAL = TEXT.replace(",", ";").replace(".", ",")

FORMS = {
    "clean": TEXT,
    "tabs in UTF-16": TEXT.replace(",", "\t").encode("utf-16"),
    "declared separator": "sep=;\n" + TEXT.replace(",", ";"),
    "decimal comma": CONTINENTAL,
    "thousands points": CONTINENTAL.replace("1200", "1.200").replace("20500", "20.500"),
    "thousands spaces": CONTINENTAL.replace("1200", "1\xa0200").replace("20500", "20 500"),
    "thousands commas": TEXT.replace("1200", '"1,200"').replace("20500.5", '"20,500.5"'),
    "exponents": TEXT.replace("1200", "1.2E+03").replace(",80,", ",8.0e1,"),
    "padded and quoted": '"' + TEXT.strip().replace(",", '", "').replace("\n", '"\n"') + '"',
    "capitals": TEXT.upper().replace("BERN", "Bern"),
    "other names": "Country,Gender,Age group (years),Dx,Person-years\n" + ROWS,
    "other words": TEXT.replace("female", "Women").replace("82+", "82 years and over"),
    "title": "Deaths by age, sex and place\nExported:,2024-01-31\n\n" + TEXT,
    "units": HEADER + ",,years,persons,person-years\n" + ROWS,
    "group names": "Who,,When,Counts,\n" + TEXT,
    "comments": "# age, deaths\n" + HEADER + "# checked\n" + ROWS,
    "footer": TEXT + '\nSource: Statistics Office, 2020\n1 Provisional figures\n"* Revised"\n',
    "footer with dates": TEXT
    + "Total (all ages),,,1,2\nExported,2024-01-31\nNote: a\n2024-01-31\n",
    "rows numbered by R": '"population" "sex" "age" "deaths" "exposure"\n'
    + "".join(f'"{n}" {row}\n' for n, row in enumerate(ROWS.replace(",", " ").splitlines(), 1)),
    "total by age": HEADER + "Bern,female,All ages,5250,43500.75\n" + ROWS,
    "total at the left": TEXT + "Total,,,5250,43500.75\n",
    "empty rows": HEADER + ",,,,\n" + ROWS.replace("\n", ",\n \n"),
    "row order": HEADER + "".join(reversed(ROWS.splitlines(keepends=True))),
    "header repeated": TEXT.replace("14000\n", "14000\n" + HEADER),
    "merged cells": TEXT.replace("\nBern,female,81", "\n,,81").replace(
        "\nBern,female,82", "\n,,82"
    ),
    "single spaces": TEXT.replace(",", " "),
    "markdown": "```\n" + (HEADER + "-,-,---,-,-\n" + ROWS).replace(",", " | ") + "```\n",
    "aligned, with phrases": "Table 1\n\n"
    "population  sex     age           deaths exposure\n"
    "Bern        female  80             1 200  20500.5\n"
    "Bern        female  81               950    14000\n"
    "Bern        female  82 and over     3100  9000.25\n"
    "Source: the statistics office of the canton of Bern, in 2020\n",
    "aligned by pandas": pd.DataFrame(CELLS[1:], columns=CELLS[0])
    .replace("82+", "82 and over")
    .to_string(index=False),
    "workbook": {"Data": CELLS},
    "workbook with notes": {
        "Notes": [["Read me"]],
        "T": [["Title"], [], *([None, *r] for r in CELLS)],
    },
    "parquet": CLEAN.astype({"sex": "category", "deaths": int}).to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(read, form):
    dataset = read(FORMS[form])
    pd.testing.assert_frame_equal(dataset.table, CLEAN)
    assert (dataset.kind, dataset.about.warnings) == ("counts", ())


def test_rows_that_are_left_out_are_named(read):
    notes = read(TEXT + "Total,,,5250,1\nSource: us\n").about.notes
    assert notes == ("Left out as a footnote: line 6.", "Left out as a total: line 5.")


def test_deaths_of_unknown_age_and_units_with_a_scale_are_warned_of(read):
    assert "age is unknown" in read(TEXT + "Bern,female,Not stated,7,0\n").about.warnings[0]
    assert 'says "thousands"' in read("Population in thousands\n" + TEXT).about.warnings[0]
    assert "not applied" in read(HEADER + ",,,,thousands\n" + ROWS).about.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("950", "about 950", 'line 3, column "deaths": "about 950" is not a number'),
        ("950", "950¹", '"950¹" is not a number'),
        ("950", "inf", '"inf" is not a number'),
        ("950", "-950", "line 3: deaths is -950"),
        ("1200", "1,200", "line 2: the row has more cells"),
        (
            "14000",
            '"14000,5"',
            'line 3, column "exposure": "14000,5" is not a number with a decimal',
        ),
        ("82+", "8Z+", 'line 4, column "age": "8Z+" is not an age'),
        (",81,", ",,", 'line 3, column "age": the empty cell is not an age'),
        ("Bern,female,81", '"Bern,female,81', "line 3: a quotation mark is opened"),
        ("82+,3100,9000.25", "old,some,many", 'line 4, column "age": "old" is not an age'),
        (ROWS, "", "no rows of data"),
    ],
)
def test_a_damaged_cell_is_named(refusal, old, new, message):
    assert message in refusal(TEXT.replace(old, new))


def test_a_workbook_names_sheet_and_cell(refusal):
    rows = [*CELLS[:2], ["Bern", "female", 81, "#REF!", 1]]
    assert 'sheet "Data", cell D3 (column "deaths"): "#REF!"' in refusal({"Data": rows})


def test_a_formula_with_no_saved_result_is_not_taken_for_missing_data(refusal):
    assert "formulas" in refusal({"S": [["age", "qx"], [80, "=1/10"], [81, "=2/10"]]})


def test_one_of_several_sheets_must_be_chosen(read, refusal):
    book = {"Men": [["age", "qx"], [80, 0.2]], "Women": [["age", "qx"], [80, 0.1]]}
    assert "`sheet: Men` (--sheet Men)" in refusal(book)
    assert read(book, sheet="Women").table["qx"].tolist() == [0.1]
    assert 'Did you mean "Women"' in refusal(book, sheet="Woman")


def test_a_cell_is_not_shifted_into_a_gap_between_spaces(read, refusal):
    assert "line 3: the row has fewer cells" in refusal("age deaths exposure\n80 5 100\n81 90\n")
    aligned = "age  deaths  exposure\n 80       5       100\n 81                90\n"
    assert read(aligned).table[["deaths", "exposure"]].fillna(-1).iloc[1].tolist() == [-1, 90]


def test_zero_missing_and_open_cells_stay_apart(read):
    dataset = read("Age   mx\n108   0.000000\n109   .\n110+  0.8\n")
    assert dataset.table["mx"].fillna(-1).tolist() == [0, -1, 0.8]
    assert dataset.table["width"].tolist() == [1, 1, inf]
    assert 'line 3, column "mx": read as missing' in dataset.about.warnings[0]


def test_zero_and_fractional_counts_are_kept_as_they_are(read):
    table = read("age,D,E\n100,6,12\n101,2.5,6\n102,0,2\n103,1,1\n104,0,0\n").table
    assert table["deaths"].tolist() == [6, 2.5, 0, 1, 0]
    assert table["exposure"].tolist() == [12, 6, 2, 1, 0]


class TestNumbersThatCouldBeReadBothWays:
    TEXT = "age;deaths;alive\n80;1.200;9.500\n81;1.100;8.300\n"

    def test_they_need_the_setting(self, read, refusal):
        message = refusal(self.TEXT)
        assert 'line 2, column "deaths": "1.200"' in message
        assert "`decimal: comma` (--decimal comma)" in message
        assert read(self.TEXT, decimal="comma").table["deaths"][0] == 1200
        assert read(self.TEXT, decimal="point").table["deaths"][0] == 1.2

    def test_any_other_number_settles_them(self, read):
        assert read(self.TEXT.replace("9.500", "1.009.500")).table["deaths"][0] == 1200
        assert read(self.TEXT.replace("9.500", "9.5")).table["deaths"][0] == 1.2

    def test_commas_between_cells_imply_a_point_and_that_is_said(self, read, refusal):
        dataset = read(self.TEXT.replace(";", ","))
        assert dataset.table["deaths"][0] == 1.2
        assert "--decimal comma" in dataset.about.notes[0]
        assert "--decimal" in refusal(self.TEXT.replace(";", ",").replace("1.100", "950"))

    def test_the_true_numbers_of_a_workbook_neither_raise_nor_settle_doubt(self, read, refusal):
        assert read({"S": [["age", "D", "E"], [80, 1.125, 9.375]]}).table["deaths"][0] == 1.125
        mixed = {"S": [["age", "D", "E"], [80, "1.200", 9000.5]]}
        assert "--decimal" in refusal(mixed)
        table = read(mixed, decimal="comma").table
        assert (table["deaths"][0], table["exposure"][0]) == (1200, 9000.5)


@pytest.mark.parametrize(
    "bands",
    [
        ["04-Jan", "09-May", "Oct-14"],
        ["01. Apr", "05. Sep", "Okt 14"],
        ["1/4/2024", "5/9/2024", "10/14/2024"],
        [45295, 45421, 45579],
        [datetime.date(2024, 4, 1), datetime.date(2024, 9, 5), datetime.date(2014, 10, 1)],
    ],
)
def test_age_bands_that_became_dates_are_restored_only_on_request(read, refusal, bands):
    book = {"S": [["age", "mx"], *([age, 0.01] for age in [0, *bands, "15+"])]}
    message = refusal(book)
    assert "cell A3" in message
    assert "`restore_bands: true` (--restore-bands)" in message
    assert read(book, restore_bands=True).table["width"].tolist() == [1, 4, 5, 5, inf]
