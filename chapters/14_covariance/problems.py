"""Chapter 14."""

import math

from coursetools.problems.problem import Numbers, problem


@problem(minutes=12, w=[0.6, 0.7, 0.4], first=[2, 1.5, 1], second=[3, 4, 2.5], rho=[0.25, 0.5, 0.1])
def two_holdings(w: float, first: float, second: float, rho: float) -> Numbers:
    r"""two holdings

    Two shares have normal daily returns with mean 0, volatilities <<first>>% and <<second>>%, and
    correlation <<rho>>. Their weights are <<w>> and <<rest>>. Use $k = 2.326$.

    (a) Find the portfolio's 99% VaR.

    (b) Find the two marginal VaRs and the two component VaRs.

    (c) You sell all of the second share, and keep the money as cash. By how much does the VaR fall?
    ---
    (a) The covariance is $<<rho>> \times <<first>> \times <<second>> = <<cov>>$. The entries of $\Sigma w$ are

    $$
    \begin{aligned}
    <<first>>^2 \times <<w>> + <<cov>> \times <<rest>> &= <<row_1:.4f>>, \\
    <<cov>> \times <<w>> + <<second>>^2 \times <<rest>> &= <<row_2:.4f>> .
    \end{aligned}
    $$

    Multiply each by its weight and add: $\sigma_w^2 = <<variance:.4f>>$. So $\sigma_w = <<spread:.4f>>$,
    and the VaR is $2.326\, \sigma_w = <<var:.2f>>$ percent.

    (b) By (14.4), multiply each entry of $\Sigma w$ by $k / \sigma_w$. The marginal VaRs are
    <<marginal_1:.2f>> and <<marginal_2:.2f>>. Times the weights, they give the components
    <<component_1:.2f>> and <<component_2:.2f>>, which add up to the VaR, apart from rounding.

    (c) What remains has a VaR of $2.326 \times <<w>> \times <<first>> = <<left:.2f>>$, so the fall is
    <<fall:.2f>>. That is less than the second component, because the marginal VaR of a holding
    shrinks as you sell it: the portfolio then moves less with that share.
    """
    rest, cov = 1 - w, rho * first * second
    row_1, row_2 = first**2 * w + cov * rest, cov * w + second**2 * rest
    variance = w * row_1 + rest * row_2
    spread, left = math.sqrt(variance), 2.326 * w * first
    marginal_1, marginal_2 = 2.326 * row_1 / spread, 2.326 * row_2 / spread
    return {
        "rest": rest,
        "cov": cov,
        "row_1": row_1,
        "row_2": row_2,
        "variance": variance,
        "spread": spread,
        "var": 2.326 * spread,
        "marginal_1": marginal_1,
        "marginal_2": marginal_2,
        "component_1": w * marginal_1,
        "component_2": rest * marginal_2,
        "left": left,
        "fall": 2.326 * spread - left,
    }


@problem(minutes=10, sigma=[2, 3, 1.5], rho=[0.25, 0.3, 0.4], assets=[5, 6, 11])
def how_many_shares(sigma: float, rho: float, assets: int) -> Numbers:
    r"""the limits of diversification

    Every share has volatility <<sigma>>%, and every pair has correlation <<rho>>. The weights are equal.

    (a) Find the volatility of a portfolio of <<assets>> shares, and its limit for very many.

    (b) How many shares bring the volatility within 10% of that limit?

    (c) A colleague sets every correlation among <<assets>> shares to $-0.3$. Show that this is impossible.
    ---
    (a) By (14.3) the variance is $<<sigma>>^2\, (<<rho>> + <<rest>> / <<assets>>)$, so the volatility is
    <<spread:.3f>>%. The limit is $<<sigma>> \sqrt{<<rho>>} = <<floor:.3f>>$ percent.

    (b) We need $\rho + (1 - \rho)/d \le 1.1^2 \rho$. So $d \ge (1 - \rho) / (0.21 \rho) = <<ratio:.1f>>$,
    and <<needed>> shares are enough.

    (c) A variance cannot be negative, so (14.3) requires $\rho + (1 - \rho)/d \ge 0$. That is
    $\rho \ge -1/(d - 1)$, which here is $<<lowest:.2f>>$. Each entry of the colleague's matrix is a possible
    correlation, but the matrix is not positive semidefinite.
    """
    ratio = (1 - rho) / (0.21 * rho)
    return {
        "rest": 1 - rho,
        "spread": sigma * math.sqrt(rho + (1 - rho) / assets),
        "floor": sigma * math.sqrt(rho),
        "ratio": ratio,
        "needed": math.ceil(ratio),
        "lowest": -1 / (assets - 1),
    }


@problem(minutes=10, a=[0.05, 0.04, 0.03], b=[0.9, 0.92, 0.94], rho=[0.4, 0.3, 0.5], fall=[3, 2, 4])
def one_dcc_step(a: float, b: float, rho: float, fall: float) -> Numbers:
    r"""one step of DCC

    A DCC model of two assets has $a = <<a>>$ and $b = <<b>>$. Both $\bar Q$ and today's $Q_t$ have
    ones on the diagonal, and <<rho>> off it. Find tomorrow's correlation if today's standardised
    shocks are

    (a) $-<<fall>>$ and $-<<fall>>$;

    (b) $+<<fall>>$ and $+<<fall>>$;

    (c) $-<<fall>>$ and 0.
    ---
    Since $Q_t = \bar Q$, equation (14.7) becomes $Q_{t+1} = <<keep>>\, \bar Q + <<a>>\, z_t z_t'$.

    (a) Each diagonal entry is $<<keep>> + <<a>> \times <<fall>>^2 = <<diagonal>>$. The other entry is
    $<<keep>> \times <<rho>> + <<a>> \times <<fall>>^2 = <<cross>>$. By (14.8) the correlation is
    $<<cross>> / <<diagonal>> = <<together:.3f>>$.

    (b) The same, because the products of the shocks are the same. DCC cannot tell a joint crash
    from a joint rise.

    (c) The diagonal entries are <<diagonal>> and <<keep>>, and the other is <<quiet>>. The correlation is
    $<<quiet>> / \sqrt{<<diagonal>> \times <<keep>>} = <<alone:.3f>>$. A large move that the other asset
    ignores is evidence of a weaker tie.
    """
    keep = 1 - a
    diagonal, cross, quiet = keep + a * fall**2, keep * rho + a * fall**2, keep * rho
    return {
        "keep": keep,
        "diagonal": diagonal,
        "cross": cross,
        "quiet": quiet,
        "together": cross / diagonal,
        "alone": quiet / math.sqrt(diagonal * keep),
    }


@problem(minutes=12, calm=[0.25, 0.2, 0.3], times=[3, 2, 4])
def one_factor(calm: float, times: int) -> Numbers:
    r"""a correlation that rises by itself

    Two returns are $r_1 = f + \varepsilon_1$ and $r_2 = f + \varepsilon_2$. The three terms are
    independent. The market factor $f$ has variance $v$, and each $\varepsilon_i$ has variance $s$.

    (a) Find the correlation of the returns.

    (b) It is <<calm>> in calm times. In a crisis the volatility of $f$ is multiplied by <<times>>, and
    nothing else changes. What is the correlation then?

    (c) Does the rise show that the assets have become more closely linked? Does it matter for the VaR?
    ---
    (a) Only $f$ is shared, so the covariance is $v$. Each variance is $v + s$. So $\rho = v / (v + s)$.

    (b) Choose units in which $v + s = 1$ in calm times. Then $v = <<calm>>$ and $s = <<own>>$. The crisis
    multiplies $v$ by $<<times>>^2$, so $\rho = <<factor>> / (<<factor>> + <<own>>) = <<crisis:.3f>>$.

    (c) The link is unchanged: each return still moves one for one with $f$. So the rise is no proof
    of a closer link. But the higher correlation is the true one for those days, and the VaR must use it.
    """
    factor = calm * times**2
    return {"own": 1 - calm, "factor": factor, "crisis": factor / (factor + 1 - calm)}


@problem(minutes=15, first=[1, 1.2, 0.8], second=[2, 2.5, 3], rho=[0.8, 0.7, 0.9])
def short_the_risky_one(first: float, second: float, rho: float) -> Numbers:
    r"""when the optimiser sells short

    Two assets have volatilities $\sigma_1 < \sigma_2$ and correlation $\rho$. Their weights are
    $1 - x$ and $x$.

    (a) Find the $x$ of least variance. When is it negative?

    (b) Find it, and the portfolio's volatility, for $\sigma_1 = <<first>>$, $\sigma_2 = <<second>>$ and $\rho = <<rho>>$.

    (c) What is the best long-only portfolio for those numbers?
    ---
    (a) The variance is $(1-x)^2 \sigma_1^2 + x^2 \sigma_2^2 + 2x(1-x)\rho\sigma_1\sigma_2$. Set its derivative to zero:

    $$
    x = \frac{\sigma_1^2 - \rho\sigma_1\sigma_2}{\sigma_1^2 + \sigma_2^2 - 2\rho\sigma_1\sigma_2} .
    $$

    The denominator is the variance of $r_1 - r_2$, and is half the second derivative. It is positive,
    so this is a minimum. Hence $x < 0$ exactly when $\rho > \sigma_1 / \sigma_2$.

    (b) $x = <<top:.3f>> / <<bottom:.3f>> = <<x:.3f>>$. Put that into the variance, and the volatility is
    <<spread:.3f>>. It is below that of either asset.

    (c) The variance is a parabola whose lowest point is at a negative $x$. So it rises over all of
    $0 \le x \le 1$. The best choice is $x = 0$, with volatility <<first>>.
    """
    cov = rho * first * second
    top, bottom = first**2 - cov, first**2 + second**2 - 2 * cov
    spread = math.sqrt(first**2 - top**2 / bottom)
    return {"top": top, "bottom": bottom, "x": top / bottom, "spread": spread}


@problem(minutes=20)
def what_components_obey() -> Numbers:
    r"""three facts about components

    Returns are jointly normal with mean 0, the level is above 50%, and $\sigma_w > 0$. Prove that:

    (a) no component VaR exceeds the VaR of that holding alone, $k\, |w_i|\, \sigma_i$;

    (b) the portfolio's VaR is at most the sum of its holdings' own VaRs;

    (c) in the minimum-variance portfolio (14.10), each asset's share of the VaR equals its weight.
    ---
    (a) $(\Sigma w)_i$ is the covariance of $r_i$ with $r_w$. Write it as $\rho_{iw}\, \sigma_i\, \sigma_w$, where
    $\rho_{iw}$ is their correlation. By (14.4) the component is $k\, w_i\, \sigma_i\, \rho_{iw}$. A correlation
    lies between $-1$ and 1, so this is at most $k\, |w_i|\, \sigma_i$.

    (b) Add (a) over the assets. By (14.5) the left sides add up to the VaR. So under joint normality
    VaR is subadditive, although chapter 8 showed that in general it is not.

    (c) By (14.10), $\Sigma w$ is a multiple of $\mathbf{1}$. So all the marginal VaRs equal one number,
    $M$. The components are $w_i M$, and their sum is $M$ because the weights sum to 1. Asset $i$'s
    share is therefore $w_i$. If two marginal VaRs differed, moving a little money to the asset with
    the lower one would reduce the risk.
    """
    return {}


@problem(minutes=15, volatility=[20, 30, 25], gap=[4, 3, 5])
def the_optimiser_flatters(volatility: int, gap: int) -> Numbers:
    r"""why the sample flatters

    (a) $\hat\Sigma$ is an unbiased estimate of $\Sigma$. Among weights that sum to 1, $\hat w$ minimises
    $w' \hat\Sigma w$, and $w_*$ minimises $w' \Sigma w$. Prove that

    $$
    \mathrm{E}\big[\hat w' \hat\Sigma \hat w\big] \le w_*' \Sigma w_* \le \mathrm{E}\big[\hat w' \Sigma \hat w\big] .
    $$

    (b) Two independent shares each have a volatility of <<volatility>>% a year, and their log returns are
    independent over time. Their mean returns differ by <<gap>>% a year. After how many years is that
    difference two standard errors? Would hourly prices help?
    ---
    (a) In every sample, $\hat w' \hat\Sigma \hat w \le w_*' \hat\Sigma w_*$, because $\hat w$ is the best there.
    Take expectations. Since $w_*$ is not random, the right side becomes $w_*' \Sigma w_*$. That is the
    first inequality. For the second, $w_*$ is the best under $\Sigma$, so
    $w_*' \Sigma w_* \le \hat w' \Sigma \hat w$ in every sample. Take expectations again.

    (b) One year's difference has the standard deviation $<<volatility>> \sqrt 2$. The mean of $T$ years has the
    standard error $<<volatility>> \sqrt{2 / T}$. Set that equal to $<<gap>> / 2$, and
    $T = 8 \times (<<volatility>> / <<gap>>)^2$, or about <<years:.0f>> years.

    Hourly prices would not help. The sum of the log returns depends only on the first price and the
    last. More frequent data improves the estimate of a variance, but not that of a mean.
    """
    return {"years": 8 * (volatility / gap) ** 2}
