"""Pointwise confidence intervals for a survival probability, a cumulative hazard or a rate."""

from typing import Any

import numpy as np
from scipy.special import betaincinv, gammaincinv

from .arrays import Floats

SURVIVAL_SCALES = ("linear", "log", "log-log")
HAZARD_SCALES = ("linear", "log")


def survival_limits(survival: Floats, sigma: Floats, z: float, scale: str) -> tuple[Floats, Floats]:
    """Limits for S, where sigma is the standard error of log S. They close up at S = 0 or 1."""
    if scale == "linear":
        lower, upper = survival * (1 - z * sigma), survival * (1 + z * sigma)
    elif scale == "log":
        lower, upper = survival * np.exp(-z * sigma), survival * np.exp(z * sigma)
    else:
        inside = (survival > 0) & (survival < 1)
        hazard = -np.log(np.where(inside, survival, 0.5))
        least, most = hazard_limits(hazard, sigma, z, "log")
        lower = np.where(inside, np.exp(-most), survival)
        upper = np.where(inside, np.exp(-least), survival)
    return np.maximum(lower, 0.0), np.minimum(upper, 1.0)


def hazard_limits(hazard: Floats, se: Floats, z: float, scale: str) -> tuple[Floats, Floats]:
    """Limits for a quantity that cannot be negative, such as H."""
    if scale == "linear":
        return np.maximum(hazard - z * se, 0.0), hazard + z * se
    spread = z * np.divide(se, hazard, out=np.zeros_like(se), where=hazard > 0)
    with np.errstate(over="ignore"):
        return hazard * np.exp(-spread), hazard * np.exp(spread)


def exact_limits(d: Floats, e: Floats, binomial: bool, tail: float) -> tuple[Any, Any]:
    """The rates at which so many deaths, or so few, would have probability `tail`."""
    if binomial:
        lower, upper = betaincinv(d, e - d + 1, tail), betaincinv(d + 1, e - d, 1 - tail)
        return np.where(d > 0, lower, 0), np.where(d < e, upper, 1)
    return np.where(d > 0, gammaincinv(d, tail) / e, 0), gammaincinv(d + 1, 1 - tail) / e
