"""The two ways to tie deaths to a predictor eta: log with Poisson, and logit with binomial."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.special import expit, gammaln, logit

from ..base.arrays import Floats
from ..base.poisson import poisson_deviances
from .draws import draw_binomial

_LARGEST_ETA = 50.0  # certain death already; the cap keeps a wild path from overflowing


class Link(ABC):
    """A rate is m under the log link and q under the logit. `size` is what it multiplies."""

    name: str
    distribution: str

    @abstractmethod
    def size(self, deaths: Floats, exposure: Floats) -> Floats: ...
    @abstractmethod
    def eta(self, rate: Floats) -> Floats: ...
    @abstractmethod
    def rate(self, eta: Floats) -> Floats: ...
    @abstractmethod
    def force(self, eta: Floats) -> Floats: ...
    @abstractmethod
    def central_rate(self, eta: Floats) -> Floats: ...
    @abstractmethod
    def variance(self, rate: Floats) -> Floats: ...
    @abstractmethod
    def deviances(self, deaths: Floats, size: Floats, eta: Floats) -> Floats: ...
    @abstractmethod
    def log_likelihoods(self, deaths: Floats, size: Floats, eta: Floats) -> Floats: ...
    @abstractmethod
    def resample(self, deaths: Floats, size: Floats, rng: np.random.Generator) -> Floats: ...


class _Log(Link):
    name, distribution = "log", "Poisson"

    def size(self, deaths: Floats, exposure: Floats) -> Floats:
        return exposure

    def eta(self, rate: Floats) -> Floats:
        return np.log(rate)

    def rate(self, eta: Floats) -> Floats:
        return np.exp(np.minimum(eta, _LARGEST_ETA))

    force = central_rate = rate

    def variance(self, rate: Floats) -> Floats:
        return rate

    def deviances(self, deaths: Floats, size: Floats, eta: Floats) -> Floats:
        return poisson_deviances(deaths, size * self.rate(eta))

    def log_likelihoods(self, deaths: Floats, size: Floats, eta: Floats) -> Floats:
        return deaths * (eta + np.log(size)) - size * self.rate(eta) - gammaln(deaths + 1)

    def resample(self, deaths: Floats, size: Floats, rng: np.random.Generator) -> Floats:
        return rng.poisson(deaths).astype(np.float64)


class _Logit(Link):
    name, distribution = "logit", "binomial"

    def size(self, deaths: Floats, exposure: Floats) -> Floats:
        """The initial exposure, if deaths fall on average half-way through the year."""
        return exposure + deaths / 2

    def eta(self, rate: Floats) -> Floats:
        return logit(rate)

    def rate(self, eta: Floats) -> Floats:
        return expit(eta)

    def force(self, eta: Floats) -> Floats:
        return np.log1p(np.exp(np.minimum(eta, _LARGEST_ETA)))

    def central_rate(self, eta: Floats) -> Floats:
        q = self.rate(eta)
        return q / (1 - q / 2)

    def variance(self, rate: Floats) -> Floats:
        return rate * (1 - rate)

    def deviances(self, deaths: Floats, size: Floats, eta: Floats) -> Floats:
        """Those of the deaths and of the survivors, as if each were Poisson."""
        died = poisson_deviances(deaths, size * expit(eta))
        return died + poisson_deviances(size - deaths, size * expit(-eta))

    def log_likelihoods(self, deaths: Floats, size: Floats, eta: Floats) -> Floats:
        n, d = np.round(size), np.round(deaths)
        ways = gammaln(n + 1) - gammaln(d + 1) - gammaln(n - d + 1)
        return deaths * eta - size * np.logaddexp(0, eta) + ways

    def resample(self, deaths: Floats, size: Floats, rng: np.random.Generator) -> Floats:
        lives = np.maximum(np.round(size), 1).astype(np.int64)
        return size * (draw_binomial(rng, lives, deaths / size) / lives)


LINKS: dict[str, Link] = {"log": _Log(), "logit": _Logit()}
