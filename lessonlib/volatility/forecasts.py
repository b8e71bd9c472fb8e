"""The expected variance on coming days: by simulation, unless the rule has a closed form."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from lessonlib.distributions import Distribution, quadrature, side_moments
from lessonlib.validation import Array
from lessonlib.validation.notes import warn_of_fit
from lessonlib.volatility.loops import BEFORE, CHANCES, LOGARITHM, SHOCKS
from lessonlib.volatility.variance import Variance, with_pushes

PATHS, LONG_DRAWS = 20_000, 4_000_000
# Under t errors E exp(|z|) is infinite, so EGARCH's expectations count a larger shock as this size.
LARGEST_SHOCK = 10.0
EXACT_DAYS = 3000  # of EGARCH's long-run sum; the rest is smooth enough to integrate
# Variances, as multiples of the sample's: 1e-16 to 1e16, and 1% apart near 1.
GRID = np.exp(np.sinh(np.linspace(-4.3, 4.3, 861)))


@dataclass(frozen=True)
class Simulated:
    """For any rule. Each day deals one set of quantiles among the paths, so the noise is small."""

    variance: Variance
    x: Array
    errors: Distribution

    def volatilities(self, pending: Array, days: int, paths: int = PATHS) -> Array:
        paths = max(100, min(paths, 4_000_000 // days))
        z, rng = self.errors.ppf((np.arange(paths) + 0.5) / paths), np.random.default_rng(0)
        z *= math.sqrt(sum(side_moments(self.errors)[2:]) / np.mean(z**2))
        shocks = rng.permuted(np.tile(z, (days, 1)), axis=1)
        return self.variance.follow(self.x, pending, shocks)

    def forecast(self, pending: Array, days: int, paths: int = PATHS) -> Array:
        return np.mean(self.volatilities(pending, days, paths) ** 2, axis=1)

    @property
    def is_chain(self) -> bool:
        """Whether the long run is found from the variance as a Markov chain, with no formula."""
        return type(self) is Simulated and len(self.variance.columns) == 1

    def long_run(self, push: float = 0.0) -> float:
        """Rare storms can carry most of the mean, so a simulation is the last resort."""
        decay, lags = self.variance.decay(self.x), len(self.variance.columns)
        with np.errstate(all="ignore"):
            if self.is_chain and (level := self._chain_mean(push)) is not None:
                return level
            if decay > 1 - 1e-6 or (lags > 1 and self.variance.power and self._storm_growth() >= 1):
                return math.inf
        days = int(np.clip(20 / (1 - decay), 2000, 40_000))
        pending = self.variance.expected(self.x, self.x[BEFORE])[0]
        pending = with_pushes(pending, np.full(days, push) if push else None)
        # Plain draws: a few quantiles would misjudge a moment, and that adds up over the days.
        z = self.errors.rvs((days, LONG_DRAWS // days), 0)
        paths = np.mean(self.variance.follow(self.x, pending, z)[days // 4 :] ** 2, axis=0)
        if (error := paths.std() / paths.mean() / math.sqrt(len(paths))) > 0.02:
            warn_of_fit(
                "The long-run variance is simulated, and a few stormy paths decide it. It may be "
                "far out. Use a model that has a formula for it, such as ll.GJR.",
                "rough long run",
                error=error,
            )
        return float(paths.mean())

    def _chain_mean(self, push: float) -> float | None:
        """The mean of the stationary distribution on a grid, or None if the rule fails on it."""
        (z, chances), variance, size = quadrature(self.errors), self.variance, len(GRID)
        grid = GRID * variance.volatility_of(self.x[BEFORE]) ** 2
        states = np.repeat(variance.state_of(grid), len(z))
        after = (
            variance.volatility_of(variance.terms(self.x, states, np.tile(z, size))[0] + push) ** 2
        )
        if not np.isfinite(after).all() or after.min() < 0:
            return None
        # Each outcome is shared between its two neighbours, so that its mean is kept.
        below = np.searchsorted(grid, after).clip(1, size - 1) - 1
        upper = ((after - grid[below]) / np.diff(grid)[below]).clip(0)
        cells, chances = np.repeat(np.arange(size) * size, len(z)) + below, np.tile(chances, size)
        flat = np.bincount(cells, chances * (1 - upper).clip(0), size**2)
        flat += np.bincount(cells + 1, chances * upper, size**2)
        # In shares of the mean, not chances, the far tail keeps its digits.
        moves = (flat.reshape(size, size) * GRID / GRID[:, None]).T
        if moves[:, -size // 20 - 1].sum() >= 1 - 1e-9:  # even a vast variance is expected to grow
            return math.inf
        system = np.eye(size) - moves
        system[0] = 1 / GRID  # the chances sum to 1
        return float(np.linalg.solve(system, np.eye(size)[0]).sum() * grid[size // 2])

    def _storm_growth(self) -> float:
        """The daily factor on a vast variance's mean. It takes the lags in their steady mix."""
        (z, chances), variance = quadrature(self.errors), self.variance
        state, root = self.x[BEFORE], variance.decay(self.x)
        slopes = (variance.terms(self.x, state, z) - variance.terms(self.x, 0.0, z)) / state
        lags = np.arange(1, len(slopes) + 1)
        weights = max(root, 1e-3) ** -lags.astype(float)
        surprise = (weights @ slopes - 1) / (lags * weights @ slopes @ chances)
        return float(chances @ (root * (1 + surprise).clip(0)) ** (2 / variance.power))


class Linear(Simulated):
    """For state(t) = omega + a(z) state(t-1), as in GARCH, GJR and TGARCH."""

    def applies(self) -> bool:
        """Whether the rule is linear in the state, with an a(z) that typical shocks get right."""
        z, times = np.geomspace(0.01, 100, 25) * [[-1], [1]], np.array([1e-3, 0.3, 1, 3, 1e3])
        z, powers = z.ravel(), range(1, int(self.variance.power) + 1)
        shapes = np.array([z**0, *((side * z > 0) * z**k for side in (-1, 1) for k in powers)])
        basis = np.vstack([np.kron(times, shapes), np.ones(len(times) * len(z))]).T
        states = times.repeat(len(z)) * self.x[BEFORE]
        terms = self.variance.terms(self.x, states, np.tile(z, len(times))).T
        terms, basis = (a / np.abs(basis).max(1)[:, None] for a in (terms / self.x[BEFORE], basis))
        fitted = basis @ np.linalg.lstsq(basis, np.nan_to_num(terms), rcond=None)[0]
        return bool(np.allclose(fitted, terms, rtol=1e-8, atol=1e-10))

    def _transition(self, push: float) -> Array:
        """The matrix that moves an expectation on by one day; its first entry is the variance.

        A shock z turns y = (pending, 1) into T(z) y. TGARCH's y holds a volatility, so there it
        is the products y y that must be moved on.
        """
        z, usual = self.x[SHOCKS:CHANCES], self.x[BEFORE]
        omega, lags = self.variance.terms(self.x, 0.0, z), len(self.variance.columns)
        moves = np.zeros((3, lags + 1, lags + 1))
        moves[:, :lags, :lags] = np.eye(lags, k=1)
        moves[:, :lags, 0] = (self.variance.terms(self.x, usual, z) - omega).T / usual
        moves[:, :lags, -1], moves[:, -1, -1] = omega.T, 1
        moves[:, lags - 1, -1] += push  # for the day that now comes into ``pending``
        squared = [move if self.variance.power == 2 else np.kron(move, move) for move in moves]
        return np.tensordot(self.x[CHANCES : CHANCES + 3], squared, 1)

    def forecast(self, pending: Array, days: int, paths: int = 0) -> Array:
        lags = len(self.variance.columns)
        transition, y = self._transition(0.0), np.append(pending[:lags], 1)
        expected = y if self.variance.power == 2 else np.kron(y, y)
        variances = np.empty(days)
        for day in range(days):
            if day + lags < len(pending):
                transition = self._transition(pending[day + lags])
            variances[day], expected = expected[0], transition @ expected
        if self.variance.is_pushed(pending):
            self.variance.check(variances, lambda day: f"day {day + 1} ahead", True)
        return variances

    def long_run(self, push: float = 0.0) -> float:
        transition = self._transition(push)
        carried, added = transition[:-1, :-1], transition[:-1, -1]
        if np.abs(np.linalg.eigvals(carried)).max() >= 1:
            return math.inf
        return float(np.linalg.solve(np.eye(len(added)) - carried, added)[0])


class Exponential(Simulated):
    """For EGARCH. Shocks on different days are independent, so their expected effects multiply."""

    def _echoes(self, impulse: Array, days: int, daily: float = 0.0) -> Array:
        """Run ``impulse``, and ``daily`` on each day after the first, through the betas."""
        from scipy.signal import lfilter

        inputs = np.full(days + len(impulse), daily)
        inputs[0] = 0
        inputs[: len(impulse)] += impulse
        return lfilter([1.0], [1.0, *-self._by_lag()[3]], inputs)[:days]

    def _by_lag(self) -> Array:
        return self.x[self.variance.columns].T[:4]

    def forecast(self, pending: Array, days: int, paths: int = 0) -> Array:
        omega, alpha, gamma, _ = self._by_lag()
        effects = self._log_mean_effect(
            self._echoes(alpha, days - 1), self._echoes(gamma, days - 1)
        )
        return np.exp(self._echoes(pending, days, omega[0]) + np.append(0, np.cumsum(effects)))

    def long_run(self, push: float = 0.0) -> float:
        omega, alpha, gamma, beta = self._by_lag()
        size, sign = (self._echoes(part, EXACT_DAYS) for part in (alpha, gamma))
        effects = self._log_mean_effect(size, sign)
        total = (omega[0] + push) / (1 - beta.sum()) + effects.sum()
        if abs(effects[-1]) > 1e-14:
            decay = np.abs(np.roots([1.0, *-beta])).max()
            share, weights = special.roots_sh_legendre(16)
            tail = self._log_mean_effect(size[-1] * share, sign[-1] * share)
            total += weights @ (tail / share) / -math.log(decay) - effects[-1] / 2
        return math.exp(total) if total < 700 else math.inf

    def _log_mean_effect(self, size: Array, sign: Array) -> Array:
        """ln E exp(size (|z| - E|z|) + sign z), for each pair, by quadrature on each side of 0."""
        errors, (nodes, weights) = self.errors, special.roots_sh_legendre(100)
        z = LARGEST_SHOCK * np.concatenate([-nodes, nodes, [-1, 1]])
        inside = LARGEST_SHOCK * np.tile(weights, 2) * errors.pdf(z[:-2])
        chance = np.append(inside, [errors.cdf(-LARGEST_SHOCK), 1 - errors.cdf(LARGEST_SHOCK)])
        # Centred on the capped shock's own means, or the cap would add a drift to every day.
        surprise, (fall, rise, _, _) = np.abs(z) - chance @ np.abs(z), side_moments(errors)
        z = z - chance @ z + rise - fall
        return np.log1p(np.expm1(np.outer(size, surprise) + np.outer(sign, z)) @ chance)


def forecaster(variance: Variance, x: Array, errors: Distribution) -> Simulated:
    if variance.override is not None:
        return variance.override(variance, x, errors)
    linear = Linear(variance, x, errors)
    exact = variance.power != LOGARITHM and linear.applies()
    return linear if exact else Simulated(variance, x, errors)
