import numpy as np
import pytest
from cohorts import ssdi
from whole_study import read, run, stored

from mortflow.replication import ssdi1893
from mortflow.replication.published import printed
from mortflow.tables.run import Run

KIND = "life_table_simulation"


def test_every_published_figure_of_the_1893_thesis_is_met(tmp_path):
    results = run(tmp_path, KIND, ssdi(), name="histories")
    entries = list(ssdi1893.entries(Run(tmp_path, [results])))
    assert len(entries) == len(printed("ssdi1893-monte-carlo"))
    assert [entry for entry in entries if entry.verdict != "matches"] == []


def test_histories_added_later_equal_those_of_one_go(tmp_path):
    small = {"laws": "kannisto", "radixes": "own"}
    run(tmp_path / "twice", KIND, ssdi(), histories=300, **small)
    twice = run(tmp_path / "twice", KIND, ssdi(), histories=700, **small)
    assert stored(twice) == stored(run(tmp_path / "once", KIND, ssdi(), histories=700, **small))


def test_shards_change_no_number(tmp_path):
    two = read("soa", ids=[2579, 2580])
    small = {"laws": "kannisto", "radixes": 50_000, "histories": 20}
    whole, split = (run(tmp_path / f"{n}", KIND, two, schedules=n, **small) for n in (1, 20))
    assert stored(whole) == stored(split)


@pytest.fixture(scope="module")
def thousand(tmp_path_factory):
    return run(tmp_path_factory.mktemp("small"), KIND, ssdi(), radixes=1000, histories=200)


def test_at_radix_1000_troubled_fits_are_counted_and_their_tables_kept(thousand):
    ends = thousand.table("statuses").set_index("model")
    assert list(ends[["ok", "at_bound", "unidentified", "failed"]].sum(axis=1)) == [200, 200]
    assert ends["unidentified"]["logistic_k"] > 20
    assert ends["at_bound"]["logistic_g"] > 20
    kept = thousand.table("troubled").drop_duplicates(["model", "history"])
    assert len(kept) == ends[["unidentified", "failed"]].to_numpy().sum()


def test_the_summary_by_age_is_that_of_the_kept_predictions(thousand):
    by_age = thousand.table("by_age").set_index(["model", "age"])
    direct = thousand.table("predictions").groupby(["model", "age"])["qx"].agg(["mean", "std"])
    assert np.allclose(by_age.loc[direct.index, ["mean", "sd"]], direct, rtol=1e-9)


def test_unbounded_fits_turn_negative_in_small_cohorts(tmp_path):
    loose = {"laws": "logistic_g", "radixes": 1000, "histories": 100, "bounded": False}
    assert run(tmp_path, KIND, ssdi(), **loose).table("statuses")["negative"][0] > 10
