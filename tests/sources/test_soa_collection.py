"""A sample of the SOA's collection, with one of each kind of entry that once misled the reader."""

import pytest
from invented_files import read_source, written, xtbml
from sources.soa_collection import identities, outcomes

from mortflow.errors import MortflowError
from mortflow.lifetables.building import build
from mortflow.tables.schedules import label


@pytest.mark.parametrize(
    ("identity", "name"),
    [
        (2599, "New Zealand (Maori) males in 1996"),
        (566, "New Zealand (Maori) males in 1991"),
        (503, "United States of America (White) males in 1960"),
        (627, "Ireland (Urban Districts) males in 1961"),
        (520, "England and Wales males in 1981"),
        (2938, "Scotland males in 1931"),
        (648, "Netherlands females in 1987"),
        (34001, "Switzerland females in 1878"),
        (2912, "Poland, both sexes, in 2012"),
        (2014, "United States of America (White) females in 1940"),
        (2625, "New Zealand males in 1886"),
        (2322, "AFC00 females"),
        (2345, "WL00 females"),
        (2374, "Annuitants and Pensioners males"),
        (2362, "TM92 males"),
        (50035, "PENDING VALIDATION males"),
        (107, "(80% Male Blend), ALB"),
    ],
)
def test_a_table_is_read_under_its_own_name_and_sex(identity, name):
    assert label(dict(read_source("soa", ids=identity).table.iloc[0])).endswith(name)


@pytest.mark.parametrize(
    ("identity", "reason"),
    [
        (3139, "factors to apply"),
        (2855, "factors to apply"),
        (950, "remarriage"),
        (2034, "years since entry and age"),
        (1473, "monthly rates"),
        (2771, "not of mortality from all causes"),
        (2882, "those of table 2881, for males"),
        (3123, "several sub-tables"),
    ],
)
def test_a_refusal_gives_the_true_reason(identity, reason):
    with pytest.raises(MortflowError, match=reason):
        read_source("soa", ids=identity)


def test_survivors_from_a_radix_of_one_are_not_probabilities():
    dataset = read_source("soa", ids=1577, cohorts=2005)
    assert build(dataset.table).table["ex"][0] == pytest.approx(98.1, abs=0.05)
    assert dataset.about.projected


def test_a_misprint_among_survivors_is_mended_and_reported():
    halley, craig = (read_source("soa", ids=identity) for identity in (2718, 2829))
    assert halley.table.set_index("age")["lx"][14] == 634
    assert "624 survivors at age 14" in halley.about.warnings[0]
    assert craig.table["age"].iloc[[0, -1]].tolist() == [10, 98]
    assert "80,494 survivors at age 18" in craig.about.warnings[0]


def test_a_rate_far_out_of_line_is_kept_and_reported():
    assert "q is 0.00075 at age 57" in read_source("soa", ids=646).about.warnings[0]


@pytest.mark.parametrize(("identity", "last"), [(366, 110), (364, 110), (2703, 108), (30003, 104)])
def test_padding_after_the_last_rate_is_left_out(identity, last):
    assert read_source("soa", ids=identity).table["age"].max() == last


@pytest.mark.parametrize(("identity", "first"), [(811, 0.00117), (842, 0.001096), (2371, 0.00056)])
def test_a_select_period_of_one_year_needs_no_choice_of_part(identity, first):
    assert read_source("soa", ids=identity).table["qx"][0] == first


def test_a_table_that_ends_with_most_alive_says_so():
    assert "end at age 75" in read_source("soa", ids=2356).about.warnings[0]


def test_ultimate_rates_by_age_at_entry_are_those_of_the_table_that_they_extend():
    extended, basic = (read_source("soa", ids=each, ages="30-90").table for each in (3601, 363))
    assert extended["qx"].tolist() == pytest.approx(basic["qx"].tolist(), rel=0.01)


def test_a_chosen_part_gives_its_name():
    table = read_source("soa", ids=3123, part=3).table
    assert table["population"][0] == "RP-2014 Rates-Total Dataset-Disabled Retiree"


@pytest.mark.parametrize(
    ("identity", "graduated", "projected"),
    [(2579, True, False), (655, False, False), (2621, False, False), (23027, False, True)],
)
def test_graduated_and_projected_rates_say_so(identity, graduated, projected):
    about = read_source("soa", ids=identity).about
    notes = " ".join(about.notes)
    assert (about.graduated, about.projected) == (graduated, projected)
    assert ("are graduated" in notes, "projected" in notes) == (graduated, projected)


def test_the_vintage_is_the_tables_own(tmp_path):
    vintage = read_source("soa", ids=[2579, 2580]).about.vintage
    assert vintage == "SOA tables 2579 and 2580, last certified in December 2013"
    own = written(tmp_path / "t.xml", xtbml("Own", {60: 0.1}))
    assert read_source("soa", path=own).about.vintage is None


@pytest.mark.slow
def test_every_fiftieth_table_is_refused_or_possible():
    found = outcomes(identities()[::50])
    assert found.loc[found["fault"] != "", "fault"].to_dict() == {}
    assert found["refused"].isna().sum() > 30
