import pandas as pd
import pytest
from awkward_data import every_case
from sound_paper import conclusion_faults, sentence_faults


@pytest.mark.parametrize(
    "sentence",
    [
        "Its mean prediction is off by –, against 45.1% at the fitted ages.",
        "The slope is nan.",
        "The plateau is ∞.",
        "The best law is None.",
        "Life expectancy is 84.0 years (95% interval 15.5 to 929.1).",
        "The share is 0.4 (95% interval 0.5 to 0.3).",
        "It held in 21 of 20 cases.",
        "The bias is 12,400%.",
        "The hazard is 3.1\xa0×\xa010¹⁴.",
        "There is no slowdown (p = 1.20).",
    ],
)
def test_a_missing_or_impossible_number_is_a_fault(sentence):
    assert sentence_faults(sentence)


def test_ranges_years_and_small_numbers_are_not():
    assert not sentence_faults(
        "None of the 1,200 fits at ages 100–105 gives a life expectancy of 84.0 in 2039 "
        "(95% interval −0.3 to 86.5), with 3 of 20 at 1.5\xa0×\xa010⁻⁵ (p = 0.03)."
    )


def test_a_case_is_the_same_each_time_and_differs_by_seed():
    for case, other in list(zip(every_case([0]), every_case([1]), strict=True))[::6]:
        pd.testing.assert_frame_equal(case.frame(2), case.frame(2))
        assert not case.frame(2).equals(other.frame(2))


def test_a_conclusion_must_stand_alone():
    assert len(conclusion_faults("The K-model wins. It fixes a1. It fixes a1.")) == 4
    assert conclusion_faults("The K-model is a curve. It fixes the constant risk (a2).") == []
