"""PX and JSON-stat from offices other than the CSO, and deaths joined to a population."""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from invented_files import Cube, life_table_cube, read_source, written

from mortflow.errors import MortflowError
from mortflow.reports.bibliography import entries
from mortflow.sources.px.statistics import factor, statistic

RATES = {"Year": ["2020"], "Sex": ["Males"], "Age": ["0", "1", "2"], "Statistic": ["qx"]}
QX = [0.01, 0.2, 0.5]


def px(values=QX, statements="", **dimensions):
    text = Cube(RATES | dimensions, values, code="LT01").px()
    return text.replace("STUB=", f"{statements}\nSTUB=")


@pytest.fixture
def read(tmp_path):
    def dataset(*contents, **options):
        paths = [written(tmp_path / str(at), content) for at, content in enumerate(contents)]
        return read_source("px", path=paths, **options)

    return dataset


@pytest.mark.parametrize(
    ("source", "population", "citations", "title"),
    [
        ("NISRA", "Northern Ireland", ("nisra",), "Northern Ireland Statistics"),
        ("Central Statistics Office, Ireland", "Ireland", ("cso",), "Central Statistics Office"),
        ("Central Statistics Office of Utopia", "unnamed", (), "Central Statistics Office of Ut"),
        ("", "unnamed", (), "LT01"),
    ],
)
def test_a_table_is_cited_to_the_office_that_it_names(read, source, population, citations, title):
    dataset = read(px(statements=f'SOURCE="{source}";'))
    assert (dataset.table["population"][0], dataset.about.citations) == (population, citations)
    assert dataset.about.title.startswith(title)
    assert set(citations) <= set(entries())


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.removesuffix(";") + "\n",
        lambda text: text.replace("0.01 0.2 ", "0.01;\n0.2;\n"),
        lambda text: text.replace("0.01 0.2 ", "0.01,\t0.2,") + "\n# the end",
        lambda text: text.replace('VALUES("Age")=', 'VALUES ("Age") = '),
    ],
)
def test_the_ways_of_writing_px_give_one_table(read, change):
    assert read(change(px())).table["qx"].tolist() == QX


def test_a_last_value_that_may_be_cut_short_is_refused(read):
    with pytest.raises(MortflowError, match="cut short"):
        read(px([0.011, 0.222, 0.555]).removesuffix("5;"))


@pytest.mark.parametrize("encoding", ["cp1257", "utf-8", "utf-16"])
def test_the_code_page_holds_unless_the_file_is_unicode(read, encoding):
    text = px(statements='CODEPAGE="windows-1257";', Region=["Šiaulių"])
    assert read(text.encode(encoding)).table["population"][0] == "Šiaulių"


def test_a_nordic_table_is_read_in_its_english_labels(read):
    dataset = read(
        'LANGUAGE="fi";SOURCE="Tilastokeskus";SOURCE[en]="Statistics Finland";\n'
        'STUB="Vuosi","Ikä";STUB[en]="Year","Age";HEADING="Tiedot";HEADING[en]="Information";\n'
        'VALUES("Vuosi")="2020";VALUES("Ikä")="99","100-";VALUES("Tiedot")="a","b";\n'
        'VALUES[en]("Year")="2016-2020";VALUES[en]("Age")="99","100 -";\n'
        'VALUES[en]("Information")="Probability of death, per mille","Life expectancy, years";\n'
        "DATA=350.5 2.1 1000 1.9;"
    )
    found = dataset.table[["population", "year", "width", "qx", "ex"]].to_numpy().tolist()
    assert found == [["Finland", 2016, 1, 0.3505, 2.1], ["Finland", 2016, np.inf, 1, 1.9]]


@pytest.mark.parametrize(
    ("words", "name", "scale"),
    [
        ("Probability of death at age x (per 1 000) (qx)", "qx", 1e-3),
        ("Probabilities of dying, ‰", "qx", 1e-3),
        ("qx (%)", "qx", 1e-2),
        ("Death rate per 100,000", "mx", 1e-5),
        ("Survivors of 100,000 born alive", "lx", 1),
        ("Person-years lived between exact age (Lx)", "Lx", 1),
        ("Population estimates from 1926", "exposure", 1),
        ("Population on 1 January", "exposure", 1),
        ("Population Estimates (Persons in April) (Thousand)", "exposure", 1e3),
        ("Population change", None, 1),
        ("Deaths per 100,000", None, 1),
        ("Margin of error of the death probability (qx)", None, 1),
    ],
)
def test_a_label_gives_the_statistic_and_its_scale(words, name, scale):
    assert (statistic(words), factor(name, words)) == (name, pytest.approx(scale))


def test_a_unit_stated_apart_from_the_label_is_applied(read):
    table = json.loads(Cube(RATES, [10, 200, 500]).jsonstat2())
    table["dimension"]["STATISTIC"]["category"]["unit"] = {"k0": {"base": "per 1,000"}}
    for text in (json.dumps(table), px([10, 200, 500], 'UNITS("qx")="per thousand";')):
        assert read(text).table["qx"].tolist() == QX


def test_ireland_is_one_country_among_others_outside_the_cso(read):
    shape = {
        "Time frequency": ["Annual"],
        "Geopolitical entity": ["Ireland", "Malta"],
        "Time": ["2020"],
        "Age class": ["Less than 1 year", "From 1 to 4 years", "Open-ended age class"],
        "Indicator": ["Age specific death rate (Mx)"],
    }
    table = json.loads(Cube(shape, QX * 2).jsonstat2()) | {"source": "ESTAT"}
    found = read(json.dumps(table)).table
    assert found["population"].unique().tolist() == ["Ireland", "Malta"]
    assert found[["age", "width"]].head(3).to_numpy().tolist() == [[0, 1], [1, 4], [5, np.inf]]


def counts(name, values):
    return px(list(values.values()), Age=list(values), Statistic=[name])


def test_deaths_beyond_the_populations_open_age_are_summed_into_it(read):
    deaths = {"Total": 28, "97": 8, "98": 7, "99": 6, "100": 4, "101+": 2, "100+": 6, "Unknown": 1}
    people = {"97 - 98 years": 60, "99 years and over": 30}
    dataset = read(counts("Deaths Occurring", deaths), counts("Population", people))
    found = dataset.table[["age", "width", "deaths", "exposure"]].to_numpy().tolist()
    assert found == [[97, 2, 15, 60], [99, np.inf, 12, 30]]
    assert dataset.about.warnings == (
        "People of unknown age are left out, which may bias the rates.",
    )


def test_a_folder_of_the_csos_deaths_and_population_needs_no_setting(tmp_path, mortflow):
    for name, label in (("VSA35", "Deaths Occurring"), ("PEA11", "Population estimates from 1926")):
        values = [3, 4] if name == "VSA35" else [10, 8]
        cube = Cube(
            RATES | {"Age": ["98 years", "99 years and over"], "Statistic": [label]}, values
        )
        written(tmp_path / f"{name}.csv", cube.csv_codes())
    written(tmp_path / "notes.txt", "Downloaded in May.")
    table = mortflow("lifetable", tmp_path).table
    assert table["population"][0] == "Ireland"
    assert table[["deaths", "exposure"]].head(2).to_numpy().tolist() == [[3, 10], [4, 8]]


def test_a_group_with_a_missing_part_is_not_summed(read):
    deaths = counts("Deaths", {"98": 7, "99": 6, "100": np.nan, "101+": 2})
    dataset = read(deaths, counts("Population", {"98": 30, "99+": 30}))
    assert dataset.table["age"].tolist() == [98]
    assert "Some ages are left out" in dataset.about.warnings[0]


def test_advice_for_another_office_does_not_speak_of_ireland(read):
    with pytest.raises(MortflowError, match="in English") as caught:
        read(px(Statistic=["Dödsrisker"]))
    assert "VSA32" not in str(caught.value)


def properties(count):
    return settings(max_examples=count, suppress_health_check=[HealthCheck.function_scoped_fixture])


LABELS = {
    "Age": ["0", "1", "1-4", "0-4", "5+", "Total", "Unknown", "Open-ended age class", "x", ""],
    "Sex": ["Male", "Female", "Total", "Other"],
    "Year": ["2020", "2019-2021", "2020Q1"],
    "Year of birth": ["1900"],
    "Statistic": ["qx", "lx", "Ix", "dx", "Lx", "mx, per 1,000", "Deaths", "Population", "Milk"],
    "Region": ["Total", "North", "State", ""],
    "Unit": ["Number", "Thousand"],
}
shapes = st.fixed_dictionaries(
    {
        name: st.lists(st.sampled_from(LABELS[name]), min_size=1, max_size=3)
        for name in ("Age", "Statistic")
    },
    optional={
        name: st.lists(st.sampled_from(labels), min_size=1, max_size=2, unique=True)
        for name, labels in LABELS.items()
        if name not in ("Age", "Statistic")
    },
)


@pytest.mark.parametrize("form", ["px", "jsonstat2"])
@properties(30)
@given(shape=shapes, values=st.lists(st.sampled_from([0, 0.5, 1, 7, -1, np.nan]), min_size=1))
def test_any_table_ends_in_data_or_a_message(read, form, shape, values):
    cube = Cube(shape, np.resize(values, [len(labels) for labels in shape.values()]))
    with suppress(MortflowError):
        table = read(getattr(cube, form)()).table
        assert len(table) and table["age"].between(0, 150).all()


anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)


@properties(40)
@given(data=st.data(), value=anything)
def test_any_part_of_json_stat_replaced_ends_in_data_or_a_message(read, data, value):
    part = table = json.loads(life_table_cube().jsonstat2()) | {"source": "CSO"}
    while True:
        key = data.draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if not isinstance(part[key], dict | list) or not data.draw(st.integers(0, 3)):
            break
        part = part[key]
    part[key] = value
    with suppress(MortflowError):
        assert len(read(json.dumps(table)).table)
