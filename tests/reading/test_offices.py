"""Offices' formats are read with no flag. All but the real downloads are invented."""

import csv
import io
import re

import pytest
from reference import DATA, ROOT

from mortflow.sources.any_file import read_any
from mortflow.sources.offices.catalogue import OFFICES
from mortflow.sources.registry import source_reader
from mortflow.sources.table.settings import Settings

RATES = {80: (0.07, 0.05), 81: (0.08, 0.06)}


def by_age(form):
    return "".join(form.format(age, *rates) + "\n" for age, rates in RATES.items())


def wonder(groups, rows, *footer):
    names = "".join(f'\t"{name}"\t"{name} Code"' for name in groups)
    body = "".join(
        ("\t".join([f'"{mark}"', *(f'"{x}"\t"{x[:4]}"' for x in labels), deaths, people, "9.9"]))
        + "\n"
        for mark, *labels, deaths, people in rows
    )
    notes = "".join(f'"{line}"\n' for line in ("---", "Dataset: Invented", *footer, "---"))
    return f'"Notes"{names}\tDeaths\tPopulation\tCrude Rate\n{body}{notes}'


ONS_NAMES = "age,mx,qx,lx,dx,ex,,age,mx,qx,lx,dx,ex\n"
FILES = {
    "ons": '"National Life Tables, Utopia, based on data for the years 2031-2033"\n'
    + "Males,,,,,,,Females\n"
    + ONS_NAMES
    + by_age("{0},{1},{1},,,,,{0},{2},{2},,,"),
    "who_life_tables": ",,2031,2031\nIndicator,Age Group,Male,Female\n"
    + by_age("nqx - probability of dying between ages x and x+n,{} years,{},{}"),
    "destatis": "Tabelle: 12621-0001\nDeutschland;;;;\n;männlich;;weiblich;\n"
    + ";Risiko [q(x)];;Risiko [q(x)];\n2031/33;;;;\n"
    + by_age("{} Jahre;{};e;{};e").replace(".", ",")
    + "__________\n© Statistisches Bundesamt (Destatis)\nStand: 09.12.2035 / 13:47:06\n",
    "destatis in English": "Table: 12621-0001\nGermany;;\n;Male;Female\n"
    + ";Probability of death [q(x)];Probability of death [q(x)]\n2031/33;;\n"
    + by_age("{} years;{};{}"),
    "eurostat": "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2030 \t2031 \n"
    + by_age("A,PROBDEATH,M,Y{0},UT\t: \t{1} p\nA,PROBDEATH,F,Y{0},UT\t: c\t{2} ")
    + by_age("A,PROBSURV,M,Y{0},UT\t: \t0.9 ")
    + "A,PROBDEATH,M,Y_GE80,UT\t: \t: \n",
    "statistics_canada": "REF_DATE,GEO,DGUID,Age group,Sex,Element,UOM,VALUE,STATUS\n"
    + by_age(
        "2031/2033,Utopia,1,{0} years,Males,Death probability between age x and x+1 (qx),N,{1},\n"
        "2031/2033,Utopia,1,{0} years,Males,Margin of error (m.e.(qx)),N,0.001,\n"
        "2031/2033,Utopia,1,{0} years,Females,Death probability between age x and x+1 (qx),N,{2},"
    ),
    "wpp": "LocID,Location,Variant,Time,SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,px\n"
    + by_age(
        "1,Utopia,M,2031,1,Male,{0},{0},1,{1},{1},1\n1,Utopia,M,2031,2,Female,{0},{0},1,{2},{2},1"
    ),
}
FILES["cdc_wonder"] = wonder(
    ["Year", "Sex", "Single-Year Ages"],
    [
        ("", "2031", sex, f"{age} years", str(round(rate * 1000)), "1000")
        for age, rates in RATES.items()
        for sex, rate in zip(("Male", "Female"), rates, strict=True)
    ]
    + [("Total", "2031", "Male", "", "150", "2000")],
)


def resaved(text):
    """As it is, in UTF-16 with Windows' line ends, and through a spreadsheet in three ways."""
    separator = next(mark for mark in "\t;," if mark in text)
    rows = list(csv.reader(io.StringIO(text), delimiter=separator))
    rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    yield text
    yield text.replace("\n", "\r\n").encode("utf-16")
    yield {"Sheet1": rows}
    for mark in {",", ";"} - {separator}:
        saved = io.StringIO()
        csv.writer(saved, delimiter=mark).writerows(rows)
        yield saved.getvalue().encode("cp1252")


@pytest.mark.parametrize("name", FILES)
def test_it_is_read_and_cited_however_it_was_saved(read, name):
    for content in resaved(FILES[name]):
        dataset = read(content)
        table = dataset.table
        rates = table["qx"] if "qx" in table else table["deaths"] / table["exposure"]
        assert rates.tolist() == [0.05, 0.06, 0.07, 0.08]
        assert table["sex"].tolist() == ["female", "female", "male", "male"]
        assert set(table["year"]) == {2031}
        assert dataset.about.citations == (name.split()[0],)


def test_every_office_is_tried_and_has_its_reference():
    keys = re.findall(r"@\w+\{(\w+),", (ROOT / "workflow/report/sources.bib").read_text("utf-8"))
    assert {office.citation for office in OFFICES} <= set(keys) & set(FILES)


def test_every_sheet_of_the_ons_is_read_from_a_config(save):
    rows = list(csv.reader(io.StringIO(FILES["ons"])))
    worked = [[*row, "", "age" if "qx" in row else 5] if len(row) > 9 else row for row in rows]
    path = save({"Contents": [["Life tables"]], "2031-2033": rows, "2030-2032": worked})
    table = source_reader("table").read(Settings(source="table", path=path)).table
    assert (set(table["year"]), set(table["population"])) == ({2030, 2031}, {"Utopia"})


def test_a_table_that_only_resembles_an_offices_is_not_cited_to_it(read):
    text = FILES["who_life_tables"].replace("probability of dying between", "chance at")
    assert read(text, columns={"measure": "A"}).about.citations == ()


def test_destatis_periods_head_their_sections(read):
    text = FILES["destatis in English"] + "2032/34;;\n" + by_age("{} years;{};{}")
    assert read(text).table["year"].tolist() == [2031, 2031, 2032, 2032] * 2


def test_a_first_age_that_is_not_understood_is_not_taken_for_a_heading(refusal):
    assert '"achtzig" is not an age' in refusal(FILES["destatis"].replace("80 Jahre", "achtzig"))


class TestWonder:
    CAUSES = ("Ten-Year Age Groups", "ICD Chapter")
    ROWS = (("", "85+ years", "Neoplasms", "40", "1000"), ("", "85+ years", "Other", "90", "1000"))

    def counts(self, dataset):
        return dataset.table[["deaths", "exposure"]].to_numpy().tolist()

    def test_causes_are_summed_against_one_population_with_a_warning(self, read):
        dataset = read(wonder(self.CAUSES, self.ROWS))
        assert self.counts(dataset) == [[130, 1000]]
        assert "only some causes" in " ".join(dataset.about.warnings)

    def test_a_suppressed_cause_is_warned_of_and_a_total_includes_it(self, read):
        rows = [*self.ROWS, ("", "85+ years", "Rare", "Suppressed", "1000")]
        dataset = read(wonder(self.CAUSES, rows))
        assert self.counts(dataset) == [[130, 1000]]
        assert "suppressed" in " ".join(dataset.about.warnings)
        rows += [("Total", "85+ years", "", "137", "1000"), ("Total", "", "", "137", "1000")]
        assert self.counts(read(wonder(self.CAUSES, rows))) == [[137, 1000]]

    def test_the_query_names_the_people_and_shows_a_choice_of_causes(self, read):
        query = ("Gender: Female", "States: Utopia (99)", "Query Date: Nov 10, 2035 9:53:58 AM")
        rows = [("", "85+ years", "130", "1000")]
        dataset = read(wonder(["Age Group"], rows, *query))
        assert dataset.table[["population", "sex"]].iloc[0].tolist() == ["Utopia", "female"]
        assert (dataset.about.vintage, dataset.about.warnings) == ("Nov 10, 2035", ())
        chosen = read(wonder(["Age Group"], rows, "UCD - ICD-10 Codes: C00-C97"))
        assert "only some causes" in chosen.about.warnings[0]

    def test_a_rare_cause_is_warned_of_and_not_refused(self, read):
        rows = [("", "85+ years", "11", "9000000")]
        assert "all causes" in read(wonder(["Age Group"], rows)).about.warnings[0]

    def test_other_groupings_are_populations(self, read):
        rows = [("", state, "Asian", "85+ years", "130", "1000") for state in ("North", "South")]
        table = read(wonder(["State", "Race", "Age Group"], rows)).table
        assert table["population"].tolist() == ["North, Asian", "South, Asian"]

    def test_what_gives_no_rates_by_age_is_refused(self, refusal):
        assert "not grouped by age" in refusal(wonder(["State"], [("", "North", "9", "99")]))
        many = wonder(["Age Group", "MCD - ICD Chapter"], self.ROWS)
        assert "once for each" in refusal(many)


def test_eurostats_deaths_are_joined_to_its_populations_of_january(read, save):
    head = "freq,unit,sex,age,geo\\TIME_PERIOD\t2031 \t2032 \n"
    form = head + "A,NR,F,TOTAL,UT\t9\t9\nA,NR,F,Y80,UT\t{}\t{}\nA,NR,F,Y81,UT\t: \t: \n"
    form += "A,NR,F,Y_OPEN,UT\t{} e\t{}\n"
    people = save(form.format(100, 120, 300, 340), "people")
    table = read(form.format(6, 7, 40, 44), exposure_file=people, years=2031).table
    assert table[["age", "deaths", "exposure"]].to_numpy().tolist() == [[80, 6, 110], [81, 40, 320]]


@pytest.mark.slow
@pytest.mark.skipif(not (DATA / "offices").is_dir(), reason="needs the offices' own downloads")
@pytest.mark.parametrize(
    ("name", "words", "expected"),
    [
        ("ons_national_life_tables.xlsx", "--years 2018", [82.86, 79.04]),
        ("who_nigeria_2019.csv", "", [64.101, 61.195]),
        ("destatis_2022-2024.csv", "", [83.19, 78.47]),
        ("ibge_both_sexes.xlsx", "--per 1000", [76.793]),
        ("austria_yearly.ods", "--sheet 1947 --cells A9:G106", [59.44]),
    ],
)
def test_real_downloads_give_the_offices_life_expectancy(mortflow, name, words, expected):
    table = mortflow("lifetable", DATA / "offices" / name, *words.split()).table
    assert table["ex"][table["age"] == 0].tolist() == pytest.approx(expected, abs=0.006)


@pytest.mark.skipif(not (DATA / "offices").is_dir(), reason="needs the offices' own downloads")
def test_real_downloads_give_their_counts():
    def table(name, **settings):
        return read_any(DATA / "offices" / name, settings).table

    assert table("cdc_wonder_age_groups.txt")["deaths"].sum() == 44_910_832
    single = table("cdc_wonder_single_years.txt").set_index("age")
    assert single.loc[84, ["deaths", "exposure"]].tolist() == [72_426, 996_403]
    assert single["exposure"].loc[85:].isna().all()
    assert table("dav_2008t.csv", columns={"age": "A", "qx": "E"})["qx"][0] == 0.004562
