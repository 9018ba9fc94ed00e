import gzip
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from invented_files import death_record, read_source, written

from mortflow.bundle import PUBLISHED
from mortflow.errors import MortflowError
from mortflow.sources.death_master_file import record_format as dmf_records

PRINTED = PUBLISHED / "ssdi1893-queries-1973.csv"


def invented_lives(count=3000):
    random = np.random.default_rng(1893)
    years = np.append(1973 + random.binomial(40, 0.3, count), [1973, 1973, 2003, 2004, 2006, 2011])
    months, days = random.integers(1, 13, (2, len(years))), random.integers(1, 29, (2, len(years)))
    columns = (values.tolist() for values in (months[0], days[0], years, months[1], days[1]))
    return [((1893, m, d), tuple(died)) for m, d, *died in zip(*columns, strict=True)]


LIVES = invented_lives()


def records(lives):
    return "".join(death_record(900_000_000 + at, *life) for at, life in enumerate(lives))


def from_records(tmp_path, text, **settings):
    return read_source("death_master_file", path=written(tmp_path / "dmf", text), **settings)


@pytest.fixture
def answers(mortflow):
    found = Counter(
        (str(birth), died[0], str(death))
        for born, died in LIVES
        for birth in ("all", born[1])
        for death in ("all", died[1])
    )
    queries = mortflow("queries", 1893).table
    asked = queries[["birth_month", "death_year", "death_month"]].itertuples(index=False)
    return queries.assign(count=[found[tuple(query)] for query in asked])


def test_the_built_in_cohort_has_601059_lives_and_an_open_end():
    table = read_source("builtin").table
    assert table["alive"][0] == table["deaths"].sum() == 601_059
    assert table[["age", "width", "deaths"]].iloc[-1].tolist() == [110, np.inf, 86]


def test_the_printed_queries_add_up_as_in_the_thesis(mortflow):
    (tally,) = mortflow("queries", "--check", PRINTED).table.to_numpy().tolist()
    assert tally == [1893, 1973, 24_079, 23_431, 4_432, 51_942]


def test_the_listed_queries_are_those_of_the_thesis(mortflow):
    queries = mortflow("queries", 1893).table
    sizes = queries.groupby("death_year").size()
    assert sizes.to_dict() == {year: 55 if year < 2004 else 13 for year in range(1973, 2012)}
    printed = pd.read_csv(PRINTED).drop(columns="count")
    pd.testing.assert_frame_equal(queries.head(55).drop(columns="count"), printed)


def test_records_give_the_same_counts_as_the_queries_answered_from_them(tmp_path, answers):
    path = written(tmp_path / "queries.csv", answers.sample(frac=1, random_state=0).to_csv())
    by_queries = read_source("ssdi_queries", path=path).table
    by_records = from_records(tmp_path, records(LIVES), birth_month="drop").table
    pd.testing.assert_frame_equal(by_queries, by_records)
    ages = [d[0] - b[0] - (d[1] < b[1]) for b, d in LIVES if d[1] != b[1]]
    assert by_queries["alive"][0] == sum(age >= by_queries["age"][0] for age in ages)
    assert by_queries["deaths"].iloc[-1] == sum(age >= 110 for age in ages) > 0


def test_with_days_each_death_falls_at_its_age_last_birthday(tmp_path, monkeypatch):
    monkeypatch.setattr(dmf_records, "_BLOCK", 50_000)
    ages = Counter(min(d[0] - b[0] - (d[1:] < b[1:]), 110) for b, d in LIVES)
    table = from_records(tmp_path, gzip.compress(records(LIVES).encode())).table
    assert table["deaths"].tolist() == [ages[age] for age in table["age"]]
    assert table["alive"][0] == sum(count for age, count in ages.items() if age >= 80)


def test_an_unknown_day_in_the_birth_month_counts_half_on_each_side(tmp_path):
    lives = [
        ((1893, 5, 9), (1983, 5, 0)),
        ((1893, 5, 9), (1984, 5, 9)),
        ((1893, 0, 0), (1983, 5, 1)),
    ]
    dataset = from_records(tmp_path, records(lives), covers="1973-2011")
    assert dataset.table.set_index("age")["deaths"].to_dict() == {89: 0.5, 90: 0.5, 91: 1}
    assert "impossible date: 1." in dataset.about.notes[1]


def test_updates_change_and_delete_earlier_records(tmp_path):
    born = (1893, 1, 1)
    first = "".join(death_record(number, born, (1983, 6, 1)) for number in (1, 2, 3))
    update = death_record(1, born, (1984, 6, 1), "C") + death_record(2, born, (1983, 6, 1), "D")
    update += death_record(4, born, (1985, 6, 1), "A")
    paths = [written(tmp_path / "base", first), written(tmp_path / "update", update)]
    table = read_source("death_master_file", path=paths, covers="1973-2011").table
    assert table.set_index("age")["deaths"].to_dict() == {90: 1, 91: 1, 92: 1}


def test_a_fall_in_coverage_after_2011_is_reported_with_counts_by_year(tmp_path):
    counts = {2009: 100, 2010: 100, 2011: 100, 2012: 25, 2013: 25}
    lives = [((1903, 1, 1), (year, 6, 1)) for year, n in counts.items() for _ in range(n)]
    warning, withdrawn = from_records(tmp_path, records(lives)).about.warnings
    assert "300 of 350 deaths fall in 2002 to 2011" in withdrawn
    assert "50 of 350 deaths fall after 2011" in warning
    assert "2011: 100, 2012: 25, 2013: 25" in warning


@pytest.mark.parametrize("line", [0, 7])
@pytest.mark.parametrize(
    "damage", [lambda text: text[:70] + "\n", lambda text: text[:70] + "X" + text[71:]]
)
def test_no_message_shows_a_name_or_number(tmp_path, mortflow, line, damage):
    lines = records(LIVES[:9]).splitlines(keepends=True)
    lines[line] = damage(lines[line])
    outcome = mortflow("compare", written(tmp_path / "dmf", "".join(lines)))
    assert outcome.status == 2
    assert f"line {line + 1}: this is not a Death Master File record" in outcome.err
    assert "INVENTED" not in outcome.err and "90000000" not in outcome.err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1893,all,1973,all,51942", "1893,all,1973,all,51943", "add up to 51,942, but the total"),
        ("1893,3,1973,2,431\n", "", "birth month 3, death month 2 is missing"),
        ("1893,3,1973,2,431", "1893,3,1973,2,9431", "for birth month 3 the months of death"),
        ("1893,3,1973,2,431", "1893,3,1973,2,", r"line 10.*not a count"),
        ("1893,3,1973,2,431", "1893,3,1973,1,431", r"line 10.*earlier row"),
        ("1893,3,1973,2,431", "1893,3,1973,13,431", r"line 10.*not a month"),
    ],
)
def test_wrong_answers_are_found(tmp_path, old, new, cause):
    path = written(tmp_path / "queries.csv", PRINTED.read_text().replace(old, new))
    with pytest.raises(MortflowError, match=cause):
        read_source("ssdi_queries", path=path)


@pytest.mark.parametrize(
    ("years", "cause"), [([1980], "missing for 1980"), (range(1999, 2012), "still alive")]
)
def test_unanswered_years_give_no_table(tmp_path, answers, years, cause):
    path = written(tmp_path / "queries.csv", answers[~answers["death_year"].isin(years)].to_csv())
    with pytest.raises(MortflowError, match=cause):
        read_source("ssdi_queries", path=path)


def test_trimmed_and_blank_lines_change_nothing(tmp_path):
    text = records(LIVES[-50:])
    edited = "".join(line.strip() + "\r\n \r\n" for line in text.splitlines())
    expected = from_records(tmp_path, text).table
    pd.testing.assert_frame_equal(from_records(tmp_path, edited).table, expected)
