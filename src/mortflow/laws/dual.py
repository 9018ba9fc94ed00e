"""Exact derivatives of any formula written with NumPy, by carrying them through the arithmetic.

An operation that has no rule here raises TypeError, and the solver then takes differences.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

_ONE = 1.0

# For each argument, its derivative as a function of the result and of all the arguments.
_RULES: dict[np.ufunc, tuple[Callable[..., Any], ...]] = {
    np.add: (lambda y, a, b: _ONE, lambda y, a, b: _ONE),
    np.subtract: (lambda y, a, b: _ONE, lambda y, a, b: -1.0),
    np.multiply: (lambda y, a, b: b, lambda y, a, b: a),
    np.divide: (lambda y, a, b: 1 / b, lambda y, a, b: -y / b),
    np.power: (
        lambda y, a, b: b * a ** (b - 1),
        lambda y, a, b: y * np.log(np.where(a == 0, 1, a)),
    ),
    np.maximum: (lambda y, a, b: a >= b, lambda y, a, b: a < b),
    np.minimum: (lambda y, a, b: a <= b, lambda y, a, b: a > b),
    np.logaddexp: (lambda y, a, b: np.exp(a - y), lambda y, a, b: np.exp(b - y)),
    np.negative: (lambda y, a: -1.0,),
    np.absolute: (lambda y, a: np.sign(a),),
    np.square: (lambda y, a: 2 * a,),
    np.sqrt: (lambda y, a: 0.5 / y,),
    np.exp: (lambda y, a: y,),
    np.expm1: (lambda y, a: y + 1,),
    np.log: (lambda y, a: 1 / a,),
    np.log1p: (lambda y, a: 1 / (1 + a),),
    np.arctan: (lambda y, a: 1 / (1 + a * a),),
    np.tanh: (lambda y, a: 1 - y * y,),
}
_COMPARISONS = {np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal}
_LINEAR = {np.sum, np.cumsum, np.diff, np.take, np.repeat, np.reshape, np.roll}


def _operators(ufunc: np.ufunc) -> tuple[Any, Any]:
    return lambda a, b: _chain(ufunc, a, b), lambda b, a: _chain(ufunc, a, b)


class Dual(NDArrayOperatorsMixin):
    """An array with its partial derivatives, by parameter number. Those not held are 0."""

    __slots__ = ("partials", "value")

    def __init__(self, value: Any, partials: dict[int, Any]) -> None:
        self.value, self.partials = value, partials

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(np.shape(self.value))

    def __getitem__(self, index: Any) -> Any:
        return linear(lambda array: array[index], self)

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise TypeError("the derivatives would be lost")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if ufunc in _COMPARISONS:
            return ufunc(*map(value_of, inputs))
        if method != "__call__" or ufunc not in _RULES or set(options) - {"out"}:
            return NotImplemented
        return _chain(ufunc, *inputs)

    # The commonest operators go straight to their rules, which halves their cost on short arrays.
    __add__, __radd__ = _operators(np.add)
    __sub__, __rsub__ = _operators(np.subtract)
    __mul__, __rmul__ = _operators(np.multiply)
    __truediv__, __rtruediv__ = _operators(np.divide)

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        if function in _LINEAR:
            return linear(lambda array: function(array, *arguments[1:], **options), arguments[0])
        if function is not np.where:
            return NotImplemented
        choice, *sides = arguments
        held = [side.partials if isinstance(side, Dual) else {} for side in sides]
        return Dual(
            np.where(choice, *map(value_of, sides)),
            {
                index: np.where(choice, held[0].get(index, 0.0), held[1].get(index, 0.0))
                for index in held[0] | held[1]
            },
        )


def value_of(item: Any) -> Any:
    return item.value if isinstance(item, Dual) else item


def linear(transform: Callable[[Any], Any], item: Any) -> Any:
    """Apply a linear map to an array, or to a Dual and each of its derivatives."""
    if not isinstance(item, Dual):
        return transform(item)
    shape = item.shape
    partials = {
        index: transform(slope if np.shape(slope) == shape else np.broadcast_to(slope, shape))
        for index, slope in item.partials.items()
    }
    return Dual(transform(item.value), partials)


def weighted_sum(weights: Sequence[Any], terms: Iterable[Any]) -> Any:
    """The sum of each weight times its term, in one step. Only the weights may be Duals."""
    total: Any = 0
    partials: dict[int, Any] = {}
    for weight, term in zip(weights, terms, strict=True):
        total = total + value_of(weight) * term
        for index, slope in weight.partials.items() if isinstance(weight, Dual) else ():
            partials[index] = partials[index] + term * slope if index in partials else term * slope
    return Dual(total, partials) if partials else total


def _chain(ufunc: np.ufunc, *inputs: Any) -> Dual:
    values = [item.value if isinstance(item, Dual) else item for item in inputs]
    result = ufunc(*values)
    partials: dict[int, Any] = {}
    for rule, item in zip(_RULES[ufunc], inputs, strict=True):
        if isinstance(item, Dual):
            factor = rule(result, *values)
            for index, slope in item.partials.items():
                term = slope if factor is _ONE else factor * slope
                partials[index] = partials[index] + term if index in partials else term
    return Dual(result, partials)
