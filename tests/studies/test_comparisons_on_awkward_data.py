"""A quick part of the sweep, for the two studies that compare laws."""

import pytest
from awkward_data import Awkward
from sound_paper import judge

FEW_LAWS = {"laws": ["gompertz", "beard"]}


@pytest.mark.parametrize(
    ("kind", "case", "cause"),
    [
        ("deceleration", "one_sex-rates-one-0", "only on counts of deaths"),
        ("deceleration", "grouped-person_years-one-0", "the open last one cannot be fitted"),
        ("deceleration", "short-survivors-many-0", "The ages run from 0 to 64"),
        ("model_selection", "gappy-survivors-one-0", "a count is missing at age 94"),
    ],
)
def test_data_that_will_not_do_are_refused_early(tmp_path, kind, case, cause):
    verdict = judge(tmp_path, kind, Awkward.named(case))
    assert verdict.outcome == "refusal", verdict.detail
    assert cause in verdict.detail


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "case", "settings", "words"),
    [
        ("model_selection", "small-person_years-one-0", {}, "can hardly be told apart"),
        ("model_selection", "one_sex-rates-many-0", {}, "a description and no test"),
        ("model_selection", "grouped-person_years-one-0", {"ages": "40-79"}, "at ages 40 to 79"),
        ("deceleration", "small-survivors-one-0", {"ageing_step": 20}, "is no evidence"),
    ],
)
def test_awkward_data_end_in_a_sound_paper(tmp_path, kind, case, settings, words):
    verdict = judge(tmp_path, kind, Awkward.named(case), **FEW_LAWS, **settings)
    assert verdict.outcome == "paper", verdict.detail
    assert words in verdict.detail
