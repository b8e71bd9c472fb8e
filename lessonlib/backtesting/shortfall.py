"""The p-values of two tests of ES.

Both are one-sided: they look for an ES that is too small.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from lessonlib.backtesting.finite_sample import how_many_samples, simulated_share
from lessonlib.backtesting.results import ForecastTest, not_defined
from lessonlib.copulas.tables import quantiles
from lessonlib.distributions import StudentT
from lessonlib.distributions.base import partial_moment
from lessonlib.tails.simulation import batches
from lessonlib.validation import Array

FEWEST_EXCEPTIONS = 5
RESAMPLES = 1999
# Z2 needs the shape of the tail, which the forecasts do not give. A heavy one errs towards passing.
REFERENCE = StudentT(3)


def _t_ratio(x: Array) -> Array:
    return x.mean(axis=-1) * math.sqrt(x.shape[-1]) / np.maximum(x.std(axis=-1, ddof=1), 1e-12)


def one_sided_t_test(residuals: Array) -> ForecastTest:
    name, null = "McNeil and Frey", "beyond the VaR, the mean loss is no more than the ES"
    n = len(residuals)
    if n < FEWEST_EXCEPTIONS or np.ptp(residuals) == 0:
        return not_defined(name, null, f"It needs {FEWEST_EXCEPTIONS} exceptions of varied size.")
    statistic = float(_t_ratio(residuals))

    def bootstrap() -> float:
        rng, centred = np.random.default_rng(0), residuals - residuals.mean()
        ratios = [_t_ratio(rng.choice(centred, (size, n))) for size in batches(RESAMPLES, n)]
        return simulated_share(np.concatenate(ratios), statistic)

    pvalue = float(special.stdtr(n - 1, -statistic))
    return ForecastTest(name, null, statistic, pvalue, n - 1, _finite=bootstrap)


@lru_cache(16)
def _simulated_z2(days: int, p: float) -> Array:
    rng, totals = np.random.default_rng(0), []
    for size in batches(how_many_samples(days * p), days * p):
        owner = np.repeat(np.arange(size), rng.binomial(days, p, size))
        losses = -quantiles(REFERENCE.ppf, p * (1 - rng.random(len(owner))))
        totals.append(np.bincount(owner, losses, size))
    return 1 - np.concatenate(totals) / (days * p * REFERENCE.expected_shortfall(1 - p))


def z2_test(z2: float, days: int, p: float) -> ForecastTest:
    square = partial_moment(REFERENCE, 2, -REFERENCE.value_at_risk(1 - p))
    spread = math.sqrt((square / (p * REFERENCE.expected_shortfall(1 - p)) ** 2 - 1) / days)
    return ForecastTest(
        "Acerbi and Szekely's Z2",
        "the tail's losses add up to no more than was forecast",
        z2,
        float(special.ndtr(z2 / spread)),
        _finite=lambda: simulated_share(-_simulated_z2(days, p), -z2),
    )
