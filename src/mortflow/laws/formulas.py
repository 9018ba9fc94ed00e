"""A law's equation as LaTeX or plain text, traced from the function that computes it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from mortflow.laws.law import Law
from mortflow.laws.names import latex_symbol

_SUM, _PRODUCT, _POWER, _ATOM = range(4)

# Plain text, LaTeX, how tightly the result binds, and how tightly each argument must in each form.
_Form = tuple[str, str, int, tuple[int, ...], tuple[int, ...]]
_FORMS: dict[np.ufunc, _Form] = {
    np.add: ("{} + {}", "{} + {}", _SUM, (_SUM, _SUM), (_SUM, _SUM)),
    np.subtract: ("{} - {}", "{} - {}", _SUM, (_SUM, _PRODUCT), (_SUM, _PRODUCT)),
    np.multiply: ("{} * {}", r"{} \, {}", _PRODUCT, (_PRODUCT, _PRODUCT), (_PRODUCT, _PRODUCT)),
    np.divide: ("{} / {}", r"\frac{{{}}}{{{}}}", _PRODUCT, (_PRODUCT, _POWER), (_SUM, _SUM)),
    np.power: ("{}^{}", "{{{}}}^{{{}}}", _POWER, (_ATOM, _ATOM), (_ATOM, _SUM)),
    np.square: ("{}^2", "{{{}}}^{{2}}", _POWER, (_ATOM,), (_ATOM,)),
    np.negative: ("-{}", "-{}", _PRODUCT, (_PRODUCT,), (_PRODUCT,)),
    np.exp: ("exp({})", "e^{{{}}}", _POWER, (_SUM,), (_SUM,)),
    np.expm1: ("exp({}) - 1", "e^{{{}}} - 1", _SUM, (_SUM,), (_SUM,)),
    np.log: ("ln({})", r"\ln({})", _ATOM, (_SUM,), (_SUM,)),
    np.log1p: ("ln(1 + {})", r"\ln(1 + {})", _ATOM, (_SUM,), (_SUM,)),
    np.sqrt: ("sqrt({})", r"\sqrt{{{}}}", _ATOM, (_SUM,), (_SUM,)),
    np.absolute: ("abs({})", "|{}|", _ATOM, (_SUM,), (_SUM,)),
}


@dataclass(frozen=True, eq=False)
class _Term(NDArrayOperatorsMixin):
    text: str
    latex: str
    binds: int = _ATOM

    def __bool__(self) -> bool:
        raise TypeError("a branch cannot be printed")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **_: Any) -> "_Term":
        terms = [item if isinstance(item, _Term) else _number(item) for item in inputs]
        text, latex, binds, in_text, in_latex = _FORMS.get(ufunc) or _call(ufunc)
        if binds <= _PRODUCT and len(terms) == 2 and terms[1].text.startswith("-"):
            in_text = (in_text[0], _ATOM)
            in_latex = in_latex if ufunc is np.divide else (in_latex[0], _ATOM)
        if ufunc is np.multiply and terms[1].latex[0].isdigit():
            latex = r"{} \cdot {}"
        return _Term(
            text.format(*map(_bracket, [term.text for term in terms], terms, in_text)),
            latex.format(*map(_bracket, [term.latex for term in terms], terms, in_latex)),
            binds,
        )


def _call(ufunc: np.ufunc) -> _Form:
    name, slots = ufunc.__name__, ", ".join(["{}"] * ufunc.nin)
    if not name.isalnum():
        raise TypeError(f"{name} cannot be printed")
    loose = (_SUM,) * ufunc.nin
    return f"{name}({slots})", rf"\operatorname{{{{{name}}}}}({slots})", _ATOM, loose, loose


def _bracket(written: str, term: _Term, needs: int) -> str:
    return f"({written})" if term.binds < needs else written


def _number(value: Any) -> _Term:
    written = np.format_float_positional(float(value), precision=10, fractional=False, trim="-")
    return _Term(written, written, _PRODUCT if value < 0 else _ATOM)


def _trace(law: Law) -> _Term | None:
    symbols = [_Term(name, latex_symbol(name)) for name in ("z", *law.parameters)]
    try:
        traced = law.function(*symbols)
    except (TypeError, AttributeError, ValueError):
        return None
    return traced if isinstance(traced, _Term) else None


def latex(law: Law) -> str:
    r"""The equation, such as \mu(z) = \alpha \, e^{\beta \, z}."""
    if law.latex:
        return law.latex
    traced = _trace(law)
    unnamed = f"f(z; {', '.join(map(latex_symbol, law.parameters))})"
    left = "q(z)" if law.gives == "qx" else r"\mu(z)"
    return f"{left} = {unnamed if traced is None else traced.latex}"


def plain(law: Law) -> str:
    """The equation for a terminal, such as hazard = alpha * exp(beta * z)."""
    if law.plain_text:
        return law.plain_text
    traced = _trace(law)
    unnamed = f"f(z, {', '.join(law.parameters)})"
    return f"{law.gives} = {unnamed if traced is None else traced.text}"
