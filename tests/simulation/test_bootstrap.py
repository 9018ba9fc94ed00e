import numpy as np
import pytest
from whole_study import read, run, stored

from mortflow.replication import octavo2016
from mortflow.tables.run import Run

PARAMETERS = ["a1", "b1", "a2", "a3", "b3"]
EDGES = np.array([0, 1, *range(5, 101, 5)])


def regions(*names):
    return read("parameters", published="octavo2016", populations=list(names))


def siler_qx(a1, b1, a2, a3, b3):
    total = -a1 * np.expm1(-b1 * EDGES) / b1 + a2 * EDGES + a3 * np.expm1(b3 * EDGES) / b3
    return -np.expm1(-np.diff(total))


def large_sample_cv(parameters, radix=20_000):
    """By the delta method: the fit is linear in the relative errors of the binomial q."""
    q = siler_qx(*parameters)
    alive = radix * np.cumprod(np.append(1, 1 - q[:-1]))
    steps = 1 + 1e-6 * np.eye(len(parameters))
    slopes = np.array([(siler_qx(*parameters * step) / q - 1) / 1e-6 for step in steps]).T
    return np.sqrt(np.linalg.pinv(slopes) ** 2 @ ((1 - q) / (q * alive)))


@pytest.fixture(scope="module")
def two(tmp_path_factory):
    return run(tmp_path_factory.mktemp("two"), "bootstrap", regions("Philippines", "Region VI"))


@pytest.mark.parametrize("region", ["Philippines", "Region VI"])
def test_coefficients_of_variation_are_those_of_large_sample_theory(two, region):
    rows = two.table("estimates").set_index(["population", "quantity"]).loc[region].loc[PARAMETERS]
    assert np.allclose(rows["cv"], large_sample_cv(rows["estimate"].to_numpy()), rtol=0.08)


def test_only_the_papers_odd_row_for_region_vi_is_not_met(two):
    entries = list(octavo2016.entries(Run(two.run_folder, [two])))
    national = [each for each in entries if each.printed.quantity.endswith("Philippines")]
    assert sum(each.verdict == "matches" for each in national) == 11
    assert {each.printed.row["life_table"] for each in entries if each.verdict == "differs"} == {
        "Region VI"
    }


def test_intervals_and_bias_are_those_of_the_kept_draws(two):
    keys = ["population", "quantity"]
    summary, draws = two.table("estimates").set_index(keys), two.table("draws").groupby(keys)
    for key, rows in draws:
        limits = np.quantile(rows["estimate"], [0.025, 0.975], method="hazen")
        assert np.allclose(summary.loc[key, ["lower", "upper"]].astype(float), limits)
        assert rows["estimate"].mean() == pytest.approx(
            summary.loc[key, ["estimate", "bias"]].sum()
        )


def test_the_components_add_up_to_the_hazard_and_multiply_to_survival(two):
    curves = two.table("curves").query("population == 'Philippines'")
    wide = curves.pivot(index=["measure", "age"], columns="component", values="estimate")
    parts = wide.drop(columns="total")
    assert np.allclose(parts.loc["hazard"].sum(axis=1), wide.loc["hazard", "total"])
    assert np.allclose(parts.loc["survival"].prod(axis=1), wide.loc["survival", "total"])


def test_a_likelihood_bootstrap_has_the_standard_errors_of_the_fit(tmp_path, mortflow):
    cohort = read("builtin")
    cohort.table.to_csv(tmp_path / "cohort.csv", index=False)
    fitted = mortflow("fit", tmp_path / "cohort.csv", "--law", "gompertz", "--ages", "80-99").table
    drawn = run(tmp_path, "bootstrap", cohort, law="gompertz", ages="80-99").table("estimates")
    assert np.allclose(drawn["std_error"][:2], fitted["std_error"], rtol=0.08)


def test_shards_change_no_number(tmp_path):
    data = regions("NCR", "ARMM", "CAR")
    whole, split = (
        run(tmp_path / f"{n}", "bootstrap", data, schedules=n, histories=20) for n in (1, 40)
    )
    assert stored(whole) == stored(split)
