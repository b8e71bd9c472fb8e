"""The normal quantile, corrected for skewness and kurtosis."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from lessonlib.diagnostics.shape import skewness_and_kurtosis
from lessonlib.distributions import StandardNormal
from lessonlib.tails.levels import checks_level, losses_at
from lessonlib.tails.simulation import Simulating
from lessonlib.validation import Array, FitWarning, Sample, as_returns
from lessonlib.validation.notes import Note, reworded, warn

# Half of all normal samples have a kurtosis just under 3, so their cubic turns back somewhere.
# A turn beyond this z, which is passed once in 10,000 days, does no harm at the usual levels.
REACH = 3.72


@dataclass(frozen=True)
class CornishFisher:
    """`VaR = -mu - sigma q`, where `q = z + S (z² - 1)/6 + K (z³ - 3z)/24 - S² (2z³ - 5z)/36`.

    `z` is the normal quantile at 1 - ``level``, `S` the skewness and `K` the excess kurtosis. Every
    moment is divided by n. The ES is the mean of the VaRs at all higher levels.

    A quantile must rise with z. Where q does not, between the 0.01% and 99.99% points, there is a
    ``FitWarning`` and the fit's ``monotone`` is False. The figures are still the formula's.

    Such a fit does not count as failed, or a rolling forecast would keep one from before the crash
    that raised the kurtosis. It warns once, and counts the forecasts that such fits made. A turn
    further out gives a warning only near a level that you ask for.

    >>> import lessonlib as ll
    >>> fit = CornishFisher().fit(ll.load("dem2gbp"))
    >>> round(fit.value_at_risk(0.99), 2), fit.monotone
    (1.58, True)
    """

    __as_margin__ = None  # its cubic need not be a quantile function

    def fit(self, returns: Sample) -> CornishFisherFit:
        """Estimate the first four moments, and return a ``CornishFisherFit``."""
        values, _ = as_returns(returns, least=4)
        skewness, kurtosis = skewness_and_kurtosis(values)
        fit = CornishFisherFit(float(values.mean()), float(values.std()), skewness, kurtosis - 3)
        if not fit.monotone:
            warn(FitWarning, fit._doubt)
        return fit


@dataclass(frozen=True)
class CornishFisherFit(Simulating):
    """What ``CornishFisher.fit`` returns.

    - ``mu``: The sample mean.
    - ``sigma``: The standard deviation, with divisor n.
    - ``skewness``: `S`, the third moment over `sigma³`.
    - ``excess_kurtosis``: `K`, the fourth moment over `sigma⁴`, less 3.

    The sample's moments go into the expansion as they are, so simulated days have more than its
    variance. Their standard deviation is 2% larger for the S&P 500's GJR residuals, and 47% larger
    for its returns, where the expansion is not monotone.

    >>> import lessonlib as ll
    >>> fit = ll.CornishFisher().fit(ll.load("dem2gbp"))
    >>> round(fit.skewness, 2), round(fit.excess_kurtosis, 2)
    (-0.25, 3.63)
    """

    mu: float
    sigma: float
    skewness: float
    excess_kurtosis: float

    @property
    def params(self) -> pd.Series:
        """The four moments, by name."""
        return pd.Series(asdict(self))

    @property
    def next_standard_deviation(self) -> float:
        """Of the next day's return: sigma."""
        return self.sigma

    def _rises(self, low: float, high: float) -> bool:
        """The slope of q is a parabola, so it is least at an end or at the vertex."""
        s, k = self.skewness, self.excess_kurtosis
        a, b, c = 1 - k / 8 + 5 * s**2 / 36, s / 3, k / 8 - s**2 / 6
        z = np.clip([low, high, -b / (2 * c) if c else low], low, high)
        return bool(np.all(a + b * z + c * z**2 >= 0))

    @cached_property
    def monotone(self) -> bool:
        """Whether the quantile rises with z, all the way from the 0.01% to the 99.99% point."""
        return self._rises(-REACH, REACH)

    @property
    def _doubt(self) -> Note:
        return Note(
            f"The Cornish-Fisher expansion is not monotone at a skewness of {self.skewness:.3g} "
            f"and an excess kurtosis of {self.excess_kurtosis:.3g}, so it is not a quantile "
            "function. Do not trust its VaR or ES. Use ll.GPD(), or skew-t errors.",
            "not monotone",
            skewness=self.skewness,
            excess_kurtosis=self.excess_kurtosis,
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """Why the fit is not to be trusted, if it is not."""
        return () if self.monotone else (self._doubt,)

    def _check_level(self, level: float) -> None:
        z = float(special.ndtri(1 - level))
        # The ES averages over lower z too: nearly all of its weight lies within 1 of this one.
        if z - 1 < -REACH and self.monotone and not self._rises(z - 1, 0):
            warn(
                FitWarning, reworded(self._doubt, f"Near level {level}: {self._doubt}", level=level)
            )

    def _draws(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return -losses_at(self, special.ndtr(-rng.standard_normal(size)))

    @checks_level
    def value_at_risk(self, level: float = 0.99) -> float:
        """The next day's VaR, as a positive loss in the units of the returns."""
        z, s, k = special.ndtri(1 - level), self.skewness, self.excess_kurtosis
        q = z + s * (z**2 - 1) / 6 + k * (z**2 - 3) * z / 24 - s**2 * (2 * z**2 - 5) * z / 36
        return -self.mu - self.sigma * q

    @checks_level
    def expected_shortfall(self, level: float = 0.975) -> float:
        """`-mu + sigma ES(normal) (1 + S z/6 + K (z² - 1)/24 - S² (2z² - 1)/36)`."""
        z, s, k = special.ndtri(1 - level), self.skewness, self.excess_kurtosis
        correction = 1 + s * z / 6 + k * (z**2 - 1) / 24 - s**2 * (2 * z**2 - 1) / 36
        return -self.mu + self.sigma * StandardNormal().expected_shortfall(level) * correction
