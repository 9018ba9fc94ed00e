import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from mortflow.replication import puzey1993, puzey1993_examples
from mortflow.replication.ledger import ledger
from mortflow.replication.published import printed
from mortflow.studies.estimator_simulation.design import Design
from mortflow.studies.estimator_simulation.parts import compute
from mortflow.studies.estimator_simulation.settings import Settings
from mortflow.studies.estimator_simulation.tables import summarise
from mortflow.studies.study import Study
from mortflow.tables.artefacts import write_table
from mortflow.tables.results import Results
from mortflow.tables.run import Run


def settings_with(**changes):
    return Settings(kind="estimator_simulation", **changes)


def simulate(folder, **changes):
    study = Study("estimators", settings_with(**changes), 1)
    parts = [compute(study, arguments) for arguments in study.settings.parts(1).values()]
    results = Results(folder, study.name, study.settings, study.seed, {})
    tables = summarise(study, parts)
    for file in study.settings.tables():
        write_table(tables[file.partition(".")[0]], results.folder / "tables" / file)
    return results


def verdicts(results):
    return [entry.verdict for entry in puzey1993.compared(results)]


@pytest.mark.parametrize("population", ["b=2", "b=0", "b=-1", "c=1.5"])
def test_samples_agree_with_the_expected_data(population):
    rates = [0.0, 0.9, *[0.3] * 9]
    design = Design.of(settings_with(withdrawal_rate=rates, entrants=5000), population, 300_000)

    def features(spells):
        early_death = spells.died & (spells.exit < 0.3)
        return (
            np.array([spells.died, early_death, spells.dies_later, spells.exit == 1])
            @ spells.weight
        )

    (sample,) = design.samples(1, np.random.default_rng(1))
    expected = features(design.expected(panels=10))
    assert sample.weight.sum() == 300_000
    assert sample.weight[sample.entry == 0].sum() == 200_000
    assert not np.any(sample.exit == 1 / 12)
    assert np.all(np.abs(features(sample) - expected) < 4 * np.sqrt(expected))


def test_one_population_matches_the_thesis_and_its_paired_differences_tell_estimators_apart(
    tmp_path,
):
    names = ["conventional", "ml", "moments", "product_limit", "ml2_hyperbolic"]
    results = simulate(
        tmp_path, populations="b=1", estimators=names, small_samples=[], replicates=100
    )
    assert set(verdicts(results)) == {"matches"}

    for name in ("performance", "differences"):
        swapped = results.table(name).replace(
            {"estimator": {"ml": "conventional", "conventional": "ml"}}
        )
        write_table(swapped, results.folder / "tables" / f"{name}.csv")
    assert "differs" in verdicts(results)


def test_another_design_is_not_compared_with_the_thesis(tmp_path):
    assert verdicts(Results(tmp_path, "other", settings_with(q=0.1), 1, {})) == []


def test_standard_errors_match_the_spread_of_the_estimates(tmp_path):
    results = simulate(
        tmp_path,
        populations="c=1.1",
        assumptions="c=1.1",
        starters=300,
        entrants=300,
        small_samples=[],
        replicates=1000,
    )
    table = results.table("performance")
    assert (table["mean_std_error"] / table["sd"]).between(0.92, 1.08).all()
    unbiased = table[~table["estimator"].isin(["wittstein", "actuarial_grouped", "seal"])]
    assert unbiased["coverage"].between(0.925, 0.975).all()


def test_summaries_leave_out_and_count_the_estimates_that_do_not_exist(tmp_path):
    tiny = {"starters": 1, "entrants": 1, "small_samples": [], "replicates": 200, "q": 0.5}
    results = simulate(tmp_path, populations="b=0", estimators="product_limit", **tiny)
    draws, row = results.table("estimates"), results.table("performance").iloc[0]
    assert 0 < row["defined"] == (draws["status"] == "ok").sum() < 200
    assert row["mean"] == pytest.approx(draws["q"].dropna().mean())


def test_a_population_s_results_do_not_depend_on_what_else_is_studied(tmp_path):
    small = {"starters": 50, "entrants": 0, "replicates": 5, "assumptions": "b=1"}
    alone = simulate(tmp_path / "a", populations="b=0", estimators="ml", small_samples=[], **small)
    among = simulate(tmp_path / "b", populations=["b=1", "b=0"], estimators=["hoem", "ml"], **small)
    same = among.table("performance").query("population == 'b=0' & estimator == 'ml' & lives == 50")
    pd.testing.assert_frame_equal(same.reset_index(drop=True), alone.table("performance"))


@pytest.mark.parametrize(
    "changes",
    [
        {"starters": 0, "entrants": 1},
        {"withdrawal_rate": [0.1] * 12},
        {"q": 1},
        {"populations": "b=50"},
    ],
)
def test_an_impossible_design_is_refused(changes):
    with pytest.raises(ValidationError):
        settings_with(**changes)


def test_the_worked_examples_match(tmp_path):
    entries = list(puzey1993_examples.entries(Run(tmp_path, [])))
    examples = {figure for figure in printed("puzey1993") if not figure.row["simulation"]}
    assert {entry.printed for entry in entries} == {f for f in examples if f.table != "Table 3.1"}
    assert {entry.verdict for entry in entries} == {"matches"}


@pytest.mark.slow
def test_the_default_study_matches_every_simulated_figure_of_the_thesis(tmp_path):
    run = Run(tmp_path, [simulate(tmp_path, small_samples=[])])
    table = ledger([*puzey1993.entries(run), *puzey1993_examples.entries(run)])
    table = table.query("paper == 'puzey1993' and table != 'Table 3.1'")
    assert table["verdict"].value_counts().to_dict() == {"matches": 979 - 70 + 420}
