"""Against R's WH 2.0.0 and ungroup 1.4.4, on the HMD's files."""

import numpy as np
import pytest
from graduation_data import ABRIDGED, grouped
from reference import DATA, needs_data

import mortflow

pytestmark = [needs_data, pytest.mark.filterwarnings("ignore::mortflow.MortflowWarning")]


def hmd(country, **selection):
    return mortflow.read(DATA / "hmd" / country / "Deaths_1x1.txt.gz", **selection)


def test_irish_males_in_2017():
    data = hmd("IRL", sex="male", years=2017, ages="50-99")
    (fit,) = mortflow.graduate(data, output="fits").itertuples()
    assert fit.smoothing == pytest.approx(35_925, rel=1e-3)
    assert (fit.degrees_of_freedom, fit.deviance) == pytest.approx((6.012, 39.735), abs=1e-3)
    mx = mortflow.graduate(data).set_index("age")["mx"]
    assert list(mx[[50, 75, 99]]) == pytest.approx([0.00265072, 0.0317207, 0.462139], rel=1e-5)
    tests = mortflow.graduate(data, output="tests").set_index("test")
    assert tests["verdict"]["overall"] == "passes"


@pytest.mark.slow
def test_irish_males_from_1988_to_2017():
    """R's search stops a little short of the least REML, so its own λ is tried as well."""
    data = hmd("IRL", sex="male", years="1988-2017", ages="50-99")
    chosen = mortflow.graduate(data, output="fits").iloc[0]
    assert (chosen.smoothing, chosen.smoothing_time) == pytest.approx((8342, 1319), rel=3e-3)
    theirs = {"smoothing": 8342, "smoothing_time": 1319}
    fits = mortflow.graduate(data, output="fits", **theirs)
    assert fits["degrees_of_freedom"].sum() == pytest.approx(78.76, abs=0.01)
    assert fits["deviance"].sum() == pytest.approx(1459.02, abs=0.01)
    mx = mortflow.graduate(data, **theirs).set_index(["year", "age"])["mx"]
    found = [mx[1988, 50], mx[2002, 75], mx[2017, 99]]
    assert found == pytest.approx([0.00506388, 0.0545733, 0.452273], rel=1e-5)


def test_swedish_deaths_are_ungrouped_at_least_as_well_as_in_r():
    single = hmd("SWE", sex="female", years=2019).table
    found = mortflow.graduate(grouped(single, ABRIDGED), ungroup=True)
    assert np.sqrt(np.mean((found["deaths"] - single["deaths"]) ** 2)) < 66.6
