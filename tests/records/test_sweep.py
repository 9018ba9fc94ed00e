"""A few cases of `sweep.py`, which has them all."""

import pytest
from records.sweep import DESIGNS, Lives
from sound_paper import judge


@pytest.mark.parametrize(
    ("kind", "case", "settings", "outcome", "said"),
    [
        ("rate_estimation", Lives("small", "one_life"), {}, "paper", "no deaths"),
        ("rate_estimation", Lives("gappy", "one_death"), {}, "paper", "one death"),
        ("rate_estimation", Lives("short", "register"), {}, "refusal", "`latest_exit`"),
        ("rate_estimation", Lives("short", "as_drawn"), {"ages": "20-30"}, "refusal", "age 84"),
        ("rate_estimation", Lives("one_sex", "as_drawn"), {"by": "sexx"}, "refusal", '"sex"'),
        ("estimator_simulation", None, DESIGNS["one_estimator"], "paper", "only 20 replicates"),
        ("estimator_simulation", None, DESIGNS["no_deaths"], "refusal", "deaths together"),
        ("estimator_simulation", None, DESIGNS["gappy"], "refusal", "none of the estimators"),
    ],
)
def test_a_study_ends_in_a_paper_or_an_early_refusal(tmp_path, kind, case, settings, outcome, said):
    verdict = judge(tmp_path, kind, case, **settings)
    assert verdict.outcome == outcome, verdict.detail
    assert said in verdict.detail
