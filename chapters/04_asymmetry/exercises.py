"""Chapter 4."""

from functools import partial

import numpy as np

import lessonlib as ll
from lessonlib.course.checks import Exercise
from lessonlib.course.samples import percent_returns


def _step(*given: float, centred: bool = True, standardized: bool = True) -> float:
    e, sigma, omega, alpha, gamma, beta = given
    z = e / sigma if standardized else e
    news = alpha * (abs(z) - centred * np.sqrt(2 / np.pi)) + gamma * z
    return float(np.exp((omega + news) / 2) * sigma**beta)


def _rupiah(alpha: float, gamma: float, sign: int = 1) -> float:
    """So many alphas plus so many gammas, from a fit to the returns times ``sign``."""
    params = ll.GJR().fit(sign * percent_returns("usdidr")).params
    return float(alpha * params["alpha1"] + gamma * params["gamma1"])


def _half_life(persistence: float) -> float:
    return float(np.log(0.5) / np.log(persistence))


EXERCISES = {
    "asymmetry/half-life": Exercise(
        lambda: _half_life(0.98),
        {
            "You left out gamma.": lambda: _half_life(0.9),
            "Only half of gamma counts towards the persistence.": lambda: _half_life(1.06),
            "The persistence is beta alone in EGARCH, but not in GJR.": lambda: _half_life(0.88),
            "E|z| belongs in TGARCH's persistence, not in GJR's.": lambda: _half_life(
                0.1 * np.sqrt(2 / np.pi) + 0.88
            ),
            "That is the persistence. Turn it into days.": lambda: 0.98,
        },
        tolerance=0.01,
        asks="in trading days, to three significant digits",
        unit="days",
    ),
    "asymmetry/egarch-step": Exercise(
        _step,
        {
            "Subtract E|z| from |z|.": partial(_step, centred=False),
            "EGARCH responds to z = e / sigma, not to e.": partial(_step, standardized=False),
            "alpha goes with the size and gamma with the sign.": lambda e, s, w, a, g, b: _step(
                e, s, w, g, a, b
            ),
            "The sign effect is + gamma z, and z keeps its sign.": lambda e, *rest: _step(
                -e, *rest
            ),
            "beta multiplies the log of the variance, not of the volatility.": (
                lambda e, s, w, a, g, b: _step(e, s, w, a, g, b / 2)
            ),
            "That is the log-variance. Halve it, and take the exponential.": lambda *given: (
                2 * np.log(_step(*given))
            ),
        },
        cases=lambda: [(-3.0, 1.5, 0.01, 0.15, -0.1, 0.97), (1.0, 0.6, -0.02, 0.2, -0.05, 0.9)],
        kind="volatility",
        asks="in percent, to three significant digits",
        unit="percent",
        trial="Take e = -3, sigma = 1.5, omega = 0.01, alpha = 0.15, gamma = -0.1 and beta = 0.97.",
    ),
    "asymmetry/other-way-up": Exercise(
        lambda: _rupiah(1, 1),
        {
            "That is the old weight on a rise. The old falls are the rises now.": lambda: _rupiah(
                1, 0
            ),
            "That is gamma. The old weight on a fall is alpha + gamma.": lambda: _rupiah(0, 1),
            "Add gamma with its own sign, which is negative here.": lambda: _rupiah(1, -1),
            "That is the mean of the two weights. A fall has all of gamma.": lambda: _rupiah(
                1, 0.5
            ),
        },
        tolerance=0.01,
        asks="as a plain number, to three significant digits",
        also=[lambda: _rupiah(1, 0, sign=-1)],
    ),
}
