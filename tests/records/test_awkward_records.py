"""Files of records that could be misread. Each gives its right result, a warning or a refusal."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from reference import DATA, needs_data

LIMIT = ("--estimators", "product_limit")
WHOLE = "entry,exit,died\n" + "70,80,1\n" * 10 + "70,81,1\n" * 18 + "70,82,1\n" * 36
WHOLE += "70,83,0\n" * 36
FOLLOW_UP = "age,futime,death\n" + "".join(
    f"{70 + n},{400 + 230 * n},{int(n % 3 > 0)}\n" for n in range(9)
)
CODES = "entry,exit,status\n70,72.5,1\n70,73,2\n71,72.2,3\n71,74.5,1\n"
REGISTER = "cohort,entry,exit,latest_exit\n1890,105,106.5,125\n1890,105,108,125\n1905,105,106,110\n"


@pytest.fixture
def run(mortflow, tmp_path):
    def on(text, *options, command="rates"):
        (tmp_path / "lives.csv").write_text(text)
        chosen = LIMIT if command == "rates" else ()
        return mortflow(command, tmp_path / "lives.csv", *chosen, *options)

    return on


def q(outcome):
    return outcome.table.set_index("age")["q"].round(9)


def advised(outcome):
    """Each set of flags that the message offers."""
    return [shlex.split(flags) for flags in re.findall(r"\((--[^()]+)\)", outcome.err)]


def test_whole_ages_are_warned_of_and_as_ages_last_birthday_keep_their_deaths(run):
    unasked = run(WHOLE)
    assert "a death at 82 counts at age 81" in unasked.err
    last_birthday, exact = advised(unasked)
    assert q(run(WHOLE, *last_birthday))[[79, 80, 81, 82]].tolist() == [0, 0.1, 0.2, 0.5]
    assert q(run(WHOLE, *exact))[[79, 80, 81]].tolist() == [0.1, 0.2, 0.5]
    assert "warning" not in run(WHOLE, *exact).err


@pytest.mark.parametrize("columns", [("entry", "exit"), ("exit",), ("entry",)])
def test_ages_last_birthday_give_the_rates_of_the_exact_ages(run, columns):
    random = np.random.default_rng(1)
    entry = random.uniform(80, 83, 20_000)
    death, leaves = entry + random.exponential(4, len(entry)), random.uniform(83, 93, len(entry))
    exact = pd.DataFrame(
        {"entry": entry, "exit": np.minimum(death, leaves), "died": death < leaves}
    )
    whole = exact.assign(**{name: np.floor(exact[name]) for name in columns})
    found = q(run(whole.to_csv(index=False), "--whole-ages", "last_birthday"))
    assert found[[81, 82, 83]].tolist() == pytest.approx([1 - np.exp(-1 / 4)] * 3, rel=0.05)


def test_rounding_error_breaks_no_tie_and_crosses_no_birthday(run):
    others = "80,80.6,0\n80,81,0\n80,81,0\n"
    assert q(run(f"entry,exit,died\n80.2,80.60000000000001,1\n{others}"))[80] == 0.25
    late = q(
        run("entry,exit,died\n80,81.00000000000001,1\n80.00000000000001,80.99999999999999,0\n")
    )
    assert late.to_dict() == {80: 0.5}


@pytest.mark.parametrize(
    ("spells", "message"),
    [
        ("A7,80,80.5,1\nA7,80,80.5,1", "has the spell from age 80 to 80.5 twice"),
        ("A7,80,80.5,1\nA7,81,82,1", "dies twice"),
        ("A7,80,82,0\nA7,81,83,0", "enters at age 81, while another of its spells runs to 82"),
        ("A7,80,81,1\nA7,81,83,0", "enters at age 81, after dying"),
    ],
)
def test_impossible_spells_of_one_person_name_the_id(run, spells, message):
    outcome = run(f"id,entry,exit,died\n{spells}\nB,80,81,0\n")
    assert outcome.status == 2
    assert f'line 3: the id "A7" {message}' in outcome.err


def test_spells_may_follow_one_another_and_ids_may_restart_in_each_population(run):
    text = "country,id,entry,exit,died\nA,1,80,80.5,0\nA,1,80.5,81,1\nB,1,80,81,0\nB,,80,81,0\n"
    assert q(run(text + "B,,80,81,0\n"))[80] == 0.25


def test_a_day_shared_by_two_spells_is_counted_once(run):
    text = "id,birth,entry,exit,died\n1,1940-01-01,2021-01-01,2021-06-30,0\n"
    table = run(text + "1,1940-01-01,2021-06-30,2021-12-31,0\n").table
    assert table["exposure"].tolist() == pytest.approx([1], abs=1e-6)


@pytest.mark.parametrize(
    "placeholder", ["9999-12-31", "2999-01-01", "2099-12-31", "1900-01-01", "0000-00-00"]
)
def test_a_placeholder_for_the_date_of_death_is_no_death(run, placeholder):
    text = f"birth,entry,death_date\n1940-01-01,2020-01-01,{placeholder}\n"
    text += "1940-01-01,2020-01-01,2020-07-01\n"
    assert advised(run(text)) == [["--end"]]
    assert q(run(text, "--end", "2020-12-31")).to_dict() == {80: 0.5}


def test_a_death_without_a_date_is_not_cured_by_the_end_of_the_study(run):
    outcome = run("birth,entry,exit,died\n1940-01-01,2020-01-01,9999-12-31,1\n")
    assert "the death has no date" in outcome.err
    assert advised(outcome) == []


def test_a_lone_birth_on_the_first_day_of_1900_is_doubted(run):
    text = "birth,entry,exit,died\n1900-01-01,2020-01-01,2020-12-31,0\n"
    assert "unknown date" in run(text + "1940-03-01,2020-01-01,2020-12-31,0\n").err


def test_a_lone_early_death_does_not_end_a_life_table_in_silence(run):
    text = "entry,exit,died\n40.2,40.6,1\n" + "60,61.5,0\n61,63.5,1\n60,64.5,1\n" * 4
    warned = run(text, command="lifetable")
    assert "12 of 13 lives lie beyond it" in warned.err
    later = run(text, *advised(warned)[0], command="lifetable")
    assert later.table["age"].iloc[0] == 60
    assert "beyond it" not in later.err


def test_following_the_advice_reads_ages_in_years_with_follow_up_in_days(run):
    (entry,) = advised(run(FOLLOW_UP))
    (unit,) = advised(run(FOLLOW_UP, *entry))
    assert (entry, unit) == (["--columns", "entry=age"], ["--duration-unit", "days"])
    table = run(FOLLOW_UP, *entry, *unit).table
    assert (table["age"].min(), table["age"].max(), table["deaths"].sum()) == (70, 84, 6)
    assert table["exposure"].sum() == pytest.approx(32.5, abs=0.05)
    assert unit in advised(run(FOLLOW_UP, *entry, "--unit", "days"))


def test_a_unit_in_a_column_name_is_not_passed_over(run):
    text = "entry,follow-up (months),died\n60.5,18,1\n61.5,6,0\n"
    (unit,) = advised(run(text))
    assert run(text, *unit).table["exposure"].sum() == 2


def test_status_codes_are_listed_and_none_is_assumed(run):
    assert advised(run(CODES)) == [["--status-codes", "1=?,2=?,3=?"]]
    assert run(CODES, "--status-codes", "1=died,2=alive,3=died").table["deaths"].sum() == 3
    assert run(CODES, "--status-codes", "1=censored,2=dead,3=alive").table["deaths"].sum() == 1
    assert run(CODES, "--status-codes", "2=died,3=died").status == 2


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("entry,exit,died\n29220,29585,1\n", ["--unit days"]),
        ("entry,exit,died\n70.5,999,0\n71,999,0\n71,75.5,1\n", []),
        ("entry,exit,died\n1990.5,1995.2,1\n", []),
        ("birth,entry,exit,died\n14670,43466,43657,0\n", ["--dates serial"]),
        ("birth,entry,exit,died\n1940,2020-01-01,2020-06-01,0\n", []),
        ("entry,time,died\n70,3,1\n72,1.5,0\n", ["--columns duration=time"]),
        ("entry,time,died\n70,73,1\n72,81.5,0\n", ["--columns exit=time"]),
        ("entry,exit,died\n70,3,1\n72,1.5,0\n1,2,0\n", []),
        ("entry,exit,died\n70,69.5,1\n72,73.5,0\n", ["--drop-invalid"]),
        ("entry,exit,died\n70,,0\n72,73.5,1\n", []),
        ("entry,exit,died\n,,1\n72,73.5,0\n", ["--drop-invalid"]),
    ],
)
def test_a_refusal_offers_only_what_fits_the_values_and_that_works(run, text, offered):
    outcome = run(text)
    assert outcome.status == 2
    assert list(map(" ".join, advised(outcome))) == offered
    for flags in advised(outcome):
        assert run(text, *flags).table["age"].between(70, 81).all()


def test_rows_are_not_dropped_where_that_would_bias_the_rates(run):
    for rows in ("70,3,1\n72,1.5,0\n1,2,0\n", "70,,0\n72,73.5,1\n"):
        assert run(f"entry,exit,died\n{rows}", "--drop-invalid").status == 2


def test_a_body_weight_is_not_taken_for_lives_in_silence(run):
    text = "entry,exit,died,weight\n70,71.5,1,82.5\n70,72,0,64\n"
    assert run(text, *advised(run(text))[0]).table["deaths"].sum() == 1


def test_a_death_at_the_age_of_entry_counts_in_that_year_of_age(run):
    assert q(run("entry,exit,died\n80,80,1\n80,81.5,0\n80,81,0\n80,81,0\n"))[80] == 0.25


@pytest.mark.parametrize("command", ["rates", "lifetable"])
def test_rates_are_not_counted_from_a_register_that_is_cut_short(run, command):
    refused = run(REGISTER, command=command)
    assert refused.status == 2
    assert advised(refused) == [["--cohorts", "1890-1904"]]
    assert run(REGISTER, *advised(refused)[0], command=command).status == 0


@needs_data
def test_the_serum_free_light_chain_study(mortflow):
    flags = ("--columns", "entry=age", "--duration-unit", "days", *LIMIT)
    outcome = mortflow("rates", DATA / "offices" / "flchain.csv", *flags)
    assert outcome.table["deaths"].sum() == 2169
    assert outcome.table["exposure"].sum() == pytest.approx(78_924, abs=0.5)
    assert "very age of entry, which are counted: 3." in outcome.err
