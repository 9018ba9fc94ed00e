from typing import get_args

import numpy as np
import pytest
import yaml

from mortflow import MortflowError
from mortflow.figures.style import law_look
from mortflow.laws import formulas
from mortflow.laws.aliases import ALIASES
from mortflow.laws.law import AgeRange
from mortflow.laws.names import title
from mortflow.laws.registry import built_in, find_laws
from mortflow.studies.kinds import BUILT_IN


@pytest.fixture
def cohort(tmp_path):
    age = np.arange(80, 105)
    alive = 1e5 * np.exp(-0.6 * np.expm1(0.1 * np.arange(26)))
    rows = [f"{x},{d},{n}" for x, d, n in zip(age, -np.diff(alive), alive, strict=False)]
    (tmp_path / "cohort.csv").write_text("\n".join(["age,deaths,alive", *rows]))
    return tmp_path / "cohort.csv"


def test_every_law_has_its_ages_a_formula_and_a_look_of_its_own():
    laws = built_in().values()
    assert {law.suits for law in laws} == set(get_args(AgeRange))
    assert [law.name for law in laws if "f(z" in formulas.plain(law) + formulas.latex(law)] == []
    assert len({law_look(law.name).colour for law in laws}) == len(laws)


def test_the_list_groups_the_laws_by_age_and_gives_every_other_name(mortflow):
    text = mortflow("laws").out
    order = ["The whole of life", "\nsiler", "Childhood", "\noppermann", "\ngm(r,s)", "\nconstant"]
    assert sorted(order, key=text.index) == order
    assert [name for name in [*built_in(), *ALIASES] if name not in text] == []


def test_a_name_in_other_parameters_says_which_are_reported(mortflow, cohort):
    outcome = mortflow("fit", cohort, "--law", "modal_gompertz", "--age-origin", 80)
    assert outcome.table["estimate"].tolist() == pytest.approx([0.06, 0.1])
    assert "fitted as gompertz, whose parameters are reported: alpha, beta" in outcome.err
    assert "fitted as" not in mortflow("fit", cohort, "--law", "gamma_gompertz").err


def test_gm_keeps_its_comma_in_a_list_of_laws(mortflow, cohort):
    outcome = mortflow("compare", cohort, "--laws", "gm(0,2),gompertz,GM(1, 3)", "--folds", 0)
    aic = outcome.table.set_index("law")["aic"]
    assert aic["gm(0,2)"] == pytest.approx(aic["gompertz"], abs=1e-4)
    assert aic["GM(1,3)"] == pytest.approx(aic["gompertz"] + 4, abs=1e-4)
    assert title("gm(1,3)") == "GM(1,3)"


@pytest.mark.parametrize(
    "text",
    [
        "{kind: model_selection, laws: [beard, gm(1,3)], dataset: d}",
        "{kind: bootstrap, law: gm(1, 3), dataset: d}",
        "{kind: life_tables, closure: gm(1,3), dataset: d}",
        "{kind: life_table_simulation, laws: [{law: gm(1,3), objective: binomial}], dataset: d}",
    ],
)
def test_gm_keeps_its_comma_in_yaml(text):
    given = yaml.safe_load(text)
    named = BUILT_IN[given["kind"]].settings.model_validate(given).law_names()
    assert "gm(1,3)" in [name for names in named.values() for name in names]


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("gm(2,1)", r"Use gm\(2,0\)"),
        ("gm(0,0)", "not both 0"),
        ("gm(1,30)", "from 0 to 7"),
        ("gm", r'"gm\(1,3\)"'),
        ("Strehler-Mildvan", 'Did you mean "strehler_mildvan"'),
    ],
)
def test_a_name_that_is_no_law_gets_advice(name, advice):
    with pytest.raises(MortflowError, match=advice):
        find_laws([name])


def test_a_users_law_keeps_a_name_that_is_also_built_in(mortflow, cohort, tmp_path):
    (tmp_path / "own.py").write_text(
        "from mortflow import law, POSITIVE\n"
        "@law(own=POSITIVE)\ndef quadratic(z, own):\n    return own * z**2\n"
    )
    outcome = mortflow("fit", cohort, "--law", "quadratic", "--law-file", tmp_path / "own.py")
    assert outcome.table["parameter"].tolist() == ["own"]
