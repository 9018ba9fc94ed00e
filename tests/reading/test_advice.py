"""Advice fits the values, and rows that repeat an age are never counted twice."""

import numpy as np
import pandas as pd
import pytest

import mortflow
from mortflow import MortflowError, MortflowWarning

UNNAMED = "Age,DeathProb,NumberOfLives\n" + "".join(
    f"{95 + n},{q},{lx}\n"
    for n, (q, lx) in enumerate([(0.3, 1e5), (0.35, 7e4), (0.4, 45500), (0.5, 27300), (1, 13650)])
)


def rows(header, *groups):
    """Each group at ages 80 and 81, where its counts are doubled."""
    lines = [
        ",".join(map(str, [age, *(c * (age - 79) if isinstance(c, int) else c for c in group)]))
        for age in (80, 81)
        for group in groups
    ]
    return "\n".join([f"age,{header}", *lines])


@pytest.mark.parametrize(
    ("header", "groups", "expected"),
    [
        ("cause", [("A", 10, 1000), ("B", 10, 1000)], [20, 1000]),
        ("region", [("N", 10, 1000), ("S", 5, 400)], [15, 1400]),
        ("region", [("N", 10, 1000), ("S", 5, 400), ("Total", 15, 1400)], [15, 1400]),
        ("region", [("N", 10, 1000), ("S", 5, 400), ("Utopia", 15, 1400)], [15, 1400]),
        ("cause", [("All causes", 30, 900), ("A", 10, 900), ("B", 5, 900)], [30, 900]),
        ("cause", [("All other causes", 30, 900), ("A", 10, 900)], [40, 900]),
        (
            "cause",
            [("Cancer (C00-C97)", 9, 900), ("Stomach (C16)", 2, 900), ("Flu (J09)", 4, 900)],
            [13, 900],
        ),
        (
            "region,cause",
            [("N", "A", 1, 90), ("N", "B", 2, 90), ("S", "A", 3, 70), ("S", "B", 5, 70)],
            [11, 160],
        ),
        (
            "region,cause",
            [("N", "A", 1, 90), ("N", "B", 2, 90), ("N", "Total", 3, 90), ("S", "A", 5, 70)],
            [8, 160],
        ),
    ],
)
def test_no_death_and_no_person_year_is_counted_twice(read, header, groups, expected):
    table = read(rows(f"{header},deaths,exposure", *groups), sum_repeats=True).table
    assert table[["deaths", "exposure"]].to_numpy().tolist() == [
        expected,
        [2 * n for n in expected],
    ]


def test_causes_are_not_offered_as_populations(refusal):
    message = refusal(rows("cause,deaths,exposure", ("A", 10, 1000), ("B", 7, 1000)))
    assert "--sum-repeats" in message
    assert "population=" not in message


def test_copied_rows_are_not_offered_for_adding(refusal):
    assert "--sum-repeats" not in refusal(rows("deaths,exposure", (10, 1000), (10, 1000)))


def test_a_population_that_is_repeated_all_but_once_is_refused(refusal):
    text = rows("cause,deaths,exposure", *[(cause, 10, 1000) for cause in "ABC"])
    assert "not clear" in refusal(text.replace("B,10,1000", "B,10,1001"), sum_repeats=True)


def test_unnamed_probabilities_are_never_taken_for_deaths(save, refusal):
    wrong = {"deaths": "DeathProb"}
    for settings in (
        {},
        {"columns": wrong},
        {"columns": wrong, "extinct": True},
        {"columns": wrong | {"alive": "NumberOfLives"}},
    ):
        message = refusal(UNNAMED, **settings)
        assert "--columns qx=DeathProb" in message
        assert not any(word in message for word in ("deaths=", "mx=", "--extinct"))
    table = mortflow.life_table(mortflow.read(save(UNNAMED), columns={"qx": "DeathProb"}))
    assert table["ex"][0] == pytest.approx(2.0645, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "offered", "withheld"),
    [
        ("age,qx\n80,5500\n81,6200", "--per 100000", "--per 1000)"),
        ("age,qx\n80,5.5\n81,6.2", "--per 100)", "--per 1000"),
        ("age,qx\n80,.05\n81,62\n82,.07\n83,.08\n84,.09", "Correct the cell", "--per"),
        ("age,rate\n80,55.5\n81,62.1", "mx=rate) and set `per: 1000`", "rate). "),
        ("age,2000,2001\n0,1000,1000\n1,990,992\n2,985,988", "--values lx", "--values mx"),
        ("age,deaths,n\n80,10,100\n81,20,90\n82,5,70", "alive=n", "exposure=n"),
        ("age,deaths,n\n104,10,20\n105,8,7", "exposure=n", "alive=n"),
        ("age,deaths,Bev\n80,60,1000\n81,70,800", "exposure=Bev", "--extinct"),
        ("age,deaths\n60,600\n61,700", "Add a column", "--extinct"),
        ("age,Bev,Tote\n80,1000,60\n81,800,70", "deaths=Tote,exposure=Bev", "deaths=Bev"),
        ("age,qx\n60,.01\n61,.011\n62,.012\n64,.015", "age 63 is missing", "--uneven-ages"),
        ("age;mx\n80;0,05\n81;0.06\n82;0.07", "in one way", "--decimal"),
    ],
)
def test_only_what_fits_the_values_is_advised(refusal, text, offered, withheld):
    message = refusal(text)
    assert offered in message
    assert withheld not in message


def test_high_rates_at_the_highest_ages_are_read(read):
    assert read("age,mx\n107,1.5\n108,2.4\n109,3\n110+,6\n").table["mx"].max() == 6


@pytest.mark.parametrize("ages", [[75, 80, 85, 90], [90, 91, 92, 95, 96]])
def test_only_a_life_table_needs_every_age(ages):
    age = np.array(ages)
    frame = pd.DataFrame({"age": age, "width": 1, "qx": -np.expm1(-2e-5 * np.exp(0.1 * age))})
    with pytest.warns(MortflowWarning):
        data = mortflow.read(frame)
        fitted = mortflow.fit(data, "gompertz").set_index("parameter")["estimate"]
    assert fitted["beta"] == pytest.approx(0.1, rel=1e-3)
    with pytest.raises(MortflowError, match=r"at age (76|93)"):
        mortflow.life_table(data)


def test_a_closing_probability_takes_no_part_in_a_fit():
    age = np.arange(80, 101)
    qx = np.where(age < 100, -np.expm1(-2e-5 * np.exp(0.1 * age)), 0.999999)
    with pytest.warns(MortflowWarning, match="uses 20 of 21 ages"):
        fitted = mortflow.fit(pd.DataFrame({"age": age, "qx": qx}), "gompertz")
    assert fitted.set_index("parameter")["estimate"]["beta"] == pytest.approx(0.1, rel=1e-4)


@pytest.mark.filterwarnings("ignore:The intervals were read")
@pytest.mark.parametrize(
    "groups",
    [
        pd.IntervalIndex.from_breaks([0, 5, 10, np.inf], closed="left"),
        pd.IntervalIndex.from_breaks([0, 5, 10, 200]),
        pd.CategoricalIndex(pd.cut([1, 6, 11], [-1, 4, 9, np.inf])),
        pd.CategoricalIndex(pd.cut([1, 6, 11], [0, 4, 9, np.inf], include_lowest=True)),
        pd.IntervalIndex.from_tuples([(0, 4), (5, 9), (10, np.inf)], closed="both"),
    ],
)
def test_pandas_intervals_are_ages(groups):
    frame = pd.DataFrame({"mx": [0.01, 0.001, 0.02]}, index=groups)
    for given in (frame, frame.rename_axis("age").reset_index()):
        table = mortflow.read(given).table
        assert table[["age", "width"]].to_numpy().tolist() == [[0, 5], [5, 5], [10, np.inf]]


@pytest.mark.parametrize("data", [pd.Series([0.1, 0.2]), {"age": [80], "qx": [0.1]}, [1], None])
def test_what_is_neither_a_file_nor_a_frame_is_refused(data):
    with pytest.raises(MortflowError, match="or a data frame"):
        mortflow.life_table(data)
