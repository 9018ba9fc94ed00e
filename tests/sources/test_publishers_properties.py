"""Each publisher's format round-trips, and when damaged raises only the project's own error."""

from contextlib import suppress

import invented_files as invented
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from invented_files import read_source, written

from mortflow.config.fields import Bounds
from mortflow.config.source import Selection
from mortflow.errors import MortflowError
from mortflow.sources.detection import detect, read_published
from mortflow.sources.ssdi_queries.reader import list_queries

RATES = [0.01, 0.2, 0.5]
SHORT = invented.triangles(2000, 2005).query("age >= 105")
LIFE_TABLE_ROWS = [
    [2000, 0, 0.01, 0.01, 0.1, 1000, 10, 991, 50491, 50.49],
    [2000, "1+", 0.02, 1.0, 50.0, 990, 990, 49500, 49500, 50.0],
]
# One death a year, of someone born in January who died in a later month.
ANSWERS = ([1, 1] + [0] * 53) * 2 + [1] + [0] * 12
SAMPLES = {
    "hmd/lexis": invented.hmd_lexis(SHORT),
    "hmd/squares": invented.hmd_squares(SHORT),
    "hmd/rates": invented.hmd_squares(SHORT, "Death rates (cohort 1x1), "),
    "hmd/table": invented.hmd_file(
        "Life tables (period 5x1), Males", "Year Age mx qx ax lx dx Lx Tx ex", LIFE_TABLE_ROWS
    ),
    "kannisto_thatcher/": invented.kannisto_thatcher(SHORT),
    "ssdi_queries/": list_queries(1893, Bounds(2002, 2004))
    .assign(count=ANSWERS)
    .to_csv(index=False),
    "death_master_file/": "".join(
        invented.death_record(year, (1893, 3, 4), (year, 7, 1)) for year in (1973, 1990, 2004)
    ),
    "soa/": invented.xtbml("Abridged 2000 Males", {0: 0.1, 1: 0.1}, {5: 0.1, 10: 1}),
    "ssa/": invented.ssa_file(RATES),
    "un/prospects": invented.prospects_file(RATES),
    "un/models": invented.MODEL_TABLES,
} | {
    f"{'cso' if 'csv' in form else 'px'}/{form}": getattr(invented.life_table_cube(), form)()
    for form in invented.CSO_FORMATS
}

PIECES = [
    "",
    "\n",
    " ",
    ",",
    '"',
    ".",
    "-",
    "9",
    "0",
    "x",
    "é",
    "٣",
    "1e999",
    "nan",
    "\0",
    "{",
    ";",
]
edits = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 1, 3, 40, 10**6]), st.sampled_from(PIECES)),
    min_size=1,
    max_size=3,
)
rates = st.lists(st.integers(1, 999_999).map(lambda n: n / 1e6), min_size=3, max_size=8)


def examples(count):
    return settings(max_examples=count, suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.mark.parametrize("name", SAMPLES)
def test_the_format_is_recognised_whatever_the_name_and_encoding(tmp_path, name):
    source = name.partition("/")[0]
    assert detect(written(tmp_path / "data", SAMPLES[name])) == source
    windows = SAMPLES[name].replace("\r", "").replace("\n", "\r\n").encode("utf-16")
    assert detect(written(tmp_path / "mxF", windows)) == source
    assert len(read_source(source, path=tmp_path / "mxF").table) >= 2


@pytest.mark.parametrize(
    "text",
    [
        "age,deaths,alive\n80,1,2\n",
        "Year Age Female Male Total\n2000 0 1 1 2\n",
        "country_code,name,age,deaths,exposure\n1,a,0,1,2\n",
        "id,entry,exit,died,statistic\n123456789,80,81,1,2\n",
    ],
)
def test_a_users_own_table_is_left_to_the_general_reader(tmp_path, text):
    assert read_published(written(tmp_path / "data", text), Selection()) is None


@pytest.mark.parametrize("name", SAMPLES)
@examples(6)
@given(edits=edits)
def test_damage_raises_only_the_projects_error(tmp_path, name, edits):
    text = SAMPLES[name]
    for share, length, piece in edits:
        at = int(share * len(text))
        text = text[:at] + piece + text[at + length :]
    with suppress(MortflowError):
        table = read_source(name.partition("/")[0], path=written(tmp_path / "mxF", text)).table
        assert len(table) and table["age"].between(0, 150).all()


WRITERS = {
    "soa": (lambda qx: invented.xtbml("Males", dict(enumerate(qx))), "qx"),
    "ssa": (lambda qx: invented.ssa_file(qx, "Males"), "qx"),
    "un": (invented.prospects_file, "mx"),
    "hmd": (
        lambda mx: invented.hmd_file(
            "Death rates (period 1x1), ",
            "Year Age Female Male Total",
            [[2000, age, ".", f"{m:.6f}", "."] for age, m in enumerate(mx)],
        ),
        "mx",
    ),
} | {
    form: (lambda qx, form=form: getattr(invented.life_table_cube(qx), form)(), "qx")
    for form in invented.CSO_FORMATS
}


@pytest.mark.parametrize("name", WRITERS)
@examples(3)
@given(values=rates)
def test_rates_come_back_as_written(tmp_path, name, values):
    write, column = WRITERS[name]
    dataset = read_published(written(tmp_path / "mxM", write(values)), Selection(sex="male"))
    np.testing.assert_allclose(dataset.table[column][: len(values)], values, rtol=1e-15)


@pytest.mark.parametrize("write", [invented.hmd_lexis, invented.kannisto_thatcher])
@examples(3)
@given(seed=st.integers(0, 10**6))
def test_deaths_come_back_as_written(tmp_path, write, seed):
    deaths = invented.triangles(1975, 2005, seed)
    path = written(tmp_path / "fdenma.txt", write(deaths))
    table = read_published(path, Selection(sex="female")).table
    expected = deaths[deaths["cohort"] == 1895].groupby("age")["female"].sum()
    assert table["deaths"].tolist() == np.trim_zeros(expected.tolist(), "b")
