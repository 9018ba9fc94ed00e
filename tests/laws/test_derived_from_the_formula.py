import numpy as np
import pytest
from scipy import integrate, special

from mortflow import FREE, NON_NEGATIVE, POSITIVE, MortflowError, law
from mortflow.laws import formulas, integration
from mortflow.laws.dual import Dual
from mortflow.laws.registry import built_in, find_laws
from mortflow.sources.law_files import read_laws

TYPICAL = {
    "gompertz": [0.09, 0.08],
    "kannisto": [0.09, 0.1],
    "weibull": [0.07, 1.5],
    "makeham": [0.06, 0.09, 0.01],
    "beard": [0.09, 0.1, 0.07],
    "log_quadratic": [-2.4, 0.1, -0.0007],
    "logistic": [0.08, 0.1, 0.01, 0.07],
    "perks": [0.08, 0.1, 0.01, 0.07],
    "lynch_brown": [0.47, 0.39, 0.076, 20.6],
}


@pytest.mark.parametrize("name", TYPICAL)
def test_the_hazard_is_integrated_over_intervals_of_any_width(name):
    chosen, values = built_in()[name], TYPICAL[name]
    age, width = np.array([80, 81, 85, 85.5, 95]), np.array([1, 4, 0.5, 9.5, 10])
    exact = [
        integrate.quad(chosen, x - 79, x + n - 79, args=tuple(values))[0]
        for x, n in zip(age, width, strict=True)
    ]
    ours = integration.cumulative_hazard(chosen, values, age, width, 79)
    assert ours == pytest.approx(exact, rel=1e-10)


def test_a_steep_infant_hazard_is_integrated_accurately():
    ours = integration.cumulative_hazard(built_in()["gompertz"], [0.5, -20], [0], [1])
    assert ours == pytest.approx(0.5 / 20 * (1 - np.exp(-20)), rel=1e-5)


def test_the_death_rate_of_a_wide_group_is_weighted_by_its_survivors():
    gompertz, values = built_in()["gompertz"], [0.3, 0.1]
    alive = lambda t: np.exp(-3 * np.expm1(0.1 * t))  # noqa: E731
    exact = (1 - alive(5)) / integrate.quad(alive, 0, 5)[0]
    assert integration.mx(gompertz, values, [95], [5], 95) == pytest.approx(exact, rel=4e-3)
    assert integration.cumulative_hazard(gompertz, values, [95], [5], 95) / 5 > 1.05 * exact


@pytest.mark.parametrize("name", TYPICAL)
def test_derivatives_agree_with_complex_steps(name):
    chosen, values, z = built_in()[name], TYPICAL[name], np.linspace(1, 26, 9)
    carried = chosen(z, *(Dual(np.array(v), {i: 1.0}) for i, v in enumerate(values)))
    for index, step in enumerate(1e-30j * np.eye(len(values))):
        expected = chosen(z, *(values + step)).imag / 1e-30
        assert np.broadcast_to(carried.partials[index], z.shape) == pytest.approx(expected)


def test_an_operation_with_no_rule_is_refused_and_never_loses_derivatives():
    carried = Dual(np.ones(3), {0: 1.0})
    for operation in (special.erf, np.asarray, np.cumprod):
        with pytest.raises(TypeError):
            operation(carried)


@pytest.mark.parametrize("name", TYPICAL)
def test_the_printed_formula_computes_the_law(name):
    chosen, values = built_in()[name], TYPICAL[name]
    expression = formulas.plain(chosen).removeprefix("hazard = ").replace("^", "**")
    names = dict(zip(chosen.parameters, values, strict=True))
    printed = eval(expression, {"exp": np.exp, "arctan": np.arctan, "z": 7.0, **names})
    assert printed == pytest.approx(chosen(7.0, *values))


def test_latex_has_greek_letters_subscripts_and_only_the_brackets_needed():
    @law(a1=POSITIVE, beta=FREE, floor_=NON_NEGATIVE)
    def own(z, a1, beta, floor_):
        return a1 / (1 + z) - (beta - 2) * np.log(z) + floor_

    assert formulas.latex(own) == (
        r"\mu(z) = \frac{a_{1}}{1 + z} - (\beta - 2) \, \ln(z) + \mathrm{floor}"
    )


def test_a_formula_that_cannot_be_traced_is_still_named():
    @law(a=POSITIVE)
    def stepped(z, a):
        return np.where(z < 10, a, 2 * a)

    assert formulas.plain(stepped) == "hazard = f(z, a)"


def test_an_unknown_law_gets_the_nearest_name():
    with pytest.raises(MortflowError, match='Did you mean "gompertz"'):
        find_laws(["Gomperts"])


HEAD = "import math\nfrom mortflow import law, POSITIVE\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "def f(:\n", "line 3: SyntaxError"),
        (HEAD + "@law(a=POSITIVE)\ndef f(z, a):\n    return math.exp(a * z)", "(?s)line 5.*np.exp"),
        (HEAD + "@law(a=POSITIVE)\ndef f(z, a, b):\n    return a", r"takes z and \(a, b\)"),
        (HEAD + "@law(a=POSITIVE)\ndef beard(z, a):\n    return a", 'already a law "beard"'),
        (HEAD + "@law(a=POSITIVE)\ndef f(z, a):\n    a * z", "one value for each z"),
        (HEAD, "defines no law"),
    ],
)
def test_a_slip_in_a_file_of_laws_is_named_with_its_place(tmp_path, text, message):
    path = tmp_path / "own.py"
    path.write_text(text)
    with pytest.raises(MortflowError, match=message) as caught:
        read_laws([path])
    assert str(caught.value).startswith(str(path))
