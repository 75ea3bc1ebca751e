"""The Kaplan-Meier estimator, and what can be read off its curve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats
from ..base.errors import DataError
from ..base.intervals import SURVIVAL_SCALES
from ..base.options import normal_multiplier, one_of
from ..base.records import Records, exit_records
from ..base.risk_sets import risk_sets
from .curve import SurvivalCurve


def greenwood_terms(n: Floats, d: Floats) -> Floats:
    # Where all die the term is infinite, but it multiplies S^2 = 0 and the product tends to 0.
    return np.divide(d, n * (n - d), out=np.zeros_like(d), where=n > d)


@dataclass(frozen=True, eq=False, repr=False)
class KaplanMeier(SurvivalCurve):
    """A survival curve, from `kaplan_meier`."""

    def _estimate(self, n: Floats, d: Floats) -> dict[str, Floats]:
        survival = np.cumprod(1 - d / n, dtype=np.float64)
        return self._with_limits(survival, np.sqrt(np.cumsum(greenwood_terms(n, d))))

    def restricted_mean_se(self, until: float | None = None) -> float:
        """The standard error of `restricted_mean`, with a flat tail.

        The variance is the sum of A_j^2 d_j / (n_j (n_j - d_j)), with A_j the area after t_j.
        """
        end = self._until(until)
        if np.isinf(end):
            raise DataError("The standard error of a restricted mean needs a finite until.")
        area_after = np.cumsum(self._rectangles(end)[::-1])[::-1][1:]
        return float(np.sqrt(area_after**2 @ greenwood_terms(*self._deaths[1:])))

    def _headline(self) -> str:
        return self._describe("Kaplan-Meier")


def curve_from(
    records: Records, start: float | None, ci: str, level: float, who: str = ""
) -> KaplanMeier:
    """The curve of validated lives. `who` names their group in a warning."""
    one_of(ci, SURVIVAL_SCALES, "ci")
    normal_multiplier(level)
    risk = risk_sets(records)
    risk.warn_if_emptied(start, who)
    return KaplanMeier(risk, None if start is None else float(start), ci, level)


def kaplan_meier(
    exit: ArrayLike,
    event: ArrayLike,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    start: float | None = None,
    ci: str = "log-log",
    level: float = 0.95,
) -> KaplanMeier:
    """Estimate the survival function by the product-limit method.

    S(t) is the product of 1 - d_j / n_j over the death times t_j <= t. Its variance is
    Greenwood's: S(t)^2 times the sum of d_j / (n_j (n_j - d_j)).

    Parameters
    ----------
    exit, event, entry, weights : array-like
        As in `lives`. A life is at risk on (entry, exit], and weights count identical lives.
    start : float, optional
        Estimate survival from this age, for a life alive at it. A death at `start` is left out.
    ci : {"log-log", "log", "linear"}
        The scale on which the intervals are symmetric. Limits are cut to [0, 1].
    level : float
        The confidence level.

    Examples
    --------
    >>> km = kaplan_meier(exit=[3, 4, 5, 6], event=[1, 0, 1, 0], entry=[0, 0, 3, 1])
    >>> km.table[["time", "at_risk", "deaths", "survival"]].round(3)
       time  at_risk  deaths  survival
    0   3.0      3.0     1.0     0.667
    1   5.0      2.0     1.0     0.333
    """
    records = exit_records(exit, event, entry, weights).observed_between(start)
    return curve_from(records, start, ci, level)
