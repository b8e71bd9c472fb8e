"""The questions that a fitted GEV and a fitted GPD both answer."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lessonlib.diagnostics.result import HypothesisTest
from lessonlib.summary import Summary, format_number
from lessonlib.tails.extremes import ExtremeLikelihood, reduce, restore, where_it_drops
from lessonlib.tails.levels import losses_at
from lessonlib.tails.simulation import Simulating
from lessonlib.validation import MOST_REFITS, Array, Seed, check_count, check_share
from lessonlib.validation.notes import Note, warn_of_fit


@dataclass(frozen=True, eq=False, repr=False)
class ExtremeFit(Simulating, ABC):
    """Losses are positive here, and a positive ``shape`` is a heavy tail.

    - ``shape``: The tail's shape, often written xi. SciPy's ``genextreme`` has the other sign.
    - ``location``: The GEV's location, or the GPD's threshold, as a positive loss.
    - ``scale``: The spread of the extremes, in the units of the returns.
    - ``converged``: False when the fit is not to be trusted; ``notes`` says why.
    """

    shape: float
    location: float
    scale: float
    converged: bool
    _extremes: pd.Series
    _returns: Array

    _names: ClassVar[tuple[str, ...]]

    @property
    @abstractmethod
    def _title(self) -> str: ...

    @property
    @abstractmethod
    def _tail_share(self) -> float:
        """The share of days that the fitted distribution describes."""

    @abstractmethod
    def return_level(self, period: float) -> float: ...

    @abstractmethod
    def _period_of_y(self, y: float) -> float: ...

    @abstractmethod
    def _imitate(self, rng: np.random.Generator) -> ExtremeFit:
        """The same estimator, on as many extremes drawn from this fit."""

    def __repr__(self) -> str:
        params = ", ".join(f"{name} {format_number(value)}" for name, value in self.params.items())
        return f"<{self._title}: {params}>"

    @property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        return pd.Series({name: getattr(self, name) for name in self._names}, name="estimate")

    @property
    def notes(self) -> tuple[Note, ...]:
        """Why the fit is not to be trusted, if it is not."""
        flat = "The likelihood has no proper peak: there may be too few extremes, or many ties."
        return () if self.converged else (Note(flat, "no peak"),)

    def _likelihood(self) -> tuple[ExtremeLikelihood, Array]:
        """On extremes standardised by this fit, so the peak is (shape, 0, 0)."""
        z = (self._extremes.to_numpy() - self.location) / self.scale
        return ExtremeLikelihood(z, "location" in self._names), np.array([self.shape, 0.0, 0.0])

    @property
    def loglik(self) -> float:
        """The log-likelihood of the extremes alone."""
        likelihood, theta = self._likelihood()
        return likelihood.value(theta) - len(self._extremes) * math.log(self.scale)

    @property
    def aic(self) -> float:
        """`2k - 2 loglik`, for `k` parameters. Compare it only on the same extremes."""
        return 2 * len(self._names) - 2 * self.loglik

    @property
    def bic(self) -> float:
        """`k ln(n) - 2 loglik`, where n counts the extremes."""
        return math.log(len(self._extremes)) * len(self._names) - 2 * self.loglik

    def std_errors(self, kind: str = "hessian") -> pd.Series:
        """From the likelihood's curvature, or by "bootstrap" from 500 simulated samples."""
        if kind == "bootstrap":
            rng = np.random.default_rng(0)
            spread = pd.DataFrame([self._imitate(rng).params for _ in range(500)]).std()
            return spread.rename("bootstrap standard error")
        if kind != "hessian" or self.shape <= -0.5 or not self.converged:
            raise ValueError(
                'kind is "hessian" or "bootstrap", and the first needs a converged fit with a '
                f"shape above -0.5; got {kind!r} and a shape of {self.shape:.3g}."
            )
        likelihood, theta = self._likelihood()
        errors = np.sqrt(np.diag(likelihood.covariance(theta)))
        errors[1:] *= self.scale
        return pd.Series(errors, list(self._names), name="standard error")

    def summary(self) -> Summary:
        """The estimates with their standard errors, and ``notes``."""
        regular = self.converged and self.shape > -0.5
        errors = self.std_errors("hessian" if regular else "bootstrap")
        return Summary(self._title, pd.concat([self.params, errors], axis=1), self.notes)

    @abstractmethod
    def cdf(self, loss: ArrayLike) -> Any: ...

    @abstractmethod
    def value_at_risk(self, level: float = 0.99) -> float: ...

    def _loss(self, y: Any) -> Any:
        return self.location + self.scale * restore(y, self.shape)

    def return_period(self, loss: float) -> float:
        """The mean wait for a larger loss: in blocks for a GEV, in days for a GPD."""
        if not math.isfinite(loss) or loss <= 0:
            raise ValueError(f"loss must be a positive number, not {loss}.")
        return self._period_of_y(float(reduce((loss - self.location) / self.scale, self.shape)))

    def _interval(self, z: float, y: float, move_z: bool, confidence: float) -> list[float]:
        likelihood, start = self._likelihood()
        peak, _ = likelihood.maximise(start)
        top, allowed = likelihood.value(peak), special.chdtri(1, 1 - confidence) / 2
        scale = math.exp(peak[2])

        def fall(at: float) -> float:
            return top - likelihood.profile(peak, *((at, y) if move_z else (z, at)))

        if move_z:
            centre = float(peak[1] + scale * restore(y, peak[0]))
        else:
            centre = min(float(reduce((z - peak[1]) / scale, peak[0])), 200.0)
            if fall(centre) > allowed:  # beyond the end of every plausible distribution
                return [math.inf, math.inf]
        step, lowest = 0.1 * max(abs(centre), 1), -math.inf if likelihood.maxima else 0.0
        return [
            where_it_drops(fall, centre, -step, allowed, lowest),
            where_it_drops(fall, centre, step, allowed, math.inf),
        ]

    def return_level_interval(self, period: float, confidence: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval for ``return_level``. It assumes independent extremes."""
        check_share("confidence", confidence)
        y = replace(self, shape=0, location=0, scale=1).return_level(period)
        low, high = self._interval(0, y, True, confidence)
        return self.location + self.scale * low, self.location + self.scale * high

    def return_period_interval(self, loss: float, confidence: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval for ``return_period``; its upper end may be infinite."""
        check_share("confidence", confidence)
        self.return_period(loss)  # checks the loss
        low, high = self._interval((loss - self.location) / self.scale, 0, False, confidence)
        return self._period_of_y(low), self._period_of_y(high)

    def _gap(self) -> float:
        fitted, n = np.sort(self.cdf(self._extremes)), len(self._extremes)
        return float(np.abs(fitted - (np.arange(n) + 0.5) / n).max() + 0.5 / n)

    def goodness_of_fit(self, draws: int = 499, rng: Seed = 0) -> HypothesisTest:
        """Kolmogorov-Smirnov, with a p-value from samples that are each fitted afresh."""
        check_count("draws", draws, least=19, most=MOST_REFITS)
        generator, gap = np.random.default_rng(rng), self._gap()
        gaps = [self._imitate(generator)._gap() for _ in range(draws)]
        pvalue = (1 + np.sum(np.array(gaps) >= gap)) / (1 + draws)
        null = f"the extremes follow a {self._title[:3]}"
        return HypothesisTest("Kolmogorov-Smirnov (bootstrap)", null, gap, float(pvalue))

    def _has_no_mean(self) -> bool:
        if self.shape >= 1:
            message = f"The shape is {self.shape:.3g}. At 1 or more the ES is infinite."
            warn_of_fit(message, "infinite ES", shape=self.shape)
        return self.shape >= 1

    def _draws(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        """Past days, with the worst of them replaced by draws from the fitted tail."""
        p = rng.random(size)
        returns = np.sort(self._returns)[(p * len(self._returns)).astype(int)]
        in_tail = p < self._tail_share
        returns[in_tail] = -losses_at(self, 1 - p[in_tail])
        return returns
