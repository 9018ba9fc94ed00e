from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import whole_study
import yaml
from deceleration.calibration import AGE, from_deaths, simulate, study_of, true_qx
from pydantic import ValidationError
from reference import DATA, ROOT, needs_data

from mortflow.fitting import back_test
from mortflow.fitting.comparable import schedule_batches
from mortflow.laws.registry import find_laws
from mortflow.sources.builtin import reader as builtin
from mortflow.sources.builtin import settings as builtin_settings
from mortflow.sources.hmd import reader as hmd
from mortflow.sources.hmd import settings as hmd_settings
from mortflow.studies.deceleration import extrapolation
from mortflow.studies.deceleration import parts as part
from mortflow.studies.deceleration import tables as summary
from mortflow.studies.deceleration.analysis import Analysis
from mortflow.studies.deceleration.findings import best_predictor
from mortflow.studies.deceleration.significance import BEARD
from mortflow.studies.deceleration.verdicts import with_verdicts
from mortflow.tables.dataset import About, Dataset

QUICK = {"repeats": 10, "simulations": 19, "overstatement_years": 10}


def dataset_of(observed):
    frames = (
        pd.DataFrame({"cohort": 1900 + index, "age": observed.age, "width": observed.width})
        .assign(population="Utopia", sex="female")
        .assign(deaths=observed.deaths[index], alive=observed.alive[index])
        for index in range(len(observed))
    )
    return Dataset(
        "counts", pd.concat(frames, ignore_index=True), About("Invented", simulated=True)
    )


def run(study, schedules=1):
    parts = [part.compute(study, each) for each in study.settings.parts(schedules).values()]
    return summary.summarise(study, parts)


@pytest.fixture(scope="module")
def ssdi():
    dataset = builtin.read(builtin_settings.Settings(source="builtin"))
    return study_of({"dataset": dataset}, laws=["gompertz", "logistic"], **QUICK)


@pytest.fixture(scope="module")
def feehan():
    config = yaml.safe_load((ROOT / "workflow/configs/replication.yaml").read_text())
    given = config["datasets"]["feehan"] | {"path": DATA / "hmd", "download": False}
    study = study_of({"dataset": hmd.read(hmd_settings.Settings(**given))})
    return study, part.study_counts(study)


def test_the_tests_disagree_on_the_1893_cohort(ssdi):
    tests = Analysis(ssdi, *next(schedule_batches(part.study_counts(ssdi)))).tests()
    (row,) = with_verdicts(tests, 0.05).to_dict("records")
    assert (row["likelihood_ratio"], row["p_value"], row["verdict"]) == (0, 1, "slows_late")
    expected = 2 * (1777836.905 - 1777784.449)
    assert row["logistic_likelihood_ratio"] == pytest.approx(expected, abs=0.005)


@needs_data
def test_danish_males_born_1895_just_miss_significance(feehan):
    study, counts = feehan
    danish = counts.query("population == 'DNK' and sex == 'male' and cohort == 1895")
    tests = Analysis(study, *next(schedule_batches(danish))).tests()
    assert tests["p_value"][0] == pytest.approx(0.058, abs=0.0005)


@needs_data
def test_64_per_cent_of_feehans_cohorts_slow(feehan):
    ratios = np.concatenate([BEARD.ratio_on(each) for _, each in schedule_batches(feehan[1])])
    assert len(ratios) == 360
    assert np.mean(BEARD.p_value(ratios) < 0.05) == pytest.approx(0.64, abs=0.005)


@needs_data
def test_kannisto_extrapolates_feehans_cohorts_best(feehan):
    study, counts = feehan
    batches = schedule_batches(counts[counts["cohort"] % 3 == 0])
    scores = [
        pd.DataFrame(extrapolation.deviances(study.laws, each, 95, 79)) for _, each in batches
    ]
    scores = pd.concat(scores)
    expected = {"kannisto": 13.3, "beard": 15.0, "log_quadratic": 16.2, "akaike_average": 16.3}
    expected |= {"gompertz": 17.1, "best_by_aic": 18.7, "lynch_brown": 20.0}
    assert len(scores) == 114
    assert dict(scores.median()[list(expected)]) == pytest.approx(expected, rel=0.05)
    assert back_test.ranking(scores, study.laws)[0] == "kannisto"


@pytest.mark.parametrize(
    ("weibull", "words"),
    [(12.8, "The Kannisto and Weibull laws tie, or nearly so"), (20, "The Kannisto law best")],
)
def test_a_near_tie_in_the_back_test_is_called_one(weibull, words):
    scores = {"kannisto": 12.5, "weibull": weibull, "akaike_average": 12, "best_by_aic": 13}
    rows = pd.DataFrame({"population": "a", "method": list(scores), "deviance": scores.values()})
    ranking = extrapolation.league(rows, find_laws(["kannisto", "weibull"]))
    assert best_predictor(ranking.set_index("method"), 95).startswith(words)


def test_the_deviance_is_binomial_even_where_none_or_all_die():
    held_out = simulate("gompertz", 100, 1).at(slice(3))
    held_out.alive[0], held_out.deaths[0] = [10, 10, 6], [0, 4, 6]
    q = np.array([[0.1, 0.5, 0.8]])
    expected = 2 * (-10 * np.log(0.9) + 4 * np.log(0.8) + 6 * np.log(1.2) - 6 * np.log(0.8))
    assert back_test.deviance(-np.log1p(-q), held_out, "binomial") == pytest.approx(expected)
    assert back_test.deviance(-q, held_out, "binomial") == np.inf


@pytest.mark.slow
def test_a_life_table_closed_by_the_back_test_has_the_winners_q(mortflow, tmp_path):
    data = dataset_of(simulate("kannisto", 50_000, 3))
    data.table.to_csv(tmp_path / "cohorts.csv", index=False)
    qx = run(study_of({"dataset": data}, **QUICK))["qx"].query("105 <= age < 120")
    words = ("lifetable", tmp_path / "cohorts.csv", "--closure", "back_test", "--end-age", 120)
    table = mortflow(*words).table
    assert table["age"].max() == 120
    closed = table.query("105 <= age < 120")["qx"]
    assert list(closed) == pytest.approx(list(qx["winner_qx"]), rel=1e-4)


@pytest.mark.slow
def test_results_do_not_depend_on_the_shards():
    data = dataset_of(simulate("kannisto", 400, 2))
    study = study_of({"dataset": data}, laws=["gompertz", "beard"], **QUICK)
    together, apart = run(study), run(study, schedules=480)
    assert set(together) == {Path(file).stem for file in study.settings.tables()}
    for name, table in together.items():
        pd.testing.assert_frame_equal(table, apart[name], check_exact=True, obj=name)


def paper_on(dataset, folder, **settings):
    return whole_study.paper_text(
        whole_study.run(folder, "deceleration", dataset, **QUICK, **settings)
    )


@pytest.mark.slow
def test_the_paper_says_that_the_tests_disagree(ssdi, tmp_path):
    text = paper_on(ssdi.datasets["dataset"], tmp_path)
    assert "The two tests disagree" in text
    assert "The winner never slows down" in text


@pytest.mark.slow
def test_the_paper_on_a_small_cohort_does_not_take_silence_for_evidence(tmp_path):
    data = dataset_of(simulate("gompertz", 300, 1).at(AGE < 98))
    text = paper_on(data, tmp_path, laws="kannisto")
    assert "finding none is no evidence" in text
    assert "With no slowdown shown, neither an age of onset" in text
    assert "cannot say whether mortality slows" in text


@pytest.mark.slow
def test_the_paper_finds_no_plateau_in_deaths_that_follow_gompertz_exactly(tmp_path):
    alive = 3000 * np.cumprod([1, *(1 - true_qx("gompertz"))])
    data = dataset_of(from_deaths(-np.diff(alive)[None], alive[-1:]))
    text = paper_on(data, tmp_path, laws="kannisto")
    assert "With no slowdown shown, neither an age of onset" in text
    assert "may overstate survival" not in text


@pytest.mark.slow
def test_the_paper_warns_against_closing_a_table_with_a_law_that_turns_down(tmp_path):
    hazard = 0.4 * np.exp(-(((AGE - 106) / 20) ** 2))
    alive = 3000 * np.exp(-np.cumsum([0, *hazard]))
    data = dataset_of(from_deaths(-np.diff(alive)[None], alive[-1:]))
    assert "may overstate survival" in paper_on(data, tmp_path, laws="log_quadratic")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"ages": "80-83"}, "fewer than 5"),
        ({"held_out_from": 81}, "lies in 83-104"),
        ({"simulations": 19, "significance": 0.01}, "ask for more"),
    ],
)
def test_settings_that_leave_nothing_to_test_are_refused(settings, words):
    with pytest.raises(ValidationError, match=words):
        study_of(**settings)
