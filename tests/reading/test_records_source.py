import datetime
from pathlib import Path

import pandas as pd
import pytest
from reference import DATA, needs_data

from mortflow.sources.any_file import read_any

AGES = "entry,exit,died\n80,81,yes\n80,83,no\n81,83,no\n"
LIVES = [
    (datetime.date(1940, 2, 29), datetime.date(2019, 1, 1), datetime.date(2024, 12, 31), "no"),
    (datetime.date(1935, 5, 3), datetime.date(2019, 3, 4), datetime.date(2021, 5, 3), "yes"),
]


def dated(style):
    rows = [",".join([*(f'"{day:{style}}"' for day in life[:3]), life[3]]) for life in LIVES]
    return "\n".join(["Date of birth,Entry date,Exit date,Died", *rows])


def spells(dataset):
    return dataset.table[["entry", "exit", "died"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "text",
    [
        AGES,
        "Members\n\nAge at entry;Age at exit;Status\n80,0;81;Dead\n80;83;alive\n81;83;Withdrawn\n",
        "enter stop event\n80 81 TRUE\n80 83 FALSE\n81 83 FALSE\n",
        "id,entry,exit,died\na,80,81,1.0\nb,80,83,0.0\nc,81,83,0.0\nTotal,241,247,1\n",
        "entry,duration,died\n80,1,1\n80,3,0\n81,2,0\n",
    ],
)
def test_records_with_ages(read, text):
    assert spells(read(text)) == [[80, 81, True], [80, 83, False], [81, 83, False]]


def test_records_convert_to_counts(read):
    dataset = read(AGES, as_counts=True)
    assert dataset.kind == "counts"
    assert dataset.table[["deaths", "exposure"]].to_numpy().tolist() == [[1, 2], [0, 2], [0, 2]]


def test_the_input_must_say_whether_a_column_is_an_age_or_a_duration(read, refusal):
    text = "entry,time,died\n20,45,1\n"
    assert "`columns: {duration: time}` (--columns duration=time)" in refusal(text)
    assert spells(read(text, columns={"duration": "time"})) == [[20, 65, True]]
    assert spells(read(text, columns={"exit": "time"})) == [[20, 45, True]]


def test_an_outcome_is_never_guessed(refusal):
    assert "--columns died=censored" in refusal(AGES.replace("died", "censored"))
    for outcome in ("2", "-1", "", "maybe"):
        assert 'line 2, column "died"' in refusal(AGES.replace("yes", outcome))


def test_a_column_that_may_be_a_weight_is_not_passed_over_in_silence(read):
    assert "--columns weight=count" in read("entry,exit,died,count\n80,81,0,9\n").about.warnings[0]


def test_a_last_record_is_not_mistaken_for_a_total(read):
    assert len(read("entry,exit,died,cover\n80,81,1,part\n80,82,0,total\n").table) == 2


def test_months_must_be_declared(read, refusal):
    text = "entry,exit,died\n960,978,0\n"
    assert "`unit: months` (--unit months)" in refusal(text)
    assert spells(read(text, unit="months")) == [[80, 81.5, False]]


def test_rows_that_run_backwards_or_have_no_length_are_named(read, refusal):
    text = AGES + "85,84,no\n82,82,no\n"
    assert "line 5: the life leaves at age 84" in refusal(text)
    backwards, instant = read(text, drop_invalid=True, whole_ages="exact").about.warnings
    assert backwards.endswith("exit before entry: line 5.")
    assert instant.endswith("equal to entry: line 6.")


def test_weights_planned_exits_and_groups_are_kept_but_not_names(read):
    rows = [f"Person {n},{'FM'[n % 2]},{'AB'[n % 2]},80,81,1,2.5,82" for n in range(30)]
    text = "\n".join(["name,gender,Plan,entry,exit,died,weight,planned exit", *rows])
    table = read(text, sex="male").table
    assert "name" not in table
    assert len(table) == 15
    assert table.iloc[0][["Plan", "weight", "planned_exit"]].tolist() == ["B", 2.5, 82]


@pytest.mark.parametrize(
    "style",
    ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d", "%d%b%Y", "%B %d, %Y", "%FT12:30Z"],
)
def test_every_spelling_of_dates_gives_the_same_ages(read, style):
    assert spells(read(dated(style))) == spells(read(dated("%F")))


def test_true_dates_and_declared_serial_numbers_give_the_same_ages(read, refusal):
    names, expected = ["birth", "entry", "exit", "died"], spells(read(dated("%F")))
    assert spells(read({"S": [names, *LIVES]})) == expected
    assert spells(read(pd.DataFrame(LIVES, columns=names).to_parquet())) == expected
    assert spells(read_any(Path(__file__).with_name("invented_members.xls"), {})) == expected
    serials = {"S": [names, [14670, 43466, 45657, "no"], [12907, 43528, 44319, "yes"]]}
    assert "--dates serial" in refusal(serials)
    assert "--dates serial" in refusal(serials, end="2024-12-31")
    assert spells(read(serials, dates="serial")) == expected


def test_day_or_month_first_is_asked_when_no_date_shows_it(read, refusal):
    text = "birth,entry,exit,died\n01/01/1940,02/03/2020,02/03/2021,0\n"
    message = refusal(text)
    assert 'line 2, column "entry": "02/03/2020"' in message
    assert "`dates: day_first` (--dates day_first)" in message
    assert spells(read(text, dates="day_first"))[0][0] == pytest.approx(80 + 61 / 366)
    assert spells(read(text, dates="month_first"))[0][0] == pytest.approx(80 + 33 / 366)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("12/31/2024", "day first"), ("31/12/24", "two digits"), ("2023-02-29", "is not a date")],
)
def test_a_date_out_of_step_is_named(refusal, cell, cause):
    message = refusal(dated("%d/%m/%Y").replace("31/12/2024", cell))
    assert f'line 2, column "Exit date": "{cell}"' in message
    assert cause in message


def test_a_leap_day_birth_has_2192_days_over_ages_78_to_84(read):
    text = "birth,entry,exit,died\n1940-02-29,2010-06-01,,no\n"
    dataset = read(text, start="2019-01-01", end="2024-12-31", as_counts=True)
    assert dataset.table["age"].tolist() == list(range(78, 85))
    days_in_year_of_age = [365, 365, 366, 365, 365, 365, 366]
    assert dataset.table["exposure"] @ days_in_year_of_age == pytest.approx(2192)
    assert "29 February" in dataset.about.notes[0]
    assert spells(read(text, years="2019-2024")) == spells(read(dated("%F"), cohorts=1940))


def test_a_death_on_a_birthday_counts_at_the_new_age_unless_the_study_has_ended(read):
    counts = read(dated("%F"), cohorts=1935, as_counts=True).table
    assert counts.loc[counts["deaths"] == 1, "age"].tolist() == [86]
    assert spells(read(dated("%F"), cohorts=1935, end="2021-05-02"))[0][1:] == [86, False]


def test_a_date_of_death_stands_for_exit_and_outcome(read):
    text = "dob,entry,date of death\n1940-02-29,2019-01-01,\n1935-05-03,2019-03-04,2021-05-03\n"
    assert spells(read(text, end="2024-12-31")) == spells(read(dated("%F")))


def test_dates_and_ages_do_not_mix(refusal):
    assert "records give ages" in refusal(AGES, start="2019-01-01")
    assert "date of birth" in refusal("entry,exit,died\n2019-01-01,2020-01-01,1\n")


@needs_data
def test_real_records():
    options = {"columns": {"died": "cens"}, "unit": "months", "drop_invalid": True}
    channing = read_any(DATA / "individual/channing.csv", options)
    assert len(channing.table) == 462 - 1 - 4
    assert "line 435" in channing.about.warnings[0]
    oldmort = read_any(DATA / "individual/oldmort.csv", {}).table
    assert (len(oldmort), oldmort["died"].sum()) == (6495, 1971)
