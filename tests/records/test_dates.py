from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mortflow.errors import MortflowError
from mortflow.records.counts import counts_from_records
from mortflow.records.dates import exact_ages, records_from_dates
from mortflow.tables.records import DEATHS_ONLY


def dated(*rows, **study):
    table = pd.DataFrame(rows, columns=["birth", "entry", "exit", "died"])
    for name in ("birth", "entry", "exit"):
        table[name] = np.array(table[name].fillna("NaT").tolist(), dtype="datetime64[D]")
    return records_from_dates(table, lambda row: f"line {row + 2}", **study)


def by_age(*rows, **study):
    return counts_from_records(dated(*rows, **study).table).set_index("age")


def birthday(birth, age):
    try:
        return birth.replace(year=birth.year + age)
    except ValueError:
        return date(birth.year + age, 3, 1)


@given(
    st.dates(date(1850, 1, 1), date(2020, 1, 1)) | st.just(date(1896, 2, 29)),
    st.integers(0, 110),
    st.sampled_from([0, 1, 59, 200, 364]),
)
def test_an_exact_age_is_whole_years_and_the_share_of_days_since_the_birthday(birth, age, days):
    last, following = birthday(birth, age), birthday(birth, age + 1)
    day = np.datetime64(last + timedelta(days))
    found = exact_ages(np.array([birth], dtype="datetime64[D]"), day)
    assert found[0] == age + days / (following - last).days


def test_a_life_born_on_a_leap_day_is_observed_for_2192_days_over_ages_78_to_84():
    counts = by_age(("1940-02-29", "2019-01-01", "2024-12-31", False))
    birth = date(1940, 2, 29)
    lengths = [(birthday(birth, age + 1) - birthday(birth, age)).days for age in range(78, 85)]
    assert counts.index.tolist() == list(range(78, 85))
    days = (counts["exposure"] * lengths).tolist()
    assert days == pytest.approx([59, 365, 366, 365, 365, 365, 307])
    assert sum(days) == pytest.approx(2192)


@pytest.mark.parametrize(
    ("birth", "death", "age"),
    [
        ("1940-06-15", "2020-06-15", 80),
        ("1940-06-15", "2020-06-14", 79),
        ("1940-02-29", "2021-02-28", 80),
        ("1940-02-29", "2021-03-01", 81),
        ("1940-02-29", "2020-02-29", 80),
    ],
)
def test_a_death_on_a_birthday_belongs_to_the_new_age(birth, death, age):
    counts = by_age((birth, "2019-01-01", death, True))
    assert counts["deaths"].idxmax() == counts.index[-1] == age
    assert counts.loc[age, "exposure"] > 0


@pytest.mark.parametrize(
    ("leaves", "died", "deaths"),
    [
        ("2021-12-31", True, 1),
        ("2022-01-01", True, 0),
        ("2030-05-05", False, 0),
        ("9999-12-31", False, 0),
        (None, False, 0),
    ],
)
def test_exposure_and_deaths_stop_with_the_last_day_of_the_study(leaves, died, deaths):
    counts = by_age(
        ("1950-01-01", "2010-03-03", leaves, died), start=date(2021, 1, 1), end=date(2021, 12, 31)
    )
    assert counts[["deaths", "exposure"]].to_dict("index") == {
        71: {"deaths": deaths, "exposure": 1}
    }


def test_a_death_on_the_day_of_entry_has_one_day_of_exposure():
    counts = by_age(("1950-01-01", "2021-05-05", "2021-05-05", True))
    assert counts.loc[71, ["deaths", "exposure"]].tolist() == pytest.approx([1, 1 / 365])


def test_records_outside_the_study_are_counted_and_deaths_only_is_seen_before_the_cut():
    checked = dated(
        ("1950-01-01", "2010-01-01", "2012-01-01", True),
        ("1950-01-01", "2010-01-01", "2025-01-01", True),
        start=date(2015, 1, 1),
        end=date(2020, 1, 1),
    )
    assert checked.table["died"].tolist() == [False]
    assert checked.notes[-1].endswith("left out: 1.")
    assert checked.warnings == (DEATHS_ONLY,)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            ("1950-01-01", "2020-01-02", "2020-01-01", False),
            "line 2: the life leaves on 2020-01-01",
        ),
        (("2050-01-01", "2020-01-01", "2021-01-01", False), "line 2: .* before its birth"),
        ((None, "2020-01-01", "2021-01-01", False), "line 2: the date of birth is missing"),
        (("1950-01-01", "2020-01-01", None, False), "line 2: the date of exit is missing"),
        (("1950-01-01", "2020-01-01", "9999-12-31", False), "line 2: .* until 9999-12-31"),
    ],
)
def test_impossible_dates_are_named(row, message):
    with pytest.raises(MortflowError, match=message):
        dated(row)


def test_a_study_that_misses_every_record_says_when_the_records_are():
    with pytest.raises(MortflowError, match="first entry is on 2010-01-01"):
        dated(("1950-01-01", "2010-01-01", "2012-01-01", False), start=date(2015, 1, 1))
