import re

import numpy as np
import pytest
from awkward_data import schedule
from cohorts import ssdi
from quick_paper import quick_paper
from sound_paper import faults, of_error
from whole_study import amend

from mortflow.errors import MortflowError, MortflowWarning

KIND = "life_table_simulation"


@pytest.mark.slow
def test_data_that_stop_within_the_fitted_ages_end_in_a_paper(study):
    paper = quick_paper(
        study(KIND, "ages_60_to_90.csv", histories=20, radixes="own"), figures=False
    )
    assert faults(paper) == []
    assert "fits ages 80–90" in paper.abstract
    assert "extrapolation is untested" in paper.text


@pytest.mark.filterwarnings("ignore::mortflow.errors.MortflowWarning")
def test_one_age_group_is_refused_at_once_and_the_advice_works(study):
    with pytest.raises(MortflowError, match=r"needs 4 age groups.*one such group") as refusal:
        study(KIND, "county.csv", histories=20)
    assert of_error(refusal.value).outcome == "refusal"
    ages = re.search(r"`ages: (\S+)`", refusal.value.remedy)[1]
    results = study(KIND, "county.csv", histories=20, ages=ages, radixes="own")
    assert results.table("by_age")["age"].nunique() > 3


@pytest.mark.slow
def test_ages_with_no_death_are_left_out_of_the_truth_with_a_warning(study):
    with pytest.warns(MortflowWarning, match="ages 99 and 100.*q of 0 or 1"):
        results = study(KIND, "scheme.csv", histories=20, radixes="own")
    assert results.table("by_age")["age"].max() == 98
    paper = quick_paper(results, figures=False)
    assert faults(paper) == []
    assert "We leave out ages 99 and 100" in paper.text
    assert "describes the table and not its population" in paper.findings[0]


def test_of_the_two_sides_of_a_gap_the_longer_is_used(study):
    table = schedule("survivors", np.arange(80, 107.0), 1e6, 1, np.random.default_rng(1))
    table.loc[2, "deaths"] = np.nan
    with pytest.warns(MortflowWarning, match="age 82"):
        results = study(KIND, table, histories=20, laws="kannisto", radixes="own")
    assert list(results.table("by_age")["age"].agg(["min", "max"])) == [83, 105]
    assert list(results.table("left_out")["ages"]) == ["age 82", "ages 80 and 81"]


def test_a_winner_that_ran_off_is_named_as_the_law_that_it_became(study):
    laws = ["logistic_k", {"law": "logistic_k", "objective": "binomial"}]
    results = study(KIND, ssdi(), laws=laws, radixes="own", histories=20)
    best, second = results.table("rankings").to_dict("records")
    assert (best["model"], best["became"]) == ("logistic_k binomial", "gompertz")
    assert best["ahead_of_next"] and second["determined"]
    paper = quick_paper(results, figures=False)
    assert "the Gompertz law, to which the K-model (binomial likelihood) ran off" in paper.abstract
    assert paper.headlines["best_model"] == "Gompertz"


def test_two_forms_of_one_curve_are_not_told_apart(study):
    results = study(KIND, ssdi(), laws=["logistic_k", "beard"], radixes="own", histories=20)
    assert not results.table("rankings")["ahead_of_next"].any()


@pytest.mark.slow
def test_a_miss_within_the_tables_own_noise_is_not_called_a_misfit(study):
    laws = ["gompertz", "kannisto", {"law": "kannisto", "ages": "80-105"}]
    results = study(KIND, ssdi(), histories=20, radixes=["own", 500_000], laws=laws)
    within = results.table("rankings").groupby("model")["within_truth_error"].all()
    assert within.to_dict() == {"gompertz": True, "kannisto": False}
    paper = quick_paper(results, figures=False)
    assert "fitted at other ages" in paper.abstract and "and that of Kannisto by" in paper.abstract
    conclusion = paper.text.split("## Conclusion")[1]
    assert "own misfit" not in conclusion and conclusion.count("In cohorts of") == 1


def test_the_conclusion_explains_its_laws_and_unconfirmed_fits_are_told(study):
    results = study(KIND, ssdi(), radixes="own", histories=20)
    paper = quick_paper(results, figures=False)
    assert faults(paper) == []
    assert "The K-model is a logistic curve" in paper.conclusion
    assert "confirm" not in paper.text
    changes = {"statuses": {"ok": 17, "unconfirmed": 3}, "true_fits": {"status": "unconfirmed"}}
    for name, columns in changes.items():
        amend(results, name, **columns)
    paper = quick_paper(results, figures=False)
    assert "six could not be confirmed as the best fit" in paper.abstract
    assert "| Unconfirmed |" in paper.text and "a better fit might give" in paper.text
