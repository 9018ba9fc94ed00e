"""Slips in records that leave every row valid. Each is named, and its advice gives the truth."""

import re

import numpy as np
import pandas as pd
import pytest
from reference import DATA, needs_data

from mortflow.errors import MortflowError
from mortflow.sources.any_file import read_any

RANDOM = np.random.default_rng(2)
ENTRY = RANDOM.uniform(60, 90, 1500)
DEATH = 10 * np.log(np.exp(ENTRY / 10) + RANDOM.exponential(4000, len(ENTRY)))
EXIT = np.minimum(DEATH, ENTRY + RANDOM.uniform(1, 6, len(ENTRY)))
DIED = (EXIT == DEATH) * 1
TIME = EXIT - ENTRY
SEEN = DEATH - ENTRY < 0.9


def day(years):
    return (np.datetime64("2015-01-01") + (years * 365.25).astype(int)).astype(str)


DATED = {"dob": day(-ENTRY), "entry": "2015-01-01"}
DEAD = DEATH - ENTRY < 4.99
DOD = np.where(DEAD, day(DEATH - ENTRY), "")
END = {"end": "2019-12-31"}


@pytest.fixture
def read(tmp_path):
    def of(columns, /, **options):
        pd.DataFrame(columns).to_csv(tmp_path / "lives.csv", index=False)
        return read_any(tmp_path / "lives.csv", options)

    return of


def level(dataset):
    """Deaths over those expected under the law that the lives were drawn from."""
    lives = dataset.table
    return (
        lives["died"].sum()
        * 4000
        / (np.exp(lives["exit"] / 10) - np.exp(lives["entry"] / 10)).sum()
    )


TRUE_LEVEL = DIED.sum() * 4000 / (np.exp(EXIT / 10) - np.exp(ENTRY / 10)).sum()


@pytest.mark.parametrize(
    ("columns", "advice", "options"),
    [
        (
            {"entry": ENTRY, "exit": EXIT, "status": 1 - DIED},
            "--status-codes 0=died,1=alive",
            {"status_codes": {"0": "died", "1": "alive"}},
        ),
        (
            {"start": 0, "stop": TIME, "event": DIED, "age": ENTRY},
            "--columns entry=age,duration=stop",
            {"columns": {"entry": "age", "duration": "stop"}},
        ),
        (
            {"entry": ENTRY // 1, "exit": EXIT, "died": DIED},
            "--whole-ages last_birthday",
            {"whole_ages": "last_birthday"},
        ),
        (
            {
                "entry": ENTRY,
                "exit": np.where(DIED, np.maximum(EXIT // 1, ENTRY), EXIT),
                "died": DIED,
            },
            "--whole-ages last_birthday",
            {"whole_ages": "last_birthday"},
        ),
        (
            {"entry": ENTRY, "duration": TIME // 1, "died": DIED},
            "--whole-durations completed",
            {"whole_durations": "completed"},
        ),
    ],
)
def test_a_slip_is_named_and_its_advice_gives_the_true_rates(read, columns, advice, options):
    (warning,) = [text for text in read(columns).about.warnings if "zero length" not in text]
    assert advice in warning
    mended = read(columns, **options)
    assert mended.about.warnings == ()
    assert level(mended) == pytest.approx(TRUE_LEVEL, rel=0.02)


def test_a_follow_up_that_ends_on_a_whole_duration_is_not_lengthened(read):
    lives = {
        "entry": ENTRY,
        "duration": np.minimum(DEATH - ENTRY, 3) // 1,
        "died": DEATH < ENTRY + 3,
    }
    table = read(lives, whole_durations="completed").table
    assert (table["exit"] - table["entry"]).max() == pytest.approx(3)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (
            {"entry": ENTRY, "duration": 12 * np.minimum(DEATH - ENTRY, 0.9), "died": SEEN},
            "--duration-unit months",
        ),
        ({"entry": ENTRY, "exit": np.where(DIED, EXIT, 99), "died": DIED}, "leave at age 99"),
        ({"start": 0, "stop": TIME, "event": DIED}, "times since the start of follow-up"),
        ({"entry": 0, "exit": EXIT, "died": DIED}, "Every life enters at birth"),
        (DATED | {"exit": np.where(DEAD, DOD, "2030-12-31"), "died": DEAD}, "--end 2019-12-"),
        (DATED | {"dod": np.where(DEAD, DOD, "2030-12-31")}, "placeholder for the living"),
    ],
)
def test_unlikely_rates_are_warned_of_unless_any_are_meant(read, columns, cause):
    assert cause in " ".join(read(columns).about.warnings)
    assert cause not in " ".join(read(columns, any_rates=True).about.warnings)


def test_a_study_that_outlasts_its_deaths_at_either_end_is_doubted(read):
    assert read(DATED | {"dod": DOD}, **END).about.warnings == ()
    assert "Nobody dies after" in read(DATED | {"dod": DOD}, end="2021-12-31").about.warnings[0]
    early = read(DATED | {"dod": DOD, "entry": "2010-01-01"}, **END)
    assert re.search("--start 2015-01-", early.about.warnings[0])


def test_deaths_dated_by_the_year_leave_no_doubtful_gap(read):
    mid_year = [text and f"{text[:4]}-07-01" for text in DOD]
    assert read(DATED | {"dod": mid_year}, **END).about.warnings == ()


@pytest.mark.parametrize("placeholder", ["1970-01-01", "1940-06-15"])
def test_a_date_of_birth_that_too_many_share_is_doubted(read, placeholder):
    births = np.where(np.arange(len(ENTRY)) % 20, DATED["dob"], placeholder)
    (warning,) = read(DATED | {"dob": births, "dod": DOD}, **END).about.warnings
    assert f"{placeholder}, far commoner" in warning


def test_an_early_placeholder_for_the_date_of_death_is_not_blamed_on_swapped_columns(read):
    assert (
        read(DATED | {"dod": np.where(DEAD, DOD, "1970-01-01")}, **END).table["died"].sum()
        == DEAD.sum()
    )
    with pytest.raises(MortflowError, match="looks like a placeholder"):
        read(DATED | {"dod": np.where(DEAD, DOD, "1999-09-09")}, drop_invalid=True, **END)


@needs_data
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("individual/oldmort.csv", {}),
        ("individual/channing.csv", {"columns": {"died": "cens"}, "unit": "months"}),
        ("offices/flchain.csv", {"columns": {"entry": "age"}, "duration_unit": "days"}),
    ],
)
def test_real_lives_are_not_doubted(name, options):
    warnings = read_any(DATA / name, options | {"drop_invalid": True}).about.warnings
    assert not re.search("any_rates|whole_durations", " ".join(warnings))
