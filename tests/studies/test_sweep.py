"""A quick part of sweep.py: for every kind, a table by age and a file of records."""

import pytest
from awkward_data import Awkward
from sound_paper import judge, takes_data

from mortflow.studies.kinds import BUILT_IN

USABLE = {"rate_estimation": "small-records-one-0", "trends": "small-rates-many-0"}
USABLE["forecast"] = USABLE["trends"]
ORDINARY = "small-survivors-one-0"


@pytest.mark.slow
@pytest.mark.parametrize("kind", BUILT_IN)
def test_a_small_data_set_ends_in_a_sound_paper(kind, tmp_path):
    settings = {} if takes_data(kind) else {"starters": 20, "entrants": 20}
    verdict = judge(tmp_path, kind, Awkward.named(USABLE.get(kind, ORDINARY)), **settings)
    assert verdict.outcome == "paper", verdict.detail


@pytest.mark.parametrize("kind", list(filter(takes_data, BUILT_IN)))
def test_data_of_another_form_are_used_or_refused_before_any_work(kind, tmp_path):
    case = ORDINARY if "records" in USABLE.get(kind, "") else "small-records-one-0"
    verdict = judge(tmp_path, kind, Awkward.named(case))
    assert verdict.outcome != "fault", verdict.detail
