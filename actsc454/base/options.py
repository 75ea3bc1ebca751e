"""Checks on the arguments that are not columns of data."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .arrays import Floats
from .errors import DataError


def one_of(value: Any, choices: Collection[str], name: str) -> str:
    """The value, if it is one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return value


def number(value: Any, name: str, *, positive: bool = False, finite: bool = True) -> float:
    """A single number that is not negative."""
    usable = isinstance(value, Real) and not isinstance(value, bool) and float(value) >= 0
    if not usable or (positive and value == 0) or (finite and np.isinf(value)):
        kind = "a finite number" if finite else "a number"
        limit = "above 0" if positive else "that is 0 or more"
        raise DataError(f"{name} must be {kind} {limit}; got {value!r}.")
    return float(value)


def interest_rate(value: Any) -> float:
    """The limits catch a percentage, such as 4 or -0.25, given in place of a rate."""
    if not isinstance(value, Real) or isinstance(value, bool) or not -0.1 < float(value) < 1:
        raise DataError(
            f"interest is a yearly rate above -0.1 and below 1, such as 0.04; got {value!r}."
        )
    return float(value)


def force_of_interest(value: Any, term: float) -> float:
    """For payments in continuous time, which no last age brings to an end."""
    if interest_rate(value) < 0 and np.isinf(term):
        raise DataError("At a negative rate of interest, give a finite term, such as 100.")
    return float(np.log1p(value))


def count(value: Any, name: str) -> int:
    """A whole number that is 1 or more."""
    if not isinstance(value, Integral) or int(value) < 1:
        raise DataError(f"{name} must be a whole number, 1 or more; got {value!r}.")
    return int(value)


def query_points(values: ArrayLike, name: str = "t") -> Floats:
    """The points at which a result is asked for, in any shape."""
    try:
        given = np.asarray(values)
        if given.dtype.kind in "mMc":
            raise TypeError
        points = given.astype(np.float64)
    except (TypeError, ValueError):
        raise DataError(f"{name} must be a number or an array of numbers.") from None
    if np.isnan(points).any():
        raise DataError(f"{name} has a missing value. Remove it.")
    return points


def normal_multiplier(level: Any) -> float:
    """The z that leaves (1 - level) / 2 in each tail of the standard normal distribution."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise DataError(f"level must lie between 0 and 1, such as 0.95; got {level!r}.")
    return float(ndtri(0.5 + float(level) / 2))
