"""Tables that would give a wrong number, or lose a sex, if they were read as they first appear."""

import numpy as np
import pandas as pd
import pytest

import mortflow
from mortflow import MortflowWarning


def hazard(age, width=1):
    """The integral of a Gompertz hazard."""
    return 2e-4 * np.exp(0.1 * age) * np.expm1(0.1 * width) * 1.2


def causes(shares):
    lines = (
        f'"{cause}",{age},{share * deaths},5000'
        for cause, share in shares.items()
        for age, deaths in ((80, 3), (81, 4), (82, 5))
    )
    return "\n".join(["cause,age,deaths,exposure", *lines])


@pytest.mark.parametrize(
    "shares",
    [
        {"Cancer": 30, "Heart": 40, "Any cause": 100},
        {"Cancer": 30, "Heart": 40, "Toutes causes": 100},
        {"Cancer": 30, "Lung": 10, "Other": 70, "Alle": 100},
        {"C00-C97": 30, "Heart": 40, "A00-Y89": 100},
        {"C00-C97": 30, "C16": 4, "I00-I99": 70},
        {"Lung": 10, "Gut": 21, "Total cancers": 31, "Other": 69},
        {"Total cancers": 30, "Other": 70},
    ],
)
def test_each_death_is_counted_once(read, shares):
    data = read(causes(shares), sum_repeats=True)
    assert data.table["deaths"].tolist() == [300, 400, 500]
    assert not data.about.warnings


@pytest.mark.parametrize(
    "shares",
    [
        {"Circulatory, total": 50, "Cancer": 30, "Other": 20},
        {"Total natural causes": 90, "External": 10},
        {"Total": 10, "Cancer": 30, "Other": 25},
        {"Cancer": 31, "Lung": 10, "Gut": 21, "Other": 69},
    ],
)
def test_an_unclear_total_is_refused(refusal, shares):
    assert "not clear which rows" in refusal(causes(shares), sum_repeats=True)


def test_added_labels_are_listed_and_a_possible_total_is_warned_of(read):
    about = read(causes({"Cancer": 30, "Heart": 40, "Kaikki": 100}), sum_repeats=True).about
    assert 'Added up over "cause": "Cancer", "Heart", "Kaikki".' in about.notes
    assert "--where cause=Kaikki" in about.warnings[0]


@pytest.mark.parametrize("beside", [[], ["lx"], ["mx"]])
def test_single_years_at_every_fifth_age_are_not_groups(read, refusal, beside):
    age = np.arange(40, 100, 5)
    table = pd.DataFrame({"age": age, "lx": 1e5 * np.exp(-hazard(0, age))})

    def text(width):
        own = table.assign(qx=-np.expm1(-hazard(age, width)), mx=hazard(age, width) / width)
        return own[["age", "qx", *beside]].to_csv(index=False)

    assert "--constants width=1" in refusal(text(1))
    assert read(text(5)).table["width"].iloc[0] == 5
    assert read(text(1), constants={"width": 1}).table["width"].max() == 1


def test_rates_of_groups_are_not_offered_as_probabilities(refusal, read):
    rates = {f"{age}-{age + 4}": hazard(age, 5) / 5 for age in range(40, 90, 5)}
    for per in (1, 100_000):
        message = refusal("age,rate\n" + "".join(f"{a},{m * per}\n" for a, m in rates.items()))
        assert message.count("--columns") == message.count("--columns mx=rate") == 1
    rows = "".join(f"nMx - death rate,{age},{rate}\n" for age, rate in rates.items())
    table = read(f"what,age,value\n{rows}", columns={"measure": "what"}).table
    assert table["mx"].tolist() == pytest.approx(list(rates.values()))


@pytest.mark.parametrize(("last", "warned"), [("85,2800,14000", 1), ("85,560,4900", 0)])
def test_a_last_age_that_leaps_may_be_open(read, last, warned):
    about = read(f"age,deaths,exposure\n83,350,3300\n84,350,3000\n{last}").about
    assert sum('write it as "85+"' in warning for warning in about.warnings) == warned


@pytest.mark.parametrize("encoding", ["cp850", "mac_roman"])
def test_males_are_found_in_another_code_page(read, encoding):
    text = ";männlich;weiblich\nage;qx;qx\n80;0.06;0.04\n81;0.07;0.05\n"
    table = read(text.encode(encoding), headings={"sex": 1}).table
    assert table[table["sex"] == "male"]["qx"].tolist() == [0.06, 0.07]


def test_columns_under_an_unknown_sex_are_not_lost_in_silence(read):
    text = ";miehet;women\nage;qx;qx\n80;0.06;0.04\n81;0.07;0.05\n"
    assert '"miehet" were left out' in read(text, headings={"sex": 1}).about.warnings[0]


@pytest.mark.parametrize(
    ("title", "sex"),
    [("Life table: Females", "female"), ("Isle of Man", "total"), ("Men and women", "total")],
)
def test_a_title_gives_its_one_sex(read, title, sex):
    assert set(read(f"{title},\nage,qx\n80,0.06\n81,0.07\n").table["sex"]) == {sex}


@pytest.mark.parametrize(
    "text",
    [
        "x,qx,,x,qx\n95,0.3,,97,0.4\n96,0.35,,,\n",
        "what,age,Male,Female\nqx,95,0.3,0.2\nqx,96,0.4,0.3\nlx,95,10,10\nlx,96,7,8\n",
    ],
)
def test_more_than_a_plain_table_is_left_to_inspect(refusal, text):
    message = refusal(text)
    assert "mortflow inspect" in message
    assert "(--" not in message


def test_the_empty_end_of_a_shorter_block_is_no_footnote(read):
    data = read("x,qx,,x,qx\n95,0.3,,97,0.4\n96,0.35,,,\n", cells="A1:C,D1:E")
    assert data.table["age"].tolist() == [95, 96, 97]
    assert "footnote" not in " ".join(data.about.notes)


def test_a_table_that_rests_on_assumptions_says_so():
    age = np.arange(30, 60)
    early = pd.DataFrame({"age": age, "deaths": 1e5 * hazard(age), "exposure": 1e5})
    with pytest.warns(MortflowWarning, match="rests largely on the law"):
        mortflow.life_table(early, closure="kannisto")
    wide = {"age": ["0-19", "20-64", "65+"], "deaths": [60, 380, 6200], "exposure": 1e5}
    with pytest.warns(MortflowWarning, match="45 years wide"):
        mortflow.life_table(pd.DataFrame(wide))


def test_columns_of_two_sexes_never_make_one_table(refusal):
    text = "UK Males,,,UK Females,,\nage,qx,lx,age,qx,lx\n95,.3,10,95,.2,10\n96,.4,7,96,.3,8\n"
    assert "both sexes" in refusal(text, columns={"qx": "B"})
