"""The survival curve that a Cox model gives to a new life."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, float_or_array
from ..base.errors import DataError
from ..base.intervals import SURVIVAL_SCALES
from ..base.options import normal_multiplier, one_of, query_points
from ..base.risk_sets import risk_sets
from ..nonparametric.curve import SurvivalCurve
from .partial_likelihood import PartialLikelihood


@dataclass(frozen=True, eq=False, repr=False)
class CoxCurve(SurvivalCurve):
    """From `Cox.curve`. It is read like a Kaplan-Meier curve; its counts are the stratum's."""

    _hazard: Floats
    _sigma: Floats

    def _estimate(self, n: Floats, d: Floats) -> dict[str, Floats]:
        return self._with_limits(np.exp(-self._hazard), self._sigma)

    def cumulative_hazard(self, t: ArrayLike) -> Any:
        """The life's H(t), from `start`."""
        return float_or_array(self._hazard[self._deaths[0].count_through(query_points(t))])

    def _headline(self) -> str:
        return self._describe("Cox curve")


def exp_of_score(score: Any) -> Any:
    if np.any(np.abs(score) > 300):
        raise DataError(
            "That hazard is too large or small to hold: the covariates asked about are very far "
            "from those of the data. Check them, or centre the covariates before fitting."
        )
    return np.exp(score)


def curve_for(
    fit: PartialLikelihood,
    covariance: Floats,
    x: Floats,
    stratum: int,
    start: float | None,
    ci: str,
    level: float,
) -> CoxCurve:
    """H is the life's relative hazard times the baseline, and both parts add to its variance."""
    one_of(ci, SURVIVAL_SCALES, "ci")
    normal_multiplier(level)
    sample = fit.sample
    risk = risk_sets(sample.records.select(sample.stratum == stratum).observed_between(start))
    risk.warn_if_emptied(start, product=False)
    slots = np.flatnonzero(sample.death_strata == stratum)
    slots = slots[len(slots) - np.count_nonzero(risk.deaths) :]

    def accumulated(jumps: Floats) -> Floats:
        return np.cumsum(np.insert(jumps[..., slots], 0, 0.0, axis=-1), axis=-1)

    baseline = accumulated(fit.jumps[0])
    slopes = x[:, None] * baseline - accumulated(fit.mean_jumps[0])
    variance = accumulated(fit.jump_variances[0]) + np.sum(slopes * (covariance @ slopes), axis=0)
    relative = exp_of_score(fit.beta @ x - fit.shift)
    begins = None if start is None else float(start)
    return CoxCurve(risk, begins, ci, level, relative * baseline, relative * np.sqrt(variance))
