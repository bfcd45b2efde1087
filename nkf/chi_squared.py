"""The chi-squared distribution, which gates and consistency checks need without scipy."""

import functools
import math


def chi_squared_tail(x: float, freedom: int) -> float:
    """The probability of a value above x."""
    if x <= 0:
        return 1.0
    # For whole degrees of freedom the tail is a finite sum of Poisson-like terms.
    half, odd = x / 2, freedom % 2 / 2
    terms = (
        math.exp((k + odd) * math.log(half) - half - math.lgamma(k + odd + 1))
        for k in range(freedom // 2)
    )
    return math.fsum(terms) + (math.erfc(math.sqrt(half)) if odd else 0)


@functools.cache
def chi_squared_quantile(probability: float, freedom: int) -> float:
    """The value that is not exceeded with this probability."""
    if freedom > 2000:
        from statistics import NormalDist

        # Wilson and Hilferty's approximation, good to six digits from here on.
        spread = 2 / (9 * freedom)
        return freedom * (1 - spread + NormalDist().inv_cdf(probability) * math.sqrt(spread)) ** 3
    low, high = 0.0, 2.0 * freedom + 200
    for _ in range(60):
        middle = (low + high) / 2
        if chi_squared_tail(middle, freedom) > 1 - probability:
            low = middle
        else:
            high = middle
    return high
