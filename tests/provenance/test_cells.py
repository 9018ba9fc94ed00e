import numpy as np
import pandas as pd
import pytest

from mortflow.provenance.cells import compare_tables

FITS = pd.DataFrame(
    {
        "sex": ["female", "female", "male", "male"],
        "law": ["gompertz", "beard"] * 2,
        "aic": [10.0, np.nan, np.inf, 0.0],
        "status": ["ok", "failed", "ok", None],
    }
)


def test_rows_are_matched_by_their_keys_and_missing_equals_missing():
    assert not compare_tables(FITS, FITS[::-1])


def test_a_moved_number_comes_with_its_row_and_its_size():
    change = compare_tables(FITS, FITS.replace(10.0, 12.0)[::-1])
    assert change.cells.to_numpy().tolist() == [["female", "gompertz", "aic", 10, 12, 2, 0.2]]


@pytest.mark.parametrize(("old", "new"), [(np.nan, 3.0), (np.inf, 1e300), (0.0, 1e-300)])
def test_no_tolerance_hides_a_change_from_nothing_infinity_or_zero(old, new):
    assert len(compare_tables(FITS, FITS.replace({"aic": {old: new}}), tolerance=0.5).cells) == 1


def test_a_tolerance_is_relative():
    later = FITS.replace(10.0, 10.001)
    assert [bool(compare_tables(FITS, later, share)) for share in (2e-4, 5e-5)] == [False, True]


def test_text_rows_and_columns_are_compared_too():
    later = FITS.replace("failed", "ok").drop(index=3, columns="aic").assign(bic=1)
    change = compare_tables(FITS, later)
    assert change.cells[["law", "old", "new"]].to_numpy().tolist() == [["beard", "failed", "ok"]]
    assert (change.rows_removed, change.rows_added) == (1, 0)
    assert (change.columns_removed, change.columns_added) == (["aic"], ["bic"])


def test_rows_with_no_key_go_by_their_order():
    records = pd.DataFrame({"entry": [60.5, 61.25, 62.0], "died": [True, False, False]})
    change = compare_tables(records, records.replace(61.25, 61.5))
    assert change.cells[["row", "column", "new"]].to_numpy().tolist() == [[2, "entry", 61.5]]


def test_an_empty_table_gains_rows():
    assert compare_tables(FITS[:0], FITS).rows_added == 4
