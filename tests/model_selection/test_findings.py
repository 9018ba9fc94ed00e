"""The comparison's sentences claim no more than its tables show."""

import pandas as pd
import pytest
from deceleration.calibration import simulate
from deceleration.test_study import dataset_of
from model_selection.comparisons import QUICK
from quick_paper import quick_paper
from whole_study import amend, run

from mortflow.studies.model_selection.findings import Across, lead
from mortflow.studies.model_selection.near_ties import near_the_lead


def test_a_near_tie_for_the_lead_is_called_one():
    distance = pd.Series({"beard": 0.9, "gompertz": 0.0, "weibull": 9.0})
    assert lead(distance) == "a near tie between Gompertz and Beard"
    assert lead(distance.drop("beard")) == "Gompertz"


def test_support_that_comes_from_a_nested_law_is_set_beside_the_wins(tmp_path):
    data = dataset_of(simulate("gompertz", 5000, 6))
    across = Across(run(tmp_path, "model_selection", data, laws=["gompertz", "beard"], **QUICK))
    wins = (across.winners["best_law"] == "gompertz").sum()
    for text in (across.findings()[0], across.conclusion()):
        assert f"the lowest QAIC goes to Gompertz in {wins}" in text
        assert "whenever a law nested in it is the best" in text


def test_the_tally_of_wins_passes_over_no_law_with_more_than_the_last(tmp_path, monkeypatch):
    wins = pd.Series({"kannisto": 9, "gompertz": 5, "logistic": 3, "beard": 2, "makeham": 1})
    data = dataset_of(simulate("gompertz", 5000, 2))
    across = Across(run(tmp_path, "model_selection", data, laws=["gompertz", "beard"], **QUICK))
    shares = pd.DataFrame({"share_best": wins / 20, "cohorts": 20})
    monkeypatch.setattr(Across, "shares", lambda *_: shares)
    across.first, across.winners = ["beard"], pd.DataFrame({"best_law": wins.index.repeat(wins)})
    tally = "Kannisto in 9, Gompertz in 5, Logistic in 3 and Beard in 2; other laws take 1."
    assert tally in across.outright()
    assert "each counted" not in across.outright()
    shares.loc["perks"] = shares.loc["logistic"]
    assert "Perks in 3 and Beard in 2; other laws take 1. Laws that tie" in across.outright()


def test_a_lead_in_shares_is_judged_on_the_schedules_where_two_laws_differ():
    best = [1] * 70 + [0] * 30
    met = pd.DataFrame(
        {
            "always_behind": [1] * 64 + [0] * 36,  # 6 to 0, and 6 > 2 √6
            "leader": best,
            "often_apart": [0] * 30 + [1] * 60 + [0] * 10,  # 30 to 20, and 10 < 2 √50
        }
    )
    assert near_the_lead(met) == [("leader", 0.7), ("often_apart", 0.6)]


@pytest.mark.slow
def test_near_ties_in_shares_are_not_wins_and_unconfirmed_fits_are_told(tmp_path):
    data = dataset_of(simulate("gompertz", 5000, 6))
    results = run(tmp_path, "model_selection", data, laws=["gompertz", "beard"], **QUICK)
    near = {"criterion": "qaic", "outcome": "good", "law": ["beard", "gompertz"]}
    across = Across(results)
    across.leads = pd.DataFrame(near | {"share": [5 / 6, 4 / 6]})
    assert "Beard (83%) and Gompertz (67%), which are too close to rank" in across.ranking()

    amend(results, "fits", status="unconfirmed")
    paper = quick_paper(results)
    assert "Of the 12 fits, 12 could not be confirmed as the best fit" in paper.text
    assert "could not confirm its fit of" in paper.text
