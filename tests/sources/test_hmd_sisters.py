"""Files in the HMD's format, from the HMD and from others."""

import pytest
from invented_files import read_source, written

from mortflow.errors import MortflowError
from mortflow.reports.bibliography import entries
from mortflow.sources.hmd.databases import code_of
from mortflow.tables.populations import NAMES

HMD = ", \tLast modified: 11 Jul 2020;  Methods Protocol: v6 (2017)"
JMD = "     Last modified:2026-02-20, ver.005_002 JMD(IPSS)"


def text(title, value=0.5):
    rows = [f"2019 {age} {value:.2f} {value:.2f} {value:.2f}" for age in ("108", "109", "110+")]
    return "\n".join([title, "", "Year Age Female Male Total", *rows, ""])


@pytest.mark.parametrize(
    ("country", "stamp", "population", "citations"),
    [
        ("United Kingdom", HMD, "GBR_NP", ("hmd",)),
        ("England & Wales, Civilian National Population", HMD, "GBRCENW", ("hmd",)),
        ("New Zealand -- Non-Maori", HMD, "NZL_NM", ("hmd",)),
        ("Canada", HMD, "CAN", ("hmd",)),
        ("Canada-Ontario", HMD, "Canada-Ontario", ("chmd",)),
        ("Japan", JMD, "JPN", ("jmd",)),
        ("Okinawa", JMD, "Okinawa", ("jmd",)),
        ("Tasmania", HMD, "Tasmania", ()),
    ],
)
def test_a_file_is_cited_to_its_own_database(tmp_path, country, stamp, population, citations):
    written(tmp_path / "Mx_1x1.txt", text(f"{country}, Death Rates (period 1x1){stamp}"))
    dataset = read_source("hmd", path=tmp_path, populations=population)
    assert dataset.table["mx"].tolist() == [0.5] * 6
    assert dataset.about.citations == citations
    assert set(citations) <= set(entries())


def test_every_name_leads_back_to_its_code():
    assert [code_of(name) for name in NAMES.values()] == list(NAMES)
    assert code_of("France, Total Population") == "FRATNP"


def test_too_few_years_for_a_cohort_give_period_counts_with_the_vintage(tmp_path):
    folder = tmp_path / "JMD"
    written(folder / "Deaths_1x1.txt", text(f"Japan, Deaths (1x1){JMD}", 3))
    written(folder / "Exposures_1x1.txt", text(f"Japan, Exposure to risk (period 1x1){JMD}", 6))
    written(folder / "Mx_1x1.txt", text(f"Japan, Death Rates (period 1x1){JMD}"))
    dataset = read_source("hmd", path=tmp_path)
    first = dataset.table.loc[0, ["population", "year", "deaths", "exposure"]]
    assert first.tolist() == ["JPN", 2019, 3, 6]
    assert dataset.about.title == "Japanese Mortality Database"
    assert dataset.about.vintage == "version 005_002, last modified: Japan 2026-02-20"
    with pytest.raises(MortflowError, match="no cohort of JPN"):
        read_source("hmd", path=tmp_path, cohorts=1900)
    with pytest.raises(MortflowError, match="Give its code, JPN"):
        read_source("hmd", path=tmp_path, populations="Japan")
