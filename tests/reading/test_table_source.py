from math import inf

import pytest

from mortflow.bundle import PUBLISHED
from mortflow.cli.main import main
from mortflow.errors import MortflowError
from mortflow.sources.table import reader as source
from mortflow.sources.table.settings import Settings
from mortflow.tables.checks import COUNTS, LIFE_TABLE


def by_age(ages):
    return "age;mx\n" + "".join(f"{age};0.01\n" for age in ages.split(","))


def test_the_printed_1893_table_reads_as_it_is():
    dataset = source.read(Settings(source="table", path=PUBLISHED / "ssdi1893-life-table.csv"))
    table = dataset.table
    assert table["alive"][0] == table["deaths"].sum() == 601_059
    assert table.iloc[-1][["age", "width", "deaths"]].tolist() == [110, inf, 86]
    assert (dataset.about.notes, dataset.about.warnings) == ((), ())


def test_a_publishers_file_is_sent_to_its_own_source(save):
    path = save("Year, Age,Triangle,Cohort, Population,  Deaths\n1970,80,1,1890,100,5\n")
    with pytest.raises(MortflowError, match="source: kannisto_thatcher"):
        source.read(Settings(source="table", path=path))


@pytest.mark.parametrize(
    ("names", "meanings"),
    [
        ("Dx,Nx", "deaths,alive"),
        ("Dx,Ex", "deaths,exposure"),
        ("dx,ex", "deaths,exposure"),
        ("DX,EX", "deaths,exposure"),
        ("Dx,Ex,mx", "deaths,exposure,-"),
        ("deaths,alive,ex", "deaths,alive,-"),
        ("Total deaths,Mid-year population", "deaths,exposure"),
        ("q(x),l(x),d(x),L(x),T(x),e(x)", "qx,lx,dx,Lx,Tx,ex"),
        ("QX,LX,DX,LX,TX,EX", "qx,lx,dx,Lx,Tx,ex"),
        ("Qx,Lx,Dx,Lx,Tx,Ex", "qx,lx,dx,Lx,Tx,ex"),
        ("nMx,nqx,nLx", "mx,qx,Lx"),
        ("Lx,lx", "Lx,lx"),
        ("lx,dx,Ex", "lx,dx,ex"),
        ("survivors", "lx"),
        ("m", "mx"),
    ],
)
def test_symbols_take_the_meaning_that_their_company_gives(read, names, meanings):
    values = [index / 10 for index in range(1, names.count(",") + 2)]
    row = read(f"age,{names}\n80,{','.join(map(str, values))}\n").table.iloc[0]
    expected = {n: v for n, v in zip(meanings.split(","), values, strict=True) if n != "-"}
    assert {name: row[name] for name in (*COUNTS, *LIFE_TABLE) if name in row} == expected


def test_lx_that_falls_by_the_deaths_is_the_number_alive(read):
    assert read("age,lx,Dx\n80,100,20\n81,80,30\n").table["alive"].tolist() == [100, 80]
    assert read("age,lx,deaths\n80,100,7\n81,80,9\n").kind == "life_table"


@pytest.mark.parametrize("columns", [{"exposure": "population"}, {"Population": "exposure"}])
def test_a_population_column_must_be_declared_lives_or_years(read, refusal, columns):
    text = "age,deaths,Population\n80,5,100\n81,6,90\n"
    message = refusal(text)
    assert "`columns: {exposure: Population}` (--columns exposure=Population)" in message
    assert "--columns alive=Population" in message
    table = read(text, columns=columns).table
    assert (table["exposure"].tolist(), set(table["population"])) == ([100, 90], {"unnamed"})


def test_numbers_that_stay_the_same_over_ages_name_a_population(read):
    rows = "".join(f"{code},{age},0.1\n" for code in (208, 372, 752) for age in (80, 81))
    assert set(read("population,age,qx\n" + rows).table["population"]) == {"208", "372", "752"}


def test_any_name_can_be_mapped(read, refusal):
    text = "Tabelle 1\nLebensjahr;Tote;Lebende\n80;5;100\n"
    assert '"Lebensjahr", "Tote", "Lebende"' in refusal(text)
    columns = {"age": "lebensjahr", "deaths": "Tote", "alive": "Lebende"}
    assert read(text, columns=columns).table["alive"].tolist() == [100]
    assert 'no column "Tot"' in refusal(text, columns=columns | {"deaths": "Tot"})
    assert 'Did you mean "deaths"' in refusal(text, columns={"death": "Tote"})


def test_more_deaths_than_lives_names_the_line(refusal):
    message = refusal("age,deaths,alive\n93,1,2\n92,412,398\n")
    assert "line 3: 412 deaths but only 398 alive at age 92" in message


def test_sexes_in_code_need_their_meaning(read, refusal):
    text = "sex,age,qx\n1,80,0.2\n2,80,0.1\n"
    assert "--sex-codes" in refusal(text)
    assert "--sex-codes" in refusal(text.replace("\n1,", "\nH,").replace("\n2,", "\nM,"))
    table = read(text, sex_codes={1: "male", 2: "female"}).table
    assert dict(zip(table["sex"], table["qx"], strict=True)) == {"female": 0.1, "male": 0.2}


@pytest.mark.parametrize("name", ["mx", "qx"])
def test_rates_per_thousand_must_be_declared(read, refusal, name):
    text = f"age,{name}\n80,55.5\n81,62\n"
    assert "`per: 1000` (--per 1000)" in refusal(text)
    assert read(text, per=1000).table[name].tolist() == [0.0555, 0.062]


def test_a_per_cent_sign_is_never_ignored(read, refusal):
    assert read("age,qx\n30,0.5%\n31,2 %\n").table["qx"].tolist() == [0.005, 0.02]
    assert '"qx (%)"' in refusal("age,qx (%)\n30,0.1\n31,0.2\n")


@pytest.mark.parametrize(
    ("ages", "widths"),
    [
        ("80,81,82", [1, 1, 1]),
        ("0,1,5,10,15", [1, 4, 5, 5, inf]),
        ("0,1,5,15,25,35+", [1, 4, 10, 10, 10, inf]),
        ("60,65,70", [5, 5, inf]),
        ("Under 1,1-4,5 to 9,10–24,25 and over", [1, 4, 5, 15, inf]),
        ("<1 year,1-4 years,≥5", [1, 4, inf]),
        ("0-1,1-5,5-10,10+", [1, 4, 5, inf]),
        ("Y_LT5,Y5-9,Y_GE10", [5, 5, inf]),
        ("80,81,82-84,85 or older", [1, 1, 3, inf]),
    ],
)
def test_widths_follow_from_the_labels_or_the_steps(read, ages, widths):
    assert read(by_age(ages)).table["width"].tolist() == widths


@pytest.mark.parametrize(
    ("ages", "missing"),
    [
        ("80,81,83,84", 82),
        ("80,81,82,84", 83),
        ("80,82,83", 81),
        ("80,82", 81),
        ("78,79,80,85,86", 81),
        ("0,1,5,10,20,25", 15),
        ("60,65,70,80", 75),
        ("0,5-9,10-14", 1),
        ("80-84,90-94", 85),
    ],
)
def test_a_missing_age_is_not_taken_for_a_wider_group(save, capsys, ages, missing):
    assert main(["lifetable", str(save(by_age(ages)))]) == 2
    assert f"age {missing} is missing" in capsys.readouterr().err


def test_irregular_groups_are_read_when_declared(read, refusal):
    assert "--uneven-ages" in refusal(by_age("0,3,10,12+"))
    assert read(by_age("0,3,10,12+"), uneven_ages=True).table["width"].tolist() == [3, 7, 2, inf]
    assert read("age,width,mx\n0,3,.1\n3,7,.1\n10,inf,.1\n").table["width"].tolist() == [3, 7, inf]


def test_a_last_group_that_leaves_survivors_is_not_open(read):
    assert read("age,qx\n60,0.1\n65,0.2\n70,0.3\n").table["width"].tolist() == [5, 5, 5]


def test_a_repeated_age_names_both_lines_and_the_ways_out(read, refusal):
    text = "region,age,deaths,exposure\nN,80,1,10\nN,81,2,20\nS,80,3,30\nS,81,4,40\n"
    message = refusal(text)
    assert "line 4: age 80 appears twice for all lives, here and in line 2" in message
    assert "--columns population=region" in message
    assert "--sum-repeats" in message
    assert set(read(text, columns={"population": "region"}).table["population"]) == {"N", "S"}
    summed = read(text, sum_repeats=True).table
    assert summed[["deaths", "exposure"]].to_numpy().tolist() == [[4, 40], [6, 60]]


def test_a_cohort_beside_its_calendar_years_is_one_schedule(read):
    table = read("cohort,year,age,qx\n1900,1980,80,.1\n1900,1981,81,.2\n").table
    assert "year" not in table
    assert set(table["cohort"]) == {1900}


class TestDeathsAlone:
    def test_they_are_a_cohort_only_when_the_user_says_so(self, read, refusal):
        text = "sex,age,deaths\nf,102,1\nf,100,6\nm,100,2\nf,101,3\n"
        assert "`extinct: true` (--extinct)" in refusal(text)
        assert read(text, extinct=True).table["alive"].tolist() == [10, 4, 1, 2]
        assert read(text, extinct=True, ages="100-101").table["alive"].tolist() == [10, 4, 2]

    def test_a_living_cohort_is_refused(self, read, refusal):
        text = "cohort,age,deaths\n1940,80,900\n1940,81,950\n"
        assert "born 1940 still had 950 deaths at 81" in refusal(text, extinct=True)
        assert read(text.replace(",81,", ",81+,"), extinct=True).table["alive"][0] == 1850

    def test_a_period_or_a_gap_cannot_be_summed(self, refusal):
        assert "only a cohort" in refusal("year,age,deaths\n2000,100,2\n", extinct=True)
        gap = "age,deaths\n100,3\n101,\n102,1\n"
        assert "line 3: the deaths are missing" in refusal(gap, extinct=True)


class TestWideSheets:
    YEARS = "Age,2000,2001\n60,0.01,0.03\n61,0.02,0.04\n"

    @pytest.mark.parametrize("header", ["Age,2000,2001", ",X2000,X2001", "Age,Year,\n,2000,2001"])
    def test_years_across_need_to_be_told_their_values(self, read, refusal, header):
        text = self.YEARS.replace("Age,2000,2001", header)
        assert "`values: mx` (--values mx)" in refusal(text)
        table = read(text, values="mx").table
        assert table["year"].tolist() == [2000, 2000, 2001, 2001]
        assert table["mx"].tolist() == [0.01, 0.02, 0.03, 0.04]

    def test_cohorts_across_may_end_at_different_ages(self, read):
        text = "age,1890,1891\n100,3,2\n101,1,\n"
        table = read(text, values="deaths", across="cohort", extinct=True).table
        assert table[["cohort", "alive"]].to_numpy().tolist() == [[1890, 4], [1890, 1], [1891, 2]]

    def test_a_total_row_that_adds_up_the_ages_too_is_left_out(self, read):
        text = "population,age,deaths,exposure\nA,80,3,50\nA,81,4,40\nTotal,161,7,90\n"
        assert read(text).table["deaths"].tolist() == [3, 4]

    def test_the_total_of_both_sexes_is_used_only_when_asked_for(self, read):
        text = "age,Males,Females,Both sexes\n80,0.3,0.1,0.2\n"
        assert read(text, values="qx").table["qx"].tolist() == [0.1, 0.3]
        assert read(text, values="qx", sex="total").table["qx"].tolist() == [0.2]

    @pytest.mark.parametrize(
        "header",
        [
            "age,deaths_m,exposure_m,deaths_f,exposure_f",
            "age,Male deaths,Exposure (males),Female deaths,Exposure (females)",
            "age,Men,,Women,\n,Dx,Ex,Dx,Ex",
            ",Men,,Women,\nage,deaths,exposure,deaths,exposure",
            "age,Deaths,Exposure,Deaths,Exposure\n,M,M,F,F",
        ],
    )
    def test_a_block_of_columns_for_each_sex(self, read, header):
        table = read(f"{header}\n80,1,10,2,20\n").table
        rows = table[["sex", "deaths", "exposure"]].to_numpy().tolist()
        assert rows == [["female", 2, 20], ["male", 1, 10]]

    def test_two_tables_side_by_side(self, read):
        table = read("Males,,,Females,\nage,qx,,age,qx\n80,0.2,,80,0.1\n").table
        assert table[["sex", "qx"]].to_numpy().tolist() == [["female", 0.1], ["male", 0.2]]

    def test_deaths_and_exposure_side_by_side_with_years_across(self, read):
        table = read("age,Deaths,,Exposure,\n,2000,2001,2000,2001\n80,1,2,10,20\n").table
        rows = table[["year", "deaths", "exposure"]].to_numpy().tolist()
        assert rows == [[2000, 1, 10], [2001, 2, 20]]

    def test_a_fault_is_placed_in_its_own_column(self, refusal):
        assert 'line 3, column "2001"' in refusal(self.YEARS.replace("0.04", "-1"), values="mx")
