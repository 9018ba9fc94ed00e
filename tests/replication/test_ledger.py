import math

import pytest

from mortflow.bundle import PUBLISHED
from mortflow.replication.entry import Printed
from mortflow.replication.ledger import NOT_IN_RUN, ledger, run_entries, unexplained
from mortflow.replication.published import LAYOUTS, printed
from mortflow.tables.published import read_published
from mortflow.tables.run import Run

SHARE = Printed("feehan2018", "Section 4", "a share", "0.30")
NOT_FIGURES = {
    *("age", "ages", "year", "radix", "table", "subpopulation", "simulation"),
    *("birth_year", "birth_month", "death_year", "death_month"),
    *("sd", "ci_lower", "ci_upper", "replicates", "abs_tol"),
}


def is_number(text):
    try:
        float(text)
    except ValueError:
        return False
    return True


@pytest.mark.parametrize("file", sorted(path.stem for path in PUBLISHED.glob("*.csv")))
def test_every_published_number_has_a_line_in_the_ledger(file):
    cells = {
        (column, text)
        for row in read_published(file)
        for column, text in row.items()
        if column not in NOT_FIGURES and is_number(text)
    }
    assert {(figure.column, figure.text) for figure in printed(file)} == cells


def test_no_two_figures_have_one_name():
    table = ledger([])
    assert len(table) == sum(len(printed(file)) for file in LAYOUTS)
    assert not table.duplicated(["paper", "table", "quantity"]).any()
    valued = [row for row in read_published("puzey1993") if row["value"]]
    assert (table["paper"] == "puzey1993").sum() == len(valued)
    assert set(table["note"]) == {NOT_IN_RUN}


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [(0.32, "matches"), (0.28, "matches"), (0.3201, "differs"), (math.nan, "differs")],
)
def test_the_verdict_follows_the_tolerance(ours, verdict):
    entry = SHARE.compare(ours, 0.02, reason="Revised data.")
    assert (entry.verdict, entry.note) == (verdict, "Revised data." if verdict == "differs" else "")


def test_a_note_does_not_pass_for_a_reason():
    assert len(unexplained(ledger([SHARE.compare(0.5, 0.02, note="From 360 cohorts.")]))) == 1
    assert unexplained(ledger([SHARE.compare(0.5, 0.02, reason="Revised data.")])).empty


def test_a_second_entry_cannot_hide_a_difference():
    entries = [SHARE.compare(0.5, 0.02), SHARE.compare(0.3, 0.02), SHARE.not_replicable("Lost.")]
    for order in (entries, entries[::-1]):
        assert unexplained(ledger(order))["ours"].tolist() == [0.5]


def test_an_endless_tolerance_and_an_empty_excuse_are_refused():
    with pytest.raises(ValueError, match="no tolerance"):
        SHARE.compare(0.3, math.inf)
    with pytest.raises(ValueError, match="say why"):
        SHARE.not_replicable(" ")


@pytest.mark.parametrize(("text", "half"), [("0.30", 0.005), ("68", 0.5), ("1.32e-05", 5e-8)])
def test_rounding_follows_the_printed_digits(text, half):
    assert Printed("feehan2018", "", "", text).rounding == half


def test_each_papers_module_copes_with_a_run_that_has_none_of_its_studies(tmp_path):
    assert unexplained(ledger(run_entries(Run(tmp_path, [])))).empty
