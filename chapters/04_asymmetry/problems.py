"""Chapter 4."""

import math
from statistics import NormalDist

from coursetools.problems.problem import Numbers, problem

MEAN_SIZE = 0.798  # E|z| for normal errors, as the questions give it


@problem(minutes=12, shock=[3, 4, 5], alpha=[0.02, 0.03], gamma=[0.14, 0.12, 0.1])
def a_fall_and_a_rise(shock: float, alpha: float, gamma: float) -> Numbers:
    r"""a fall and a rise

    Today's volatility is 2%. Find tomorrow's volatility after a shock of $-<<shock>>$%, and after
    one of $+<<shock>>$%, under each model. The errors are normal, so $m = 0.798$.

    (a) GJR with $\omega = 0.03$, $\alpha = <<alpha>>$, $\gamma = <<gamma>>$ and $\beta = 0.88$.

    (b) TGARCH with the same four numbers.

    (c) EGARCH with $\omega = 0$, $\alpha = 0.15$, $\gamma = -<<gamma>>$ and $\beta = 0.97$.
    ---
    (a) A fall has weight $\alpha + \gamma = <<weight>>$. By (4.2), the variance after it is

    $$
    0.03 + <<weight>> \times <<shock>>^2 + 0.88 \times 2^2 = <<variance_fall:.2f>> .
    $$

    After the rise the weight is <<alpha>>, which gives <<variance_rise:.2f>>. The volatilities are
    the square roots, <<gjr_fall:.2f>>% and <<gjr_rise:.2f>>%.

    (b) Nothing is squared in (4.5). After the fall, the volatility in percent is

    $$
    0.03 + <<weight>> \times <<shock>> + 0.88 \times 2 = <<tgarch_fall:.2f>> .
    $$

    After the rise it is <<tgarch_rise:.2f>>%.

    (c) Standardise first: $z = \pm <<z>>$. In (4.8), the size term is
    $0.15\,(<<z>> - 0.798) = <<size:.4f>>$, and the last term is $0.97 \ln 4 = 1.3447$. The sign
    term $\gamma z$ is $+<<sign:.3f>>$ after the fall, and $-<<sign:.3f>>$ after the rise. So the
    log-variances are <<log_fall:.4f>> and <<log_rise:.4f>>. Halve each and take the exponential, to
    get <<egarch_fall:.2f>>% and <<egarch_rise:.2f>>%.
    """
    z = shock / 2
    size, sign = 0.15 * (z - MEAN_SIZE), gamma * z
    numbers = {"weight": alpha + gamma, "z": z, "size": size, "sign": sign}
    for move, weight, tilt in (("fall", alpha + gamma, sign), ("rise", alpha, -sign)):
        variance = 0.03 + weight * shock**2 + 0.88 * 4
        logarithm = size + tilt + 0.97 * math.log(4)
        numbers |= {
            f"variance_{move}": variance,
            f"gjr_{move}": math.sqrt(variance),
            f"tgarch_{move}": 0.03 + weight * shock + 0.88 * 2,
            f"log_{move}": logarithm,
            f"egarch_{move}": math.exp(logarithm / 2),
        }
    return numbers


@problem(minutes=12, omega=[0.03, 0.04], alpha=[0.02, 0.03], gamma=[0.16, 0.18], beta=[0.87, 0.86])
def when_a_half_is_wrong(omega: float, alpha: float, gamma: float, beta: float) -> Numbers:
    r"""when one-half is wrong

    A GJR model has $\omega = <<omega>>$, $\alpha = <<alpha>>$, $\gamma = <<gamma>>$ and $\beta = <<beta>>$.

    (a) For normal errors, find its persistence, long-run variance and half-life.

    (b) Suppose instead that $z$ is $-2$ with probability 0.2, and $+0.5$ with probability 0.8.
    Check that $z$ has mean 0 and variance 1. Is the model still weakly stationary?

    (c) A student says that $\gamma$ should be multiplied by the probability of a fall. When is that right?
    ---
    (a) By (4.4), $\kappa = <<alpha>> + <<gamma>>/2 + <<beta>> = <<kappa>>$. The long-run variance is
    $<<omega>> / (1 - <<kappa>>) = <<level:.2f>>$, and the half-life is
    $\ln 0.5 / \ln <<kappa>> = <<life:.1f>>$ days.

    (b) The mean is $0.2 \times (-2) + 0.8 \times 0.5 = 0$, and the variance is
    $0.2 \times 4 + 0.8 \times 0.25 = 1$. The falls contribute $\mathrm{E}[I z^2] = 0.8$ of it, so

    $$
    \kappa = <<alpha>> + 0.8 \times <<gamma>> + <<beta>> = <<skewed>> .
    $$

    This is above 1. The model is not weakly stationary, and its variance forecasts grow without limit.

    (c) The multiplier is the falls' share of the *variance*, and not their share of the days. The two
    are equal exactly when the mean of $z^2$ over the falls is 1. That holds for symmetric errors,
    where both are one-half. In (b) they are 0.8 and 0.2: falls are rare, but large.
    """
    kappa = alpha + gamma / 2 + beta
    return {
        "kappa": kappa,
        "level": omega / (1 - kappa),
        "life": math.log(0.5) / math.log(kappa),
        "skewed": alpha + 0.8 * gamma + beta,
    }


@problem(
    minutes=8,
    order=[(2, 0, 3, 1), (3, 1, 0, 2), (1, 3, 2, 0), (3, 2, 1, 0)],
    figure="""
    # Draw four news impact curves.
    shock = np.linspace(-5, 5, 201)
    curves = [
        np.sqrt(0.9 + 0.1 * shock**2),
        np.sqrt(0.9 + (0.16 - 0.12 * (shock < 0)) * shock**2),
        0.9 + (0.05 + 0.15 * (shock < 0)) * abs(shock),
        np.exp((0.1 * (abs(shock) - 0.798) - 0.2 * shock) / 2),
    ]
    fig, panels = plt.subplots(1, 4, sharey=True, figsize=(7.6, 2.8))
    for panel, letter, which in zip(panels, "ABCD", <<order>>, strict=True):
        panel.plot(shock, curves[which])
        panel.set(title=letter, xlabel="Shock (%)")
    panels[0].set(ylabel="Next volatility (%)")
    plt.show()
    """,
    alt="Four curves of tomorrow's volatility against today's shock. A is <<A>>. B is <<B>>. "
    "C is <<C>>. D is <<D>>.",
)
def which_curve(order: tuple[int, int, int, int]) -> Numbers:
    r"""which model made each curve?

    The news impact curves below come from GARCH, GJR, TGARCH and EGARCH, one from each. They show
    tomorrow's *volatility*. Match them, with reasons. For each asymmetric model, give the sign of
    $\gamma$. What more can you say about EGARCH's parameters?
    ---
    **<<garch>>** is GARCH, the only symmetric curve.

    **<<egarch>>** is EGARCH. It keeps falling to the right of zero, which the positivity conditions
    (4.3) forbid in the others. So $\alpha + \gamma < 0$. It rises to the left, so $\alpha - \gamma > 0$.
    Together these give $\gamma < -|\alpha|$: a leverage effect, in which the sign outweighs the size.

    **<<tgarch>>** is TGARCH, whose volatility is two straight lines with a corner at zero. The left
    one is steeper, so $\gamma > 0$.

    **<<gjr>>** is GJR, which is smooth at zero because it squares the shock. The right side is
    steeper, so $\gamma < 0$: the reverse of a leverage effect.
    """
    looks = [
        "a symmetric bowl",
        "a smooth bowl, steeper on the right",
        "two straight lines, steeper on the left",
        "falling all the way from left to right",
    ]
    panels = {letter: looks[which] for letter, which in zip("ABCD", order, strict=True)}
    return panels | {
        name: "ABCD"[order.index(i)] for i, name in enumerate(("garch", "gjr", "tgarch", "egarch"))
    }


@problem(
    minutes=15,
    falls=[950, 980],
    high=[1.14, 1.16],
    low=[0.87, 0.85],
    spread=[2, 1.8],
    explained=[0.009, 0.012],
)
def sign_bias_by_hand(
    falls: int, high: float, low: float, spread: float, explained: float
) -> Numbers:
    r"""the sign bias test by hand

    After a GARCH fit, the mean of $\hat z_t^2$ is <<high>> on the $n_1 = <<falls>>$ days that follow
    a negative shock. It is <<low>> on the other $n_0 = <<rises>>$ days.

    (a) Show that the least-squares slope in the sign bias regression (4.1) is the difference
    between these two means.

    (b) The slope's standard error is $s \sqrt{1/n_0 + 1/n_1}$, where $s = <<spread>>$ is the standard
    deviation of the regression's errors. Test at 5%, with the critical value 1.96.

    (c) The regression on all three regressors has $R^2 = <<explained>>$. Do the joint test. The 5%
    critical values of chi-squared with 1, 2, 3 and 4 degrees of freedom are 3.84, 5.99, 7.81 and 9.49.

    (d) Does so small an $R^2$ show that the asymmetry is unimportant?
    ---
    (a) The fitted value is $c_0$ after a rise, and $c_0 + c_1$ after a fall. These two can be chosen
    freely, so the sum of squares splits into one sum for each group. The constant that minimises
    a sum of squared deviations is the mean. So $c_0 = <<low>>$ and $c_0 + c_1 = <<high>>$, which gives
    $c_1 = <<slope>>$.

    (b) The standard error is <<error:.4f>>, so the t-ratio is <<ratio:.2f>>. We reject: the model's
    variance is too low after falls, compared with rises.

    (c) $nR^2 = 2000 \times <<explained>> = <<joint>>$. Three slopes are tested, and the constant does
    not count. The statistic is above 7.81, so we reject.

    (d) No. One day's $z^2$ is mostly noise, so even a large change in its mean explains little of
    its variance. The ratio of the two means is <<times:.2f>>. So, relative to the model, the
    volatility is <<more:.0f>>% higher after a fall than after a rise, and a VaR should reflect that.
    """
    rises = 2000 - falls
    error = spread * math.sqrt(1 / falls + 1 / rises)
    return {
        "rises": rises,
        "slope": high - low,
        "error": error,
        "ratio": (high - low) / error,
        "joint": 2000 * explained,
        "times": high / low,
        "more": 100 * (math.sqrt(high / low) - 1),
    }


@problem(minutes=12, gain=[3.1, 2.6, 3.5], kurtosis=[9, 5, 7])
def the_true_size(gain: float, kurtosis: int) -> Numbers:
    r"""the true size of a test

    GARCH and GJR are fitted to the same 2,000 returns, with the normal likelihood. GJR's
    log-likelihood is higher by <<gain>>. The standardised residuals have a raw kurtosis of <<kurtosis>>.

    (a) Do the usual likelihood ratio test at 5%, with the critical value $3.84 = 1.96^2$.

    (b) Which model does AIC choose, and which BIC? Each parameter costs 2 in AIC, and $\ln n$ in BIC.

    (c) Use (4.11) to find the true size of the test in (a). You may use $\Phi(0.980) = 0.836$,
    $\Phi(1.132) = 0.871$ and $\Phi(1.386) = 0.917$.

    (d) Do the scaled test. Have you shown that $\gamma = 0$?
    ---
    (a) $\mathrm{LR} = 2 \times <<gain>> = <<ratio>>$. It is above 3.84, so the usual test rejects GARCH.

    (b) Both criteria are $-2\ell$ plus the cost of the parameters. GJR lowers $-2\ell$ by <<ratio>>,
    with one more parameter. That is more than 2, so AIC chooses GJR. It is less than
    $\ln 2000 = 7.60$, so BIC chooses GARCH.

    (c) Under the null hypothesis LR is about $<<factor>>\, Z^2$, where $Z$ is standard normal. It
    exceeds 3.84 when $|Z| > 1.96 / \sqrt{<<factor>>} = <<cut:.3f>>$. The probability of that is
    $2\,(1 - \Phi(<<cut:.3f>>))$, or about <<size:.0f>>%, where 5% was promised.

    (d) The scaled statistic is $<<ratio>> / <<factor>> = <<scaled:.2f>>$, so we do not reject. That does
    not show that $\gamma = 0$. The test may have too little power to find a small asymmetry.
    """
    factor = (kurtosis - 1) / 2
    cut = 1.96 / math.sqrt(factor)
    return {
        "ratio": 2 * gain,
        "factor": factor,
        "cut": cut,
        "size": 200 * NormalDist().cdf(-cut),
        "scaled": 2 * gain / factor,
    }


@problem(minutes=10, alpha=[0.16, 0.18, 0.14], gamma=[0.1, 0.08], beta=[0.97, 0.96, 0.98])
def an_egarch_table(alpha: float, gamma: float, beta: float) -> Numbers:
    r"""what is wrong with this table?

    A draft thesis fits the EGARCH model (4.8) to percent returns, with normal errors. The numbers
    in the first four rows are copied correctly from the software. Find a fault in each of the four
    comments.

    | Quantity | Value | Comment |
    |:--|--:|:--|
    | $\omega$ | $-0.01$ | "negative, so the fit is invalid" |
    | $\alpha$ | <<alpha>> | |
    | $\gamma$ | $-<<gamma>>$ | "negative, so no leverage effect" |
    | $\beta$ | <<beta>> | |
    | Persistence | <<wrong:.2f>> | "above 1, so not stationary" |
    | LR against GARCH | 9.2 | "above 3.84, so significant" |
    ---
    **The constant** belongs to an equation for a logarithm, and may have any sign. By (4.9), a
    negative $\omega$ means only that the mean log-variance is below 0.

    **The sign effect** shows a leverage effect exactly when it is negative. A unit of fall adds
    $\alpha - \gamma = <<fall>>$ to the log-variance, and a unit of rise adds $\alpha + \gamma = <<rise>>$.

    **The persistence** was computed as $\alpha + \gamma/2 + \beta$, which is GJR's formula. EGARCH's is
    $\beta = <<beta>>$. The model is stationary, and its log-variance has a half-life of <<life:.1f>> days.

    **The test** needs nested models, and GARCH is not nested in EGARCH. Compare those two by AIC. To
    test for asymmetry, compare EGARCH with the same model at $\gamma = 0$.
    """
    return {
        "wrong": alpha - gamma / 2 + beta,
        "fall": alpha + gamma,
        "rise": alpha - gamma,
        "life": math.log(0.5) / math.log(beta),
    }


@problem(minutes=25, omega=[0.03, 0.04], alpha=[0.02, 0.03], gamma=[0.14, 0.12], beta=[0.89, 0.88])
def the_variance_of_tgarch(omega: float, alpha: float, gamma: float, beta: float) -> Numbers:
    r"""the long-run variance of TGARCH

    Write a weakly stationary TGARCH as $\sigma_{t+1} = \omega + B_t \sigma_t$, with
    $\kappa = \mathrm{E}\, B_t$ and $\kappa_2 = \mathrm{E}\, B_t^2$. The errors are normal, so $m = 0.798$.

    (a) Take expectations of this rule and of its square, to prove that the long-run variance is

    $$
    \bar\sigma^2 = \frac{\omega^2\, (1 + \kappa)}{(1 - \kappa)(1 - \kappa_2)} .
    $$

    (b) Prove that this is at least the square of the mean volatility. When are they equal?

    (c) Find the mean volatility and $\bar\sigma$ for $\omega = <<omega>>$, $\alpha = <<alpha>>$,
    $\gamma = <<gamma>>$ and $\beta = <<beta>>$.

    (d) Give a TGARCH with $\kappa < 1$ whose variance is infinite. Try $\gamma = \beta = 0$.
    ---
    (a) $B_t$ is independent of $\sigma_t$, and the moments are the same on both days. So
    $\mathrm{E}\, \sigma = \omega + \kappa\, \mathrm{E}\, \sigma$, which gives
    $\mathrm{E}\, \sigma = \omega / (1 - \kappa)$. Now square the rule, and take expectations:

    $$
    \bar\sigma^2 = \omega^2 + \frac{2\omega^2 \kappa}{1 - \kappa} + \kappa_2\, \bar\sigma^2 .
    $$

    The first two terms add up to $\omega^2 (1 + \kappa) / (1 - \kappa)$. Move the last to the left,
    and divide by $1 - \kappa_2$.

    (b) Divide the result by $(\mathrm{E}\, \sigma)^2$, to get $(1 - \kappa^2) / (1 - \kappa_2)$. Since
    $\kappa_2 - \kappa^2 = \mathrm{Var}\, B_t \ge 0$, this is at least 1. It equals 1 only if $B_t$ is
    constant, that is, if $\alpha = \gamma = 0$.

    (c) By (4.6) and (4.7), $\kappa = <<kappa:.5f>>$ and $\kappa_2 = <<second:.5f>>$. The mean
    volatility is <<mean:.3f>>. The long-run variance is <<level:.3f>>, so $\bar\sigma = <<root:.3f>>$.

    (d) Then $\kappa = 0.798\, \alpha$ and $\kappa_2 = \alpha^2$. With $\alpha = 1.2$, for example,
    $\kappa = 0.958$ but $\kappa_2 = 1.44$. The volatility has a finite mean, and its square does not.
    """
    kappa = (alpha + gamma / 2) * MEAN_SIZE + beta
    second = (
        (alpha**2 + (alpha + gamma) ** 2) / 2 + beta * (2 * alpha + gamma) * MEAN_SIZE + beta**2
    )
    level = omega**2 * (1 + kappa) / ((1 - kappa) * (1 - second))
    return {
        "kappa": kappa,
        "second": second,
        "mean": omega / (1 - kappa),
        "level": level,
        "root": math.sqrt(level),
    }
