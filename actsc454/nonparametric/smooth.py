"""Kernel estimates of the hazard and of the density."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..base.arrays import Floats, float_or_array
from ..base.errors import DataError
from ..base.intervals import hazard_limits
from ..base.options import normal_multiplier, number, one_of, query_points
from ..base.records import Records, exit_records
from ..base.result import Result
from ..base.risk_sets import risk_sets
from .bandwidth import RULES, Jumps
from .kernels import BOUNDARIES, KERNELS, Smoother

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class _KernelEstimate(Result):
    """Jumps smoothed by a kernel. The estimate exists from `start` to `end`."""

    kernel: str
    bandwidth: float
    boundary: str
    start: float
    end: float
    _jumps: Jumps

    @abstractmethod
    def _columns(self, t: Floats) -> dict[str, Floats]: ...

    def _smooth(self, t: ArrayLike, values: Floats, power: int = 1) -> Floats:
        times = query_points(t)
        slack = self._jumps.risk.grid.tolerance
        outside = (times < self.start - slack) | (times > self.end + slack)
        if outside.any():
            raise DataError(
                f"t = {times[outside][0]:g} is outside the data, which run from {self.start:g} to "
                f"{self.end:g}. Ask only for times between .start and .end."
            )
        smoother = Smoother(
            KERNELS[self.kernel], self.bandwidth, self.boundary, self.start, self.end
        )
        inside = np.clip(times.ravel(), self.start, self.end)
        smoothed = smoother.smooth(inside, self._jumps.times, values, power)
        # A linear boundary kernel has negative parts, but no hazard or density does.
        return np.maximum(smoothed, 0.0).reshape(times.shape)

    def summary(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """The estimate at the given times; by default at 11 from `start` to `end`."""
        t = query_points(np.linspace(self.start, self.end, 11) if times is None else times, "times")
        return pd.DataFrame({"time": t.ravel(), **self._columns(t.ravel())})

    def plot(self, ax: "Axes | None" = None, *, interval: bool = True, **line: Any) -> "Axes":
        """Draw the estimate, and a hazard's intervals. Other keywords style the line."""
        from .plots import draw_smooth

        return draw_smooth(self.summary(np.linspace(self.start, self.end, 301)), ax, interval, line)

    def _headline(self) -> str:
        return (
            f"Kernel {'hazard' if self._jumps.of_hazard else 'density'}: {self.kernel} kernel, "
            f"bandwidth {self.bandwidth:.4g}, boundary correction {self.boundary}"
        )


@dataclass(frozen=True, eq=False, repr=False)
class KernelHazard(_KernelEstimate):
    """A smooth force of mortality, from `kernel_hazard`."""

    level: float

    def hazard(self, t: ArrayLike) -> Any:
        """The estimate of mu(t)."""
        return float_or_array(self._smooth(t, self._jumps.sizes))

    def se(self, t: ArrayLike) -> Any:
        """Its standard error, from the variances d_j / n_j^2. It leaves out the smoothing bias."""
        variances = self._jumps.sizes**2 / self._jumps.deaths
        return float_or_array(np.sqrt(self._smooth(t, variances, power=2)))

    def _columns(self, t: Floats) -> dict[str, Floats]:
        hazard, se = self.hazard(t), self.se(t)
        lower, upper = hazard_limits(hazard, se, normal_multiplier(self.level), "linear")
        return {"hazard": hazard, "se": se, "lower": lower, "upper": upper}


@dataclass(frozen=True, eq=False, repr=False)
class KernelDensity(_KernelEstimate):
    """A smooth density of the time of death, from `kernel_density`."""

    def density(self, t: ArrayLike) -> Any:
        """The estimate of f(t)."""
        return float_or_array(self._smooth(t, self._jumps.sizes))

    def _columns(self, t: Floats) -> dict[str, Floats]:
        return {"density": self.density(t)}


def _jumps(records: Records, start: float | None, end: float | None, of_hazard: bool) -> Jumps:
    risk = risk_sets(records.observed_between(start, end))
    if risk.last == risk.first:
        raise DataError("Every life leaves at time 0, so there is nothing to smooth over.")
    risk.warn_if_emptied(start)
    grid, n, d = risk.death_rows()
    sizes = d / n if of_hazard else d / n * np.append(1.0, np.cumprod(1 - d / n))[:-1]
    return Jumps(grid.times, sizes, d, risk, of_hazard, risk.first, risk.last)


def _bandwidth(jumps: Jumps, kernel: str, bandwidth: float | str, boundary: str) -> float:
    one_of(kernel, KERNELS, "kernel")
    one_of(boundary, BOUNDARIES, "boundary")
    if isinstance(bandwidth, str):
        rule = RULES[one_of(bandwidth, RULES, "bandwidth, if it is not a number,")]
        return rule(jumps, KERNELS[kernel], boundary)
    return number(bandwidth, "bandwidth", positive=True)


def kernel_hazard(
    exit: ArrayLike,
    event: ArrayLike,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    start: float | None = None,
    *,
    end: float | None = None,
    kernel: str = "epanechnikov",
    bandwidth: float | str = "plug-in",
    boundary: str = "linear",
    level: float = 0.95,
) -> KernelHazard:
    """Smooth the Nelson-Aalen jumps: mu(t) = sum of K((t - t_j) / b) d_j / (b n_j).

    Parameters
    ----------
    exit, event, entry, weights, start, level
        As in `kaplan_meier`.
    end : float, optional
        Censor everyone at this time. Use it to leave out a tail with few lives at risk.
    kernel : {"epanechnikov", "uniform", "triangular", "biweight", "gaussian"}
    bandwidth : float, "plug-in" or "cv"
        The kernel's half-width b (the standard deviation of a Gaussian), or the rule that
        chooses it: plug-in from a pilot fit, or least-squares cross-validation.
    boundary : {"linear", "reflect", "none"}
        Near the first entry and the last exit, part of the kernel covers no data. "linear"
        tilts the rest to make up for it, and "reflect" mirrors the deaths.

    Examples
    --------
    >>> fit = kernel_hazard([2, 3, 4, 8], [1, 1, 0, 0], kernel="uniform", bandwidth=2)
    >>> round(fit.hazard(3), 4)  # (1/4 + 1/3) / 4
    0.1458
    """
    normal_multiplier(level)
    jumps = _jumps(exit_records(exit, event, entry, weights), start, end, of_hazard=True)
    chosen = _bandwidth(jumps, kernel, bandwidth, boundary)
    return KernelHazard(kernel, chosen, boundary, jumps.start, jumps.end, jumps, level)


def kernel_density(
    exit: ArrayLike,
    event: ArrayLike,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    start: float | None = None,
    *,
    end: float | None = None,
    kernel: str = "epanechnikov",
    bandwidth: float | str = "plug-in",
    boundary: str = "linear",
) -> KernelDensity:
    """Smooth the Kaplan-Meier falls: f(t) = sum of K((t - t_j) / b) (S(t_j-) - S(t_j)) / b.

    The arguments are as in `kernel_hazard`. If the curve does not reach 0, the area is below 1.

    Examples
    --------
    >>> kernel_density([2, 3, 4, 8], [1, 1, 0, 0], kernel="uniform", bandwidth=2).density(3)
    0.125
    """
    jumps = _jumps(exit_records(exit, event, entry, weights), start, end, of_hazard=False)
    chosen = _bandwidth(jumps, kernel, bandwidth, boundary)
    return KernelDensity(kernel, chosen, boundary, jumps.start, jumps.end, jumps)
