"""Which matches count, and whether each difference is put down to the right cause."""

import re

import invented_studies as invented
import numpy as np
import pandas as pd
import pytest

from mortflow.replication import christopher2022, puzey1993_tables, ssdi1893_data
from mortflow.replication.christopher2022_design import counterparts, published_mixture
from mortflow.replication.claims import claims
from mortflow.replication.entry import Printed
from mortflow.replication.feehan2018_claims import CLAIMS
from mortflow.replication.know_nothing import discriminating
from mortflow.replication.ledger import ledger
from mortflow.replication.octavo2016 import coefficients_of_variation
from mortflow.replication.published import printed
from mortflow.reports.ledger_files import ledger_summary, write_ledger
from mortflow.tables.run import Run


def figure(text, name="a figure"):
    return Printed("puzey1993", "Section 1", name, text)


@pytest.mark.parametrize(
    ("text", "tolerance", "guess", "counts"),
    [
        ("0.2005", 0.0007, 0.2, False),
        ("0.2020", 0.0007, 0.2, True),
        ("-0.00003", 0.0007, np.nan, False),
        ("0.995", 0.01, np.nan, False),
        ("0.95", 0.01, np.nan, True),
    ],
)
def test_a_match_that_zero_one_or_the_input_would_get_does_not_count(
    text, tolerance, guess, counts
):
    entry = figure(text).compare(float(text), tolerance, guess=guess)
    assert bool(discriminating([entry])) == counts


def test_a_series_that_one_constant_would_match_does_not_count():
    texts = ["0.00311", "0.00317", "0.00320", "0.00329", "0.00335", "0.00900"]
    entries = [figure(text, text).compare(float(text), 0.15 * float(text)) for text in texts]
    assert {each.text for each in discriminating(entries)} == {"0.00900"}


def test_sums_of_the_input_match_and_do_not_count(tmp_path):
    table = ledger(ssdi1893_data.entries(Run(tmp_path, [])))
    assert (table["verdict"] == "matches").sum() == 32
    assert not table["discriminates"].any()


def test_the_summary_counts_only_matches_that_could_fail(tmp_path):
    entries = [
        figure("0.5", "hard").compare(0.5, 0.01),
        figure("0.005", "easy").compare(0.005, 0.01),
        figure("0.004", "easy, and missed").compare(0.5, 0.01),
    ]
    judged = [CLAIMS["slowing"].judge(True, "Yes."), CLAIMS["leader"].judge(False, "No.")]
    write_ledger(ledger(entries), tmp_path, claims(judged))
    summary = ledger_summary(tmp_path)
    assert re.search(r"bears out 1, contradicts 1, .* It matches 1 of .* differs from 1,", summary)


def test_the_page_gives_quantities_in_words_and_no_idle_digits(tmp_path):
    wanted = "mean_q, simulation 1A, b=2, hoem, assuming b=1"
    (mean,) = (each for each in printed("puzey1993") if each.quantity == wanted)
    table = ledger([mean.compare(0.19794623456, 0.00078765)])
    write_ledger(table, tmp_path)
    page = (tmp_path / "replication.html").read_text(encoding="utf-8")
    row = next(line for line in page.splitlines() if "0.19795" in line)
    assert re.findall(r"<td[^>]*>(.*?)</td>", row) == [
        "Simulation 1A, true law hyperbolic b = 2: mean of q by Hoem (level deaths)",
        *("0.19817", "0.19795", "0.00079"),
    ]
    assert not table["description"].str.contains("_").any()
    assert not table.duplicated(["paper", "table", "description"]).any()


def groups(*rows):
    return pd.DataFrame(rows, columns=["rho", "m0", "beta"])


def test_subpopulations_are_paired_by_their_deaths_and_not_by_their_order():
    child, young, main = (0.0006, 0.2, 0.28), (0.006, 0.0004, 0.24), (0.985, 1.6e-5, 0.103)
    infants_or_immortal = (0.0084, 0.45, -3.9)
    ours = groups(child, young, main, infants_or_immortal)
    assert counterparts(published_mixture("ireland2016_males_4"), ours) == [3, 0, 1, 2]
    ours = groups((0.003, 1.2, -0.6), young, (0.991, 2e-5, 0.098))
    assert counterparts(published_mixture("ireland2016_males_3"), ours) == [0, None, 2]


def test_the_ledger_compares_each_subpopulation_with_its_counterpart(tmp_path):
    run = Run(tmp_path, [invented.mixtures(tmp_path, True, "sweden")])
    found = [
        entry.verdict
        for entry in christopher2022.entries(run)
        if "avraam" in entry.printed.quantity and entry.printed.column in ("rho", "m0", "beta")
    ]
    assert found == ["matches"] * 12


@pytest.mark.parametrize(
    ("alpha", "verdict", "says"),
    [
        (-0.0159, "matches", "own tables, smoothed in old age, give −0.01610"),
        (-0.0158, "differs", "oldest ages"),
        (-0.0300, "differs", None),
    ],
)
def test_brass_is_compared_on_raw_rates_and_a_large_gap_has_no_excuse(
    tmp_path, alpha, verdict, says
):
    studies = [
        invented.irish_trends(tmp_path, True, "smoothed", alpha=-0.0161, raw=False),
        invented.irish_trends(tmp_path, True, "raw", alpha=alpha),
    ]
    entries = christopher2022.entries(Run(tmp_path, studies))
    (entry,) = (each for each in entries if "Brass's alpha" in each.printed.quantity)
    assert (entry.ours, entry.verdict) == (pytest.approx(alpha), verdict)
    assert says in entry.note if says else entry.note == ""


def test_small_gaps_that_all_go_one_way_are_no_matches():
    series = [f for f in printed("octavo2016") if (f.column, f.row["parameter"]) == ("cv", "b3")]
    lower = list(coefficients_of_variation({each: 0.93 * each.value for each in series}))
    assert {entry.verdict for entry in lower} == {"differs"}
    assert "lower than the published one in 18 of 18 tables, by 7%" in lower[0].note
    either = {each: (1 + 0.07 * (-1) ** n) * each.value for n, each in enumerate(series)}
    assert {entry.verdict for entry in coefficients_of_variation(either)} == {"matches"}


def test_the_force_from_q_is_exact_for_a_cubic():
    ages = np.arange(10)
    qx = pd.Series(-np.expm1(-1e-4 * np.diff(np.arange(11) ** 4)), ages)
    assert np.allclose(puzey1993_tables.force_from(qx)[2:9], 4e-4 * ages[2:9] ** 3)


def test_table_3_1_is_met_except_for_the_columns_that_follow_another_table(tmp_path):
    entries = list(puzey1993_tables.entries(Run(tmp_path, [])))
    assert len(entries) == 70
    for entry in entries:
        if entry.printed.row["population"].startswith("a(90)"):
            assert entry.verdict == "differs" and "a(55)" in entry.note, entry
        else:
            assert entry.verdict == "matches", entry
