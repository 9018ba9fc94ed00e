"""A refusal, `inspect`, and the command that it prints: three steps read each of these shapes."""

import shlex

import pytest
import yaml

from mortflow.sources.registry import source_reader, source_settings

AGES = range(95, 100)
MALE, FEMALE = [0.3, 0.35, 0.4, 0.5, 1], [0.25, 0.3, 0.35, 0.45, 1]
BY_AGE = list(zip(AGES, MALE, FEMALE, strict=True))
BOTH = {"female": 2.3039, "male": 2.0645}


def lines(head, form):
    return head + "".join(form.format(*row) + "\n" for row in BY_AGE)


SHAPES = {
    "sexes side by side": (
        {
            "Sheet": [
                ["Utopia, Males", "", "", "Utopia, Females"],
                ["age", "qx", "", "age", "qx"],
                *([age, male, "", age, female] for age, male, female in BY_AGE),
            ]
        },
        BOTH,
    ),
    "second block": ("x,qx,,x,qx\n95,0.3,,98,0.5\n96,0.35,,99,1\n97,0.4,,,\n", {"total": 2.0645}),
    "measures stacked": (
        lines(",,2031,2031\nIndicator,Age Group,Male,Female\n", "nqx - chance,{},{},{}")
        + lines("", "npx - other,{},{},{}"),
        BOTH,
    ),
    "flag columns": (
        lines(
            "Tafel;;;;\n;männlich;;weiblich;\n;R [q(x)];;R [q(x)];\n"
            ";Wert;Wert;Wert;Wert\n2031/33;;;;\n",
            "{} Jahre;{};e;{};e",
        ).replace(".", ","),
        BOTH,
    ),
    "a cell like a header": (lines("sex,kind,age,smooth\n", "m,qx,{},{}"), {"male": 2.0645}),
    "two groupings": (
        "region,class,age,qx\n"
        + "".join(lines("", f"{r},low,{{0}},{{1}}\n{r},high,{{0}},{{1}}") for r in "NS"),
        {"total": 2.0645},
    ),
    "ages across": ("Sex,q95,q96,q97,q98,q99\nM,.3,.35,.4,.5,1\nF,.25,.3,.35,.45,1\n", BOTH),
    "unnamed rates": (
        lines("T Männer,,,T Frauen,,\nAlter,A1,A2,Alter,A1,A2\n", "{0},{1},{1},{0},{2},{2}"),
        BOTH,
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_three_commands_read_it(save, mortflow, shape):
    content, expected = SHAPES[shape]
    path = save(content)
    assert f"mortflow inspect {path}" in mortflow("lifetable", path).err
    report = mortflow("inspect", path).out
    command = report.splitlines()[-1]
    table = mortflow(*shlex.split(command)[1:]).table
    first = table[table["age"] == 95]
    assert dict(zip(first["sex"], first["ex"], strict=True)) == pytest.approx(expected, abs=1e-4)
    (block,) = yaml.safe_load(report.split("\n\n")[-2])["datasets"].values()
    pasted = source_reader("table").read(source_settings("table").model_validate(block))
    assert pasted.table["qx"].tolist() == pytest.approx(table["qx"].tolist())


def test_it_shows_addresses_parts_and_what_was_left_out(save, mortflow):
    path = save("A title\nage,deaths,exposure,by\x1b[2J\n80,6,100,x\n81,7,90,y\nTotal,13,190,\n")
    report = mortflow("inspect", path).out
    words = [" ".join(line.split()) for line in report.splitlines()]
    assert {"| A | B | C | D", "3 | 80 | 6 | 100 | x", "C exposure exposure"} <= set(words)
    assert "note: Left out as a total: line 5." in words
    assert "\x1b" not in report


def test_a_choice_that_the_numbers_leave_open_is_left_to_the_user(save, mortflow):
    report = mortflow("inspect", save("age,rate\n80,0.06\n81,0.07\n")).out
    assert all(text in report for text in ("Choice 2 of 2", "mx=rate", "qx=rate"))


def test_records_and_publishers_files_and_hopeless_ones(save, mortflow):
    report = mortflow("inspect", save("entry,exit,died\n80,81.5,1\n80.5,82,0\n")).out
    assert "2 records with one death" in report
    assert "source: records" in report
    path = save("Year, Age,Triangle,Cohort, Population,  Deaths\n1970,80,1,1890,100,5\n")
    assert "source: kannisto_thatcher" in mortflow("inspect", path).out
    assert "--cells A6:F107" in mortflow("inspect", save("a,b\nc,d\n")).out
    assert mortflow("inspect", path.with_name("absent")).status == 2


def test_a_lone_heading_gives_the_sex_and_a_footer_may_stand_left_of_the_ages(read):
    assert set(read({"S": [["Age", "", "Males"], ["x", "", "lx"], [95, "", 9]]}).table["sex"]) == {
        "male"
    }
    text = '"Notes"\t"Age"\tDeaths\tPopulation\n\t"85+"\t60\t300\n"---"\n"Made up"\n"Not real"\n'
    assert read(text, columns={"exposure": "Population"}).table["exposure"].tolist() == [300]


def test_a_refused_files_columns_are_not_called_unused(save, mortflow):
    path = save("Sex,Date of birth,Joined,Exit date,Status\nF,1930-01-01,2015-01-01,2016-03-08,1\n")
    report = mortflow("inspect", path).out
    assert "Refused" in report
    assert "Sex not yet read" in " ".join(report.split())
    assert "not used" not in report
