import numpy as np
import pandas as pd
import pytest

from mortflow.config.source import Selection
from mortflow.errors import MortflowError
from mortflow.records.counts import counts_from_records
from mortflow.tables.checks import check_counts
from mortflow.tables.records import DEATHS_ONLY, check_records, select_records


def checked(*rows, drop_invalid=False, **columns):
    table = pd.DataFrame(rows, columns=["entry", "exit", "died"]).assign(**columns)
    return check_records(table, lambda row: f"line {row + 2}", drop_invalid=drop_invalid)


@pytest.mark.parametrize(
    ("row", "columns", "message"),
    [
        ((80, 79, 0), {}, "leaves at age 79, before it enters at 80"),
        ((782, 909, 0), {}, "entry at 782 is not at a human age"),
        ((80, np.nan, 0), {}, '"exit" is missing'),
        ((80, 81, 2), {}, "not 1 or 0"),
        ((80, 81, 1), {"weight": [1, -1]}, "the weight is -1"),
        ((80, 82, 1), {"planned_exit": [np.nan, 81]}, "after the planned exit"),
    ],
)
def test_an_impossible_record_is_named(row, columns, message):
    with pytest.raises(MortflowError, match=f"line 3: .*{message}"):
        checked((70, 71, 0), row, **columns)


def test_rows_that_are_left_out_are_named():
    found = checked((70, 71, 0), (80, 79, 0), (75, 75, 0), drop_invalid=True)
    assert len(found.table) == 1
    assert "1 row with exit before entry: line 3" in found.warnings[0]
    assert "1 row of zero length, with exit equal to entry: line 4" in found.warnings[1]


def test_records_of_deaths_only_are_warned_of():
    assert checked((70, 71, 1), (70, 75, 1)).warnings == (DEATHS_ONLY,)
    assert checked((70, 71, 1), (70, 75, 0)).warnings == ()


def test_choosing_ages_cuts_the_records_and_hides_later_deaths():
    table = checked((70, 90, 1), (80.5, 82, 1), (60, 80, 1)).table
    chosen = select_records(table, Selection(ages="80-81"), "file")
    assert chosen[["entry", "exit", "died"]].to_numpy().tolist() == [
        [80, 82, False],
        [80.5, 82, True],
    ]


def test_a_closed_cohort_becomes_its_survivors_and_deaths():
    counts = counts_from_records(checked((80, 80.5, 1), (80, 81, 1), (80, 82.25, 1)).table)
    assert counts["alive"].tolist() == [3, 1, 1]
    assert counts["deaths"].tolist() == [2, 0, 1]
    assert counts["exposure"].tolist() == [2.5, 1, 0.25]


def test_counts_from_weighted_records_with_a_gap_pass_the_check_of_counts():
    table = checked((80.5, 81.5, 0), (83.5, 83.75, 1), weight=[0.1, 2]).table
    counts = counts_from_records(table)
    assert counts["exposure"].tolist() == pytest.approx([0.05, 0.05, 0, 0.5])
    pd.testing.assert_frame_equal(check_counts(counts, str), counts)
