import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mortflow.reports import pandoc
from mortflow.reports.markup import markdown, md
from mortflow.reports.tabulation import tabulate
from mortflow.wording import count, listing, number, out_of, p_value, percent, span


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (1893, "", "1893"),
        (np.int64(601059), "", "601,059"),
        (80.0, "", "80"),
        (0.09996, "", "0.100"),
        (1234.56, "", "1,235"),
        (-3.259724e-5, "", "−3.26 × 10⁻⁵"),
        (-0.004, ".1f", "0.0"),
        (-1e-30, ".1e", "−1.0 × 10⁻³⁰"),
        (0.0, ".3g", "0"),
        (0.5, "+.3g", "+0.500"),
        (math.nan, ".1f", "–"),
        (-math.inf, "", "−∞"),
    ],
)
def test_numbers_read_as_in_print(value, spec, text):
    assert number(value, spec).replace("\xa0", " ") == text


def test_a_share_is_not_rounded_to_none_or_all():
    shares = [0, 1 / 360, 0.5, 359 / 360, 1]
    assert [percent(share) for share in shares] == ["0%", "<1%", "50%", ">99%", "100%"]
    assert [p_value(p) for p in (1e-9, 0.0412, 0.5)] == ["<0.001", "0.041", "0.50"]


def test_counts_and_lists_read_well_for_none_one_and_many():
    assert [count(n, "life", "lives") for n in (0, 1, 1200)] == [
        "no lives",
        "one life",
        "1,200 lives",
    ]
    assert [listing("ABCDE"[:n], most=3) for n in (0, 1, 3, 5)] == [
        "none",
        "A",
        "A, B and C",
        "A, B and three others",
    ]
    assert (span([1895, math.nan, 1881]), span([1.01, 1.02], ".1f")) == ("1881 to 1895", "1.0")


def test_a_part_of_a_whole_reads_well_at_either_end():
    cases = {
        (0, 2): "neither table",
        (1, 2): "one of the two tables",
        (2, 2): "both tables",
        (0, 5): "none of the five tables",
        (12, 18): "12 of the 18 tables",
        (18, 18): "all 18 tables",
    }
    assert {case: out_of(*case, "table") for case in cases} == cases


def test_braces_in_maths_are_not_fields():
    assert md(r"$\hat{q}$ is {q:.1%}", q=0.25).source == r"$\hat{q}$ is 25\.0\%"


def test_a_missing_value_and_markup_in_an_f_string_are_errors():
    with pytest.raises(KeyError, match="no value"):
        md("{q}")
    with pytest.raises(TypeError, match="f-string"):
        f"{md('*a*')}"


@given(st.lists(st.text(st.characters(min_codepoint=32, max_codepoint=126)), min_size=20))
def test_any_text_comes_back_from_markdown_as_words_alone(texts):
    texts = [" ".join(text.split()) for text in texts if text.strip()]
    blocks = pandoc.parse("\n\n".join(map(markdown, texts)))["blocks"]
    assert ["".join(word.get("c", " ") for word in block["c"]) for block in blocks] == texts


def test_a_table_formats_each_column_alike_and_years_without_commas():
    frame = pd.DataFrame(
        {"law": ["log_quadratic"] * 2, "year": [1900, 2000], "n": [950, 12000], "q": [1, np.nan]}
    )
    table = tabulate("t", frame, {"law": "Law", "year": "Y", "n": "N", "q": ("q", ".2f")}, "")
    cells = [[cell.replace("\\", "").lower() for cell in row] for row in table.rows]
    assert cells == [
        ["log-quadratic", "1900", "950", "1.00"],
        ["log-quadratic", "2000", "12,000", "–"],
    ]
    assert table.align == "lrrr"
