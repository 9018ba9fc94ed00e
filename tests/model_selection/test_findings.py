"""The comparison's sentences claim no more than its tables show."""

import pandas as pd
from deceleration.calibration import simulate
from deceleration.test_study import dataset_of
from model_selection.comparisons import QUICK
from whole_study import run

from mortflow.studies.model_selection.findings import Across, lead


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
