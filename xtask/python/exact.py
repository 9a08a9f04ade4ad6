"""Recomputes the 60-digit tables behind the special-function and Mino tests, and prints the largest disagreement.

Run it from the root of the checkout, with mpmath installed.
"""

import csv
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

mp = import_module("mpmath").mp
mp.dps = 60


def gamma(a: Any, x: Any) -> list[Any]:
    """The integrals of z^(a-1) e^(-z) and z^(a-1) e^z up to x are Kummer functions."""
    lead = a * mp.log(x) - mp.log(a)
    lower = lead - x + mp.log(mp.hyp1f1(1, a + 1, x, maxterms=10**6))
    star = lead + mp.log(mp.hyp1f1(a, a + 1, x, maxterms=10**6))
    return [lower, mp.exp(lower - mp.loggamma(a)), mp.gammainc(a, x, regularized=True), star]


def mino(mu: Any, alpha: Any, beta: Any) -> list[Any]:
    """Moments from the Laplace transform of the survival function, and quantiles by bisection."""

    def transform(s: Any) -> Any:
        return mp.hyp1f1(1, (mu - s) / beta + 1, -mu * alpha / beta, maxterms=10**6) / (mu - s)

    def quantile(p: str) -> Any:
        target, low, high = -mp.log1p(-mp.mpf(p)), mp.mpf(0), 10 / mu + 1 / beta
        for _ in range(150):
            t = (low + high) / 2
            low, high = (t, high) if mu * (t - alpha * mp.expm1(-beta * t) / beta) < target else (low, t)
        return low

    moments = [transform(0), 2 * mp.diff(transform, 0) - transform(0) ** 2, 1 + mu / 2 * transform(mu / 2)]
    return moments + [quantile(p) for p in ("1e-9", "0.5", "0.999")]


def disagreement(path: str, inputs: int, compute: Callable[..., list[Any]]) -> float:
    with open(path) as file:
        rows = list(csv.reader(file))[1:]
    found = [value for row in rows for value in compute(*(mp.mpf(float(cell)) for cell in row[:inputs]))]
    stored = [mp.mpf(cell) for row in rows for cell in row[inputs:]]
    return max(float(abs(a - b) / max(abs(b), 1e-300)) for a, b in zip(found, stored, strict=True))


if __name__ == "__main__":
    worst = max(
        disagreement("crates/pointproc-special/tests/gamma.csv", 2, gamma),
        disagreement("crates/pointproc-distributions/tests/mino.csv", 3, mino),
    )
    print(f"largest relative disagreement: {worst:.1e}")
    sys.exit(int(worst > 1e-13))
