"""Each parser reads back what was written, and on damage raises only the project's own error."""

import datetime
import gzip
import io
from contextlib import suppress
from math import inf

import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from mortflow.errors import MortflowError
from mortflow.sources.records.columns import deaths
from mortflow.sources.tabular.ages import age_labels, interval
from mortflow.sources.tabular.dates import dates
from mortflow.sources.tabular.delimited import regular_grid, split
from mortflow.sources.tabular.grid import grid_of
from mortflow.sources.tabular.keys import years
from mortflow.sources.tabular.names import labels, sexes
from mortflow.sources.tabular.numbers import numbers
from mortflow.sources.tabular.sheet import Sheet

with_files = settings(
    suppress_health_check=[HealthCheck.function_scoped_fixture],
    max_examples=5,
    phases=[Phase.generate],  # shrinking a file takes minutes
)


def column(texts, decimal=None):
    return Sheet("test", ["x"], pd.DataFrame({0: texts}, dtype="str"), decimal=decimal).column(0)


def workbook(table):
    buffer = io.BytesIO()
    table.to_excel(buffer, index=False)
    return buffer.getvalue()


WRITERS = {
    "csv": lambda table: table.to_csv(index=False).encode(),
    "continental": lambda table: table.to_csv(index=False, sep=";", decimal=",").encode("utf-16"),
    "gzipped tsv": lambda table: gzip.compress(table.to_csv(sep="\t").encode(), mtime=0),
    "aligned": lambda table: table.to_string(index=False).encode(),
    "workbook": workbook,
    "parquet": lambda table: table.to_parquet(),
}
COUNTS = pd.DataFrame({"sex": "male", "age": ["80", "81", "82+"], "deaths": 5, "alive": 90.5})
RECORDS = pd.DataFrame(
    {"birth": "1940-02-29", "entry": "2019-01-01", "exit": "2020-05-06", "died": [0, 1]}
)
quarters = st.integers(0, 10**7).map(lambda count: count / 4)


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from([".", ".,", ". ", ".'", ",", ",.", ",\xa0"]),
)
def test_numbers_round_trip_or_ask_for_the_mark(digits, places, marks):
    values = [digit / 10**places for digit in digits]
    style = str.maketrans({".": marks[0], ",": marks[1:]})
    texts = [f"{value:,.{places}f}".translate(style) for value in values]
    assert numbers(column(texts, {".": "point", ",": "comma"}[marks[0]])).tolist() == values
    try:
        assert numbers(column(texts)).tolist() == values
    except MortflowError as error:
        assert "--decimal" in error.remedy


@given(st.integers(0, 120), st.integers(2, 20))
def test_age_labels_round_trip(age, width):
    for form in ("{}-{}", "{} – {} years", "Aged {} to {}"):
        assert interval(form.format(age, age + width - 1)) == (age, width)
    for form in ("{}+", "{} and over", ">= {}", "{} yrs or more"):
        assert interval(form.format(age)) == (age, inf)
    assert interval(f"[{age},{age + width})") == (age, width)
    assert interval(f"Under {width}") == (0, width)


@given(
    st.lists(st.dates(datetime.date(1700, 1, 1), datetime.date(2150, 1, 1)), min_size=1),
    st.sampled_from(["%F", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y", "%Y%m%d", "%d.%m.%Y %H:%M"]),
)
def test_dates_round_trip_or_ask_for_the_order(days, style):
    try:
        assert dates([column([f"{day:{style}}" for day in days])])[0].dt.date.tolist() == days
    except MortflowError as error:
        assert "--dates day_first" in error.remedy
        assert all(day.day <= 12 for day in days)


@pytest.mark.parametrize(
    "parse",
    [numbers, age_labels, sexes, labels, years, deaths, lambda c: dates([c], "serial"), dates],
)
@given(st.lists(st.text("0129.,-+/ eE:%Jan²٣") | st.text(max_size=8), min_size=1, max_size=3))
def test_any_text_is_parsed_or_refused(parse, texts):
    with suppress(MortflowError):
        found = dates([column(texts)]) if parse is dates else parse(column(texts))
        assert len(found[0] if isinstance(found, list) else found) == len(texts)


@settings(max_examples=50)
@given(st.lists(st.tuples(*[st.sampled_from(["", "1", " a ", '"b,c"', 'd"e', '"f""', "NA"])] * 2)))
def test_the_fast_way_of_splitting_agrees_with_the_general_one(rows):
    text = "".join(f"{left},{right}\n" for left, right in [("x", "y"), *rows])
    fast = regular_grid(text, ",", 1, 2, "test")
    assert fast is not None or not rows or '"f""' in text
    if fast is not None:
        general = grid_of(list(split(text, ",", "test"))[1:], "test")
        assert fast.to_dict() == general.to_dict()


@pytest.mark.parametrize("form", WRITERS)
@with_files
@given(rows=st.lists(st.tuples(quarters, quarters), min_size=1, max_size=6), data=st.data())
def test_counts_round_trip_in_any_row_order(read, form, rows, data):
    table = pd.DataFrame(rows, columns=["deaths", "exposure"]).assign(age=range(len(rows)))
    shuffled = table.iloc[data.draw(st.permutations(range(len(rows))))]
    if form == "aligned":
        shuffled = shuffled.astype(str)
    found = read(WRITERS[form](shuffled), any_rates=True).table
    assert found[list(table)].to_numpy().tolist() == table.to_numpy().tolist()


@pytest.mark.parametrize("form", ["csv", "workbook", "parquet"])
@with_files
@given(name=st.from_regex(r'[a-zÀ-ÿ@<"$#*\\][a-z,;|"<>{}$ ]{0,12}[a-z]', fullmatch=True))
def test_a_label_stays_the_text_that_it_is(read, form, name):
    name = " ".join(name.split())
    table = pd.DataFrame({"population": name, "age": [80, 81], "qx": 0.5})
    assert read(WRITERS[form](table)).table["population"].tolist() == [name, name]


@pytest.mark.parametrize("form", WRITERS)
@settings(with_files, max_examples=8)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(read, form, data):
    sample = RECORDS if data.draw(st.booleans()) else COUNTS
    content = bytearray(WRITERS[form](sample))
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, 10_000)) % (len(content) + 1)
        junk = st.binary(max_size=3) | st.text(',;"\n -.0x', max_size=3).map(str.encode)
        content[start : start + data.draw(st.sampled_from([0, 1, 5, 10**6]))] = data.draw(junk)
    with suppress(MortflowError):
        assert not read(bytes(content)).table.empty
