"""Chapter 3."""

import math

from coursetools.problems.problem import Numbers, problem


@problem(
    minutes=8,
    omega=[0.05, 0.04, 0.06],
    alpha=[0.1, 0.08, 0.12],
    beta=[0.85, 0.82, 0.8],
    fall=[3, 2, 4],
    rise=[0.5, 0.4, 0.2],
)
def two_updates(omega: float, alpha: float, beta: float, fall: float, rise: float) -> Numbers:
    r"""two days by hand

    Percent returns follow a GARCH(1,1) with $\mu = 0$, $\omega = <<omega>>$, $\alpha = <<alpha>>$,
    $\beta = <<beta>>$ and normal errors. Monday's conditional variance is 1. The return is
    $-<<fall>>$ on Monday and $<<rise>>$ on Tuesday.

    (a) Find the conditional variances of Tuesday and Wednesday.

    (b) Find Wednesday's 99% VaR. Use $\Phi^{-1}(0.01) = -2.326$.

    (c) What does Tuesday add to the log-likelihood?
    ---
    (a) Apply equation (3.4) twice. Each day uses the return and the variance of the day before:

    $$
    \begin{aligned}
    \sigma^2_{\text{Tue}} &= <<omega>> + <<alpha>> \times (-<<fall>>)^2 + <<beta>> \times 1 = <<tuesday:.4f>>, \\
    \sigma^2_{\text{Wed}} &= <<omega>> + <<alpha>> \times <<rise>>^2 + <<beta>> \times <<tuesday:.4f>> = <<wednesday:.4f>> .
    \end{aligned}
    $$

    (b) The VaR is $2.326 \sqrt{<<wednesday:.4f>>} = <<var:.2f>>$ percent.

    (c) Tuesday's term in (3.6) pairs Tuesday's return with Tuesday's variance:

    $$
    -\tfrac12 \left( \ln 2\pi + \ln <<tuesday:.4f>> + \frac{<<rise>>^2}{<<tuesday:.4f>>} \right) = <<term:.3f>> .
    $$
    """
    tuesday = omega + alpha * fall**2 + beta
    wednesday = omega + alpha * rise**2 + beta * tuesday
    term = -(math.log(2 * math.pi * tuesday) + rise**2 / tuesday) / 2
    return {"tuesday": tuesday, "wednesday": wednesday, "var": 2.326 * wednesday**0.5, "term": term}


@problem(minutes=10, decay=[0.94, 0.9, 0.97], share=[99, 95, 90])
def ewma_memory(decay: float, share: int) -> Numbers:
    r"""how long EWMA remembers

    An EWMA has decay $\delta = <<decay>>$, and has run for so long that its start is forgotten.

    (a) Show that the weights on the last $m$ squared shocks add up to $1 - \delta^m$.

    (b) What is the smallest number of days that carries at least <<share>>% of the weight?

    (c) Show that the mean age of the information, $\sum_k k\,(1-\delta)\,\delta^{k-1}$, is
    $1/(1-\delta)$. Which equally weighted window has about the same mean age?
    ---
    (a) By (3.3) the weights form a geometric series:

    $$
    \sum_{k=1}^m (1-\delta)\,\delta^{k-1} = (1-\delta)\,\frac{1-\delta^m}{1-\delta} = 1 - \delta^m .
    $$

    (b) We need $\delta^m \le <<rest>>$. Take logarithms, and reverse the inequality because
    $\ln\delta < 0$. Then $m \ge \ln <<rest>> \,/ \ln <<decay>> = <<ratio:.1f>>$, so $m = <<days>>$.

    (c) Differentiate $\sum_{k \ge 0} \delta^k = 1/(1-\delta)$ with respect to $\delta$. That gives
    $\sum_{k \ge 1} k\,\delta^{k-1} = 1/(1-\delta)^2$. Multiply by $1-\delta$ to get the mean age,
    here <<age:.1f>> days. A window of $m$ equal weights has mean age $(m+1)/2$, so the match is
    $m = 2/(1-\delta) - 1$, or about <<window>> days.
    """
    rest = round(1 - share / 100, 2)
    ratio, age = math.log(rest) / math.log(decay), 1 / (1 - decay)
    window = round(2 * age - 1)
    return {"rest": rest, "ratio": ratio, "days": math.ceil(ratio), "age": age, "window": window}


@problem(
    minutes=15,
    omega=[0.04, 0.03, 0.05],
    alpha=[0.1, 0.08, 0.11],
    beta=[0.86, 0.84, 0.82],
    tomorrow=[4, 6, 9],
    days=[10, 20],
)
def a_storm_fades(omega: float, alpha: float, beta: float, tomorrow: float, days: int) -> Numbers:
    r"""a storm fades

    Percent log returns follow a GARCH(1,1) with $\omega = <<omega>>$, $\alpha = <<alpha>>$,
    $\beta = <<beta>>$ and normal errors. Tomorrow's conditional variance is <<tomorrow>>.

    (a) Find the persistence, the long-run variance and the half-life.

    (b) Find the expected conditional variance of the day that is <<days>> days ahead.

    (c) Find the standard deviation of the sum of the next <<days>> returns. Compare it with the
    square-root-of-time rule.

    (d) Does it follow that the rule overstates the 99% VaR of that sum?
    ---
    (a) $\kappa = <<kappa>>$ and $\bar\sigma^2 = <<omega>> / (1 - <<kappa>>) = <<level:.3f>>$. The
    half-life is $\ln 0.5 / \ln <<kappa>> = <<half_life:.1f>>$ days.

    (b) Tomorrow is $h = 1$, so the power in (3.8) is <<power>>:

    $$
    <<level:.3f>> + <<kappa>>^{<<power>>} \times (<<tomorrow>> - <<level:.3f>>) = <<last:.2f>> .
    $$

    (c) By (3.9) the variance of the sum is

    $$
    <<days>> \times <<level:.3f>> + \frac{1 - <<kappa>>^{<<days>>}}{1 - <<kappa>>} \times (<<tomorrow>> - <<level:.3f>>) = <<total:.1f>> .
    $$

    Its square root is <<spread:.2f>>%. The rule gives $\sqrt{<<days>> \times <<tomorrow>>} = <<rule:.2f>>$%,
    which is larger, because it assumes that the storm does not fade.

    (d) No. The sum has heavier tails than a normal distribution, which puts its 1% quantile more
    than 2.326 standard deviations below its mean. That works against the effect in (c), and the variance alone cannot
    say which wins. Simulate the model to find out.
    """
    kappa = round(alpha + beta, 10)
    level = omega / (1 - kappa)
    total = days * level + (1 - kappa**days) / (1 - kappa) * (tomorrow - level)
    return {
        "kappa": kappa,
        "level": level,
        "half_life": math.log(0.5) / math.log(kappa),
        "power": days - 1,
        "last": level + kappa ** (days - 1) * (tomorrow - level),
        "total": total,
        "spread": math.sqrt(total),
        "rule": math.sqrt(days * tomorrow),
    }


@problem(
    minutes=8,
    order=[(1, 2, 0), (2, 0, 1), (2, 1, 0), (0, 2, 1)],
    figure="""
    # Draw three simulated series.
    fig, panels = plt.subplots(3, 1, sharex=True, sharey=True, figsize=(7.6, 4.6))
    for panel, letter, (reaction, memory) in zip(panels, "ABC", <<pairs>>, strict=True):
        chosen = {"omega": 1 - reaction - memory, "alpha1": reaction, "beta1": memory}
        panel.plot(ll.GARCH(constant=False).simulate(chosen, 1000, rng=5), linewidth=0.5)
        panel.set(title=letter, ylabel="Return (%)")
    panels[-1].set(xlabel="Day")
    plt.show()
    """,
    alt="Three series of 1,000 returns. One has an even width, one has brief spikes on a narrow "
    "background, and one has long calm and stormy periods.",
)
def which_model(order: tuple[int, int, int]) -> Numbers:
    r"""which model made each plot?

    The three series below use the same normal $z_t$, and each model has long-run variance 1. Match
    them to these models, and give a reason for each.

    1. $\alpha = 0$, $\beta = 0$
    2. $\alpha = 0.7$, $\beta = 0$
    3. $\alpha = 0.13$, $\beta = 0.85$

    Which model has an infinite kurtosis?
    ---
    Model 1 is **<<first>>**. Its variance is constant, so the series has the same width throughout.

    Model 2 is **<<second>>**. It reacts strongly, so there are tall spikes. But its half-life is
    $\ln 0.5 / \ln 0.7$, about two days, so each spike is soon over.

    Model 3 is **<<third>>**. Its half-life is $\ln 0.5 / \ln 0.98$, about 34 days, so calm and
    stormy periods last for months.

    By (3.5) the kurtosis is finite only if $\kappa^2 + 2\alpha^2 < 1$. The left side is 0 for
    model 1, 1.47 for model 2 and 0.994 for model 3. So model 2 has an infinite kurtosis, although
    its variance is finite.
    """
    models = [(0, 0), (0.7, 0), (0.13, 0.85)]
    first, second, third = ("ABC"[order.index(model)] for model in range(3))
    return {"pairs": [models[i] for i in order], "first": first, "second": second, "third": third}


@problem(minutes=10, omega=[0.09, 0.12], alpha=[0.12, 0.11, 0.13], beta=[0.85, 0.83])
def a_table_in_a_thesis(omega: float, alpha: float, beta: float) -> Numbers:
    r"""what is wrong with this table?

    A draft thesis fits GARCH(1,1) to daily percent returns.
    The first three rows are copied correctly from the software. Find three faults in the other rows,
    and correct the numbers that you can.

    | Quantity | Value |
    |:--|--:|
    | $\omega$ | <<omega>> |
    | $\alpha$ | <<alpha>> |
    | $\beta$ | <<beta>> |
    | Half-life of a shock to the variance, in days | <<wrong_life:.1f>> |
    | Long-run daily volatility, in percent | <<level:.2f>> |
    | ARCH-LM p-value of the residuals $e_t$ | below 0.001, "so the model has failed" |
    ---
    **The half-life** is $\ln 0.5 / \ln \beta$, which leaves out $\alpha$. A high variance also
    makes the next squared shock large, so the persistence is $\alpha + \beta = <<kappa>>$. The
    half-life is $\ln 0.5 / \ln <<kappa>> = <<life:.1f>>$ days.

    **The long-run volatility** is really the long-run variance, $<<omega>> / (1 - <<kappa>>)$. The
    volatility is its square root, <<volatility:.2f>>%.

    **The test** is on the wrong series. The model says that $e_t$ has a changing variance, so
    ARCH-LM should reject for $e_t$ even when the model is right. Test the standardised residuals
    $e_t / \sigma_t$.
    """
    kappa = round(alpha + beta, 10)
    return {
        "kappa": kappa,
        "wrong_life": math.log(0.5) / math.log(beta),
        "life": math.log(0.5) / math.log(kappa),
        "level": omega / (1 - kappa),
        "volatility": math.sqrt(omega / (1 - kappa)),
    }


@problem(minutes=20, alpha=[0.1, 0.08, 0.05], beta=[0.85, 0.88, 0.8])
def the_squares_are_arma(alpha: float, beta: float) -> Numbers:
    r"""the squares follow an ARMA(1,1)

    Let $e_t$ be a stationary GARCH(1,1) with a finite fourth moment, and put $v_t = e_t^2 - \sigma_t^2$.

    (a) Show that $\mathrm{E}_{t-1}\, v_t = 0$, and that $v_t$ is uncorrelated with any function of
    earlier days that has a finite variance.

    (b) Show that $e_t^2 = \omega + \kappa\, e_{t-1}^2 + v_t - \beta\, v_{t-1}$.

    (c) Let $\rho_k$ be the autocorrelation of $e_t^2$. Show that $\rho_k = \kappa\, \rho_{k-1}$ for
    $k \ge 2$.

    (d) Take as given that $\rho_1 = \alpha\,(1 - \beta\kappa) / (1 - \beta^2 - 2\alpha\beta)$. Find
    $\rho_1$ and $\rho_{20}$ for $\alpha = <<alpha>>$ and $\beta = <<beta>>$. Could an ARCH(1) have
    both values?
    ---
    (a) $\sigma_t^2$ is known on day $t-1$, and $\mathrm{E}_{t-1}\, e_t^2 = \sigma_t^2$ by (3.2). So
    $\mathrm{E}_{t-1}\, v_t = 0$, and hence $\mathrm{E}\, v_t = 0$. If $y$ is known on day $t-1$, the
    law of iterated expectations gives $\mathrm{E}[y\, v_t] = \mathrm{E}[y\, \mathrm{E}_{t-1} v_t] = 0$.

    (b) In (3.4), replace $\sigma_t^2$ by $e_t^2 - v_t$, and $\sigma_{t-1}^2$ by $e_{t-1}^2 - v_{t-1}$:

    $$
    e_t^2 - v_t = \omega + \alpha\, e_{t-1}^2 + \beta\,(e_{t-1}^2 - v_{t-1}) .
    $$

    Collect the terms in $e_{t-1}^2$, and move $v_t$ to the right.

    (c) Take the covariance of each side of (b) with $e_{t-k}^2$. When $k \ge 2$, day $t-k$ is earlier
    than both $t$ and $t-1$, so by (a) both $v$ terms drop out. That leaves
    $\mathrm{Cov}(e_t^2, e_{t-k}^2) = \kappa\, \mathrm{Cov}(e_{t-1}^2, e_{t-k}^2)$. Divide by the
    variance of $e_t^2$.

    (d) $\kappa = <<kappa>>$, so $\rho_1 = <<first:.3f>>$ and $\rho_{20} = \kappa^{19} \rho_1 = <<twentieth:.4f>>$.
    An ARCH(1) has $\beta = 0$, so $\rho_1 = \alpha$ and $\rho_{20} = \rho_1^{20}$, which is zero to
    many places. It cannot have an autocorrelation that is both low and slow to fade. GARCH can, and
    that is what real squared returns show.
    """
    kappa = round(alpha + beta, 10)
    first = alpha * (1 - beta * kappa) / (1 - beta**2 - 2 * alpha * beta)
    return {"kappa": kappa, "first": first, "twentieth": first * kappa**19}


@problem(minutes=15)
def why_the_normal_likelihood_works() -> Numbers:
    r"""the normal likelihood without normal errors

    Today's shock $e$ has mean 0 and true conditional variance $v > 0$, but need not be normal. A model
    proposes the variance $s > 0$, and is scored by one term of (3.6),
    $g(s) = -\tfrac12 (\ln 2\pi + \ln s + e^2 / s)$.

    (a) Prove that $\mathrm{E}\, g(s)$ is largest at $s = v$.

    (b) Which costs more expected log-likelihood: proposing half the true variance, or twice it?

    (c) Does (a) mean that the normal VaR is right?
    ---
    (a) Only $e^2$ is random, so $\mathrm{E}\, g(s) = -\tfrac12 (\ln 2\pi + \ln s + v/s)$. Its derivative is

    $$
    -\frac12 \left( \frac1s - \frac{v}{s^2} \right) = \frac{v - s}{2 s^2} .
    $$

    This is positive for $s < v$ and negative for $s > v$, so the maximum is at $s = v$. We used nothing
    about the distribution but its variance.

    (b) At $s = x v$ the cost is $\mathrm{E}\, g(v) - \mathrm{E}\, g(xv) = \tfrac12 (\ln x + 1/x - 1)$.
    That is <<half:.3f>> at $x = \tfrac12$ and <<twice:.3f>> at $x = 2$. Too small a variance costs more.

    (c) No. The normal likelihood aims at the right *variance* whatever the errors, which is why it is
    used as a quasi-likelihood in chapter 6. A VaR also needs the right *quantile* of $z$, and that
    depends on the shape of the distribution.
    """
    return {"half": (1 - math.log(2)) / 2, "twice": (math.log(2) - 0.5) / 2}
