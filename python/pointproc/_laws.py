"""Laws of gaps with SciPy's method names, and Γ*. All arguments broadcast."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

Floats = NDArray[np.float64]


def _flat(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    return np.ascontiguousarray(np.broadcast_to(values, shape), dtype=np.float64).reshape(-1)


class Law:
    """A law of durations. A function of one number gives one number."""

    def __init__(self, name: str, parameters: tuple[ArrayLike, ArrayLike, ArrayLike]) -> None:
        self._name = name
        self._parameters = [np.array(parameter, dtype=np.float64) for parameter in parameters]
        self._shape = np.broadcast_shapes(*(parameter.shape for parameter in self._parameters))
        # This refuses parameters outside their domain.
        self.hazard(0.0)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(str(parameter) for parameter in self._parameters)})"

    def _apply(self, function: str, x: ArrayLike) -> Floats:
        shape = np.broadcast_shapes(np.shape(x), self._shape)
        parameters = [own.reshape(1) if own.size == 1 else _flat(own, shape) for own in self._parameters]
        return _native.law(self._name, function, parameters, _flat(x, shape)).reshape(shape)[()]

    def hazard(self, x: ArrayLike) -> Floats:
        """The rate of ending at ``x``, having lasted until then."""
        return self._apply("hazard", x)

    def logpdf(self, x: ArrayLike) -> Floats:
        """The logarithm of the density."""
        return self._apply("ln_pdf", x)

    def pdf(self, x: ArrayLike) -> Floats:
        """The density."""
        return np.exp(self.logpdf(x))

    def logsf(self, x: ArrayLike) -> Floats:
        """The logarithm of P(X > x)."""
        return -self._apply("cumulative_hazard", x)

    def sf(self, x: ArrayLike) -> Floats:
        """P(X > x)."""
        return np.exp(self.logsf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        """P(X ≤ x)."""
        return np.abs(np.expm1(self.logsf(x)))

    def logcdf(self, x: ArrayLike) -> Floats:
        """The logarithm of P(X ≤ x)."""
        tail = self.logsf(x)
        with np.errstate(divide="ignore"):
            return np.where(tail < -1, np.log1p(-np.exp(tail)), np.log(np.abs(np.expm1(tail))))[()]

    def _at_hazard(self, hazard: Floats) -> Floats:
        return self._apply("inverse_cumulative_hazard", np.where(hazard >= 0, hazard, np.nan))

    def ppf(self, q: ArrayLike) -> Floats:
        """The ``x`` with P(X ≤ x) = q; NaN unless q is between 0 and 1."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self._at_hazard(-np.log1p(-np.asarray(q, dtype=np.float64)))

    def isf(self, q: ArrayLike) -> Floats:
        """The ``x`` with P(X > x) = q."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self._at_hazard(-np.log(np.asarray(q, dtype=np.float64)))

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Floats:
        """Random draws. ``random_state`` is a seed or a NumPy generator."""
        is_generator = hasattr(random_state, "standard_exponential")
        random = random_state if is_generator else np.random.default_rng(random_state)
        return self._at_hazard(random.standard_exponential(self._shape if size is None else size))

    def mean(self) -> Floats:
        """The mean."""
        return self._apply("mean", 0.0)

    def var(self) -> Floats:
        """The variance."""
        return self._apply("variance", 0.0)

    def std(self) -> Floats:
        """The standard deviation."""
        return np.sqrt(self.var())

    def median(self) -> Floats:
        """The median."""
        return self.ppf(0.5)

    def stats(self) -> tuple[Floats, Floats]:
        """The mean and the variance."""
        return self.mean(), self.var()

    def interval(self, confidence: ArrayLike) -> tuple[Floats, Floats]:
        """The central interval that holds that share."""
        tail = (1 - np.asarray(confidence, dtype=np.float64)) / 2
        return self.ppf(tail), self.isf(tail)

    def support(self) -> tuple[Floats, Floats]:
        """The least and the largest value."""
        return self.interval(1.0)


class Mino(Law):
    """The law with the hazard mu·(1 + alpha·exp(−beta·x)), for mu > 0, alpha ≥ −1 and beta > 0.

    >>> pointproc.Mino(mu=2, alpha=-1, beta=5).cdf([0.1, 1.0]).round(4)
    array([0.0417, 0.7986])
    """

    def __init__(self, mu: ArrayLike, alpha: ArrayLike, beta: ArrayLike) -> None:
        super().__init__("mino", (mu, alpha, beta))

    def mgf(self, s: ArrayLike) -> Floats:
        """The moment-generating function E[exp(s·X)]. It is infinite for s ≥ mu.

        >>> pointproc.Mino(mu=2, alpha=0, beta=5).mgf([0, 1, 2])
        array([ 1.,  2., inf])
        """
        shape = np.broadcast_shapes(np.shape(s), self._shape)
        return _native.mino_mgf([_flat(own, shape) for own in self._parameters], _flat(s, shape)).reshape(shape)[()]


class TruncatedExponential(Law):
    """The exponential law with that scale, given that it lies between ``lower`` and ``upper``.

    >>> round(float(pointproc.TruncatedExponential(scale=1, upper=1).mean()), 4)
    0.418
    """

    def __init__(self, scale: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf) -> None:
        super().__init__("truncated-exponential", (scale, lower, upper))


def _gamma_star(a: ArrayLike, x: ArrayLike, is_log: bool) -> Floats:
    shape = np.broadcast_shapes(np.shape(a), np.shape(x))
    return _native.gamma_star(_flat(a, shape), _flat(x, shape), is_log).reshape(shape)[()]


def gamma_star(a: ArrayLike, x: ArrayLike) -> Floats:
    """Γ*(x; a), the integral of z^(a−1)·exp(z) from 0 to x; NaN unless a > 0 and x ≥ 0. The shape comes first.

    >>> pointproc.gamma_star(1, [0, 1]).round(4)
    array([0.    , 1.7183])
    """
    return _gamma_star(a, x, is_log=False)


def log_gamma_star(a: ArrayLike, x: ArrayLike) -> Floats:
    """The logarithm of Γ*(x; a), which does not overflow.

    >>> round(float(pointproc.log_gamma_star(1, 1000)))
    1000
    """
    return _gamma_star(a, x, is_log=True)
