import math

import pytest
from pydantic import ValidationError

from mortflow.errors import MortflowError
from mortflow.sources.parameters.reader import read
from mortflow.sources.parameters.settings import Settings


def dataset(**settings):
    return read(Settings(source="parameters", **settings))


def test_the_published_parameters_give_eighteen_abridged_tables():
    table = dataset(published="octavo2016").table
    assert table.groupby("population").size().tolist() == [21] * 18
    nation = table[table["population"] == "Philippines"].set_index("age")["qx"]
    assert nation[[0, 95]].tolist() == pytest.approx([0.04314003, 0.81953299], abs=5e-9)


def test_own_parameters_refer_to_their_age_origin_and_are_not_called_observed():
    values = {"North": {"beta": 0.1, "alpha": 0.05}}
    found = dataset(law="gompertz", values=values, age_origin=80, ages="80-89", abridged=False)
    assert found.table["age"].tolist() == list(range(80, 90))
    assert found.table["qx"][0] == pytest.approx(1 - math.exp(-0.5 * math.expm1(0.1)))
    assert "not observed" in found.about.notes[0]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"alpha": 1e-5, "b": 0.1}, "takes alpha, beta, but alpha, b were given"),
        ({"alpha": -1e-5, "beta": 0.1}, "no possible death rate at age 0"),
    ],
)
def test_wrong_parameters_are_refused_by_name(values, message):
    with pytest.raises(MortflowError, match=f'"North".*{message}'):
        dataset(law="gompertz", values={"North": values})


def test_parameters_must_come_from_somewhere():
    with pytest.raises(ValidationError, match="either `values` or `published`"):
        dataset()
