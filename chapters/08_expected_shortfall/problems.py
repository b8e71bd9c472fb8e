"""Chapter 8."""

import math

from scipy import stats

from coursetools.problems.problem import Numbers, problem


@problem(
    minutes=8,
    days=[140, 100, 180],
    first=[7.4, 6.8, 9.1],
    second=[4.6, 5.2, 4.9],
    third=[3.9, 3.7, 4.1],
)
def from_a_sample(days: int, first: float, second: float, third: float) -> Numbers:
    r"""ES from a sample

    The six largest losses in <<days>> days are <<first>>, <<second>>, <<third>>, 3.1, 2.6 and 2.2,
    in percent.

    (a) Find the historical 97.5% VaR and ES.

    (b) Find the mean of the losses that are larger than the VaR. Why is it not the ES?

    (c) The largest loss was mistyped, and is really 10 percentage points larger. Correct the VaR
    and the ES.
    ---
    (a) The tail holds $np = <<days>> \times 0.025 = <<size>>$ days, so $k = <<whole>>$. The VaR is
    the next loss in the list, <<var>>%. By (8.3),

    $$
    \mathrm{ES} = \frac{<<total:.1f>> + 0.5 \times <<var>>}{<<size>>} = <<es:.2f>>\% ,
    $$

    where <<total:.1f>> is the sum of the <<whole>> largest losses.

    (b) It is $<<total:.1f>> / <<whole>> = <<beyond:.2f>>$ percent. These days are less than 2.5% of
    the sample. The ES fills the tail with half a day at the VaR, which lowers the mean.

    (c) The VaR does not change. The ES rises by $10 / <<size>>$, to <<corrected:.2f>>%. So ES
    responds to a disaster, and for the same reason it responds to an error in the data.
    """
    losses, size, whole = [first, second, third, 3.1, 2.6, 2.2], days / 40, days // 40
    total, var = sum(losses[:whole]), losses[whole]
    es = (total + (size - whole) * var) / size
    tail = {"size": size, "whole": whole, "total": total, "beyond": total / whole}
    return tail | {"var": var, "es": es, "corrected": es + 10 / size}


@problem(minutes=10, mean=[0.05, 0.1, 0.04], volatility=[2, 1.6, 2.4], nu=[6, 5, 7])
def normal_and_t(mean: float, volatility: float, nu: int) -> Numbers:
    r"""normal errors and t errors

    Tomorrow's return has mean <<mean>>% and volatility <<volatility>>%.

    (a) Find the 97.5% VaR and ES for normal errors. Use $z_{0.025} = -1.960$ and
    $\phi(z) = e^{-z^2/2}/\sqrt{2\pi}$.

    (b) Find both for standardised t errors with $\nu = <<nu>>$. For the textbook t,
    $t_{0.025} = <<quantile:.3f>>$, and the density there is <<density:.5f>>.

    (c) Which measure shows the heavier tail more clearly?
    ---
    (a) The VaR is $-<<mean>> + <<volatility>> \times 1.960 = <<normal_var:.2f>>$ percent. The density
    is $\phi(-1.960) = 0.05844$, so (8.5) gives $0.05844 / 0.025 = 2.338$. By (8.4) the ES is
    $-<<mean>> + <<volatility>> \times 2.338 = <<normal_es:.2f>>$ percent.

    (b) The factor for variance 1 is $\sqrt{(\nu - 2)/\nu} = <<factor:.4f>>$. The VaR of $z$ is
    $<<factor:.4f>> \times <<size:.3f>> = <<z_var:.3f>>$. By (8.6) its ES is

    $$
    <<factor:.4f>> \times \frac{<<nu>> + <<size:.3f>>^2}{<<nu>> - 1} \times \frac{<<density:.5f>>}{0.025} ,
    $$

    which is <<z_es:.3f>>. By (8.4) the VaR is <<t_var:.2f>>% and the ES is <<t_es:.2f>>%.

    (c) The ES. It is <<es_rise:.0%>> larger with t errors, and the VaR is only <<var_rise:.0%>>
    larger. At equal variance the two quantiles are close at this level. The distributions differ
    further out, where only the ES looks.
    """
    quantile = round(float(stats.t.ppf(0.025, nu)), 3)
    density = round(float(stats.t.pdf(quantile, nu)), 5)
    factor = math.sqrt((nu - 2) / nu)
    z_var, z_es = -factor * quantile, factor * (nu + quantile**2) / (nu - 1) * density / 0.025
    of_z = {"normal_var": 1.96, "normal_es": 2.338, "t_var": z_var, "t_es": z_es}
    risk = {name: -mean + volatility * each for name, each in of_z.items()}
    return risk | {
        "quantile": quantile,
        "size": -quantile,
        "density": density,
        "factor": factor,
        "z_var": z_var,
        "z_es": z_es,
        "var_rise": risk["t_var"] / risk["normal_var"] - 1,
        "es_rise": risk["t_es"] / risk["normal_es"] - 1,
    }


@problem(
    minutes=12,
    threshold=[1.2, 1.25, 1.15],
    scale=[0.6, 0.55, 0.5],
    shape=[0.2, 0.15, 0.1],
    volatility=[2.5, 1.8, 3],
)
def conditional_evt(threshold: float, scale: float, shape: float, volatility: float) -> Numbers:
    r"""conditional EVT by hand

    A GPD is fitted to the worst 10% of a GARCH model's standardised residuals, taken as losses. It
    has threshold $u = <<threshold>>$, scale $s = <<scale>>$ and shape $\xi = <<shape>>$. Tomorrow's
    mean is 0 and its volatility is <<volatility>>%.

    (a) Find the 99% VaR and ES of the residuals.

    (b) Find tomorrow's 99% VaR and ES.

    (c) Show that, for a GPD with $0 < \xi < 1$, the ratio $\mathrm{ES}_c / \mathrm{VaR}_c$ tends to
    $1/(1 - \xi)$ as $c \to 1$.
    ---
    (a) The share beyond the threshold is $q = 0.1$, so $q/p = 10$. Chapter 7's formula gives

    $$
    \mathrm{VaR} = <<threshold>> + \frac{<<scale>>}{<<shape>>} \big(10^{<<shape>>} - 1\big) = <<z_var:.3f>> .
    $$

    The mean excess over that point is

    $$
    \frac{<<scale>> + <<shape>> \times (<<z_var:.3f>> - <<threshold>>)}{1 - <<shape>>} = <<excess:.3f>> .
    $$

    By (8.7) the ES is their sum, <<z_es:.3f>>.

    (b) By (8.9), multiply each by <<volatility>>. The VaR is <<var:.2f>>% and the ES is <<es:.2f>>%.

    (c) Divide the last line of (8.7) by the VaR:

    $$
    \frac{\mathrm{ES}_c}{\mathrm{VaR}_c} = \frac{1}{1 - \xi} + \frac{s - \xi u}{(1 - \xi)\, \mathrm{VaR}_c} .
    $$

    With $\xi > 0$ the VaR grows without limit as $c \to 1$, so the second term tends to 0.
    """
    z_var = threshold + scale / shape * (10**shape - 1)
    excess = (scale + shape * (z_var - threshold)) / (1 - shape)
    of_z = {"z_var": z_var, "excess": excess, "z_es": z_var + excess}
    return of_z | {"var": volatility * z_var, "es": volatility * (z_var + excess)}


@problem(minutes=15, loss=[60, 50, 80], percent=[2, 1.5, 1.8])
def two_bonds(loss: int, percent: float) -> Numbers:
    r"""two bonds

    Each of two bonds defaults with probability <<percent>>%, independently. A default loses <<loss>>.
    Otherwise the loss is 0. Use the level 97.5%.

    (a) Find the VaR and the ES of one bond.

    (b) Find the VaR and the ES of the two together. Which measure is subadditive here?

    (c) Find $\mathrm{E}[L \mid L \ge \mathrm{VaR}]$ for one bond and for the two together. Note the
    $\ge$, where chapter 8 had $>$. Is this measure coherent?
    ---
    (a) A loss above 0 has probability <<chance>>, which is below 0.025, so the VaR is 0. By (8.2)
    the ES is $0 + <<chance>> \times <<loss>> / 0.025 = <<one_es:.2f>>$.

    (b) Both default with probability $<<chance>>^2 = <<both:.6f>>$. At least one does with probability
    $1 - (1 - <<chance>>)^2 = <<some:.6f>>$. The first is below 0.025 and the second is above it, so the
    VaR is <<loss>>. That is more than $0 + 0$, so VaR is not subadditive.

    The loss exceeds the VaR only if both default, and then by <<loss>>. By (8.2) the ES is
    $<<loss>> + <<both:.6f>> \times <<loss>> / 0.025 = <<two_es:.2f>>$. That is less than
    $2 \times <<one_es:.2f>>$, as subadditivity requires.

    (c) For one bond, $L \ge 0$ always holds, so the measure is the plain mean, <<one_mean:.2f>>. For
    two, the condition is that at least one defaults. The loss is 0 otherwise, so the measure is
    $\mathrm{E}\,L / \Pr(L > 0)$, or
    $2 \times <<one_mean:.2f>> / <<some:.6f>> = <<two_mean:.2f>>$. That is far more than
    $2 \times <<one_mean:.2f>>$, so it is not coherent. This is why we define ES by (8.1).
    """
    chance = percent / 100
    both, some = chance**2, 1 - (1 - chance) ** 2
    return {
        "chance": chance,
        "both": both,
        "some": some,
        "one_es": chance * loss / 0.025,
        "two_es": loss + both * loss / 0.025,
        "one_mean": chance * loss,
        "two_mean": 2 * chance * loss / some,
    }


@problem(
    minutes=8,
    order=[(1, 2, 0), (2, 0, 1), (2, 1, 0), (0, 2, 1)],
    figure="""
    # Draw the ratio of ES to VaR for three distributions.
    candidates = [ll.distribution("normal"), ll.distribution("t", nu=6), ll.distribution("t", nu=3)]
    digits = np.linspace(1.3, 5, 40)
    fig, panels = plt.subplots(1, 3, sharey=True, figsize=(7.6, 3))
    for panel, letter, number in zip(panels, "ABC", <<order>>, strict=True):
        z = candidates[number]
        panel.plot(digits, [z.expected_shortfall(c) / z.value_at_risk(c) for c in 1 - 10**-digits])
        panel.set_xticks([2, 3, 4], ["99", "99.9", "99.99"])
        panel.set(title=letter, xlabel="Level (%)", ylim=(1, 1.7))
    panels[0].set(ylabel="ES / VaR")
    plt.show()
    """,
    alt="Three curves of ES divided by VaR, each falling as the level rises. One approaches 1, one "
    "levels off near 1.2, and one near 1.5.",
)
def which_tail(order: tuple[int, int, int]) -> Numbers:
    r"""which model made each plot?

    The plots show $\mathrm{ES}_c / \mathrm{VaR}_c$ for three distributions with mean 0. One is normal,
    and two are t, each with a whole number of degrees of freedom.

    (a) Which is the normal? Find $\nu$ for each of the others. For a tail of shape $\xi$, with
    $0 < \xi < 1$, the ratio tends to $1/(1 - \xi)$ as $c \to 1$. Recall the shape of a t's tail.

    (b) Can you tell from these plots which has the largest volatility?
    ---
    (a) Far out, each tail is close to a GPD, so the ratio tends to $1/(1 - \xi)$. A t has
    $\xi = 1/\nu$, which makes the limit $\nu/(\nu - 1)$.

    Plot **<<heavy>>** levels off near 1.5, so $\nu = 3$. Plot **<<middle>>** levels off near 1.2, so
    $\nu = 6$. Plot **<<thin>>** keeps falling towards 1. It is the normal, for which $\xi = 0$.

    (b) No. With mean 0, both measures are proportional to the volatility, so it cancels in the ratio.
    """
    thin, middle, heavy = ("ABC"[order.index(model)] for model in range(3))
    return {"thin": thin, "middle": middle, "heavy": heavy}


@problem(minutes=10, first=[2, 3, 2.5], second=[4, 5, 3.5])
def a_risk_report(first: float, second: float) -> Numbers:
    r"""what is wrong with this table?

    A report gives 97.5% figures, in millions, for two trading desks and for their sum. All come from
    one model of the joint losses, which need not be normal. The figures for desk A are right.

    | Position | VaR | ES |
    |:--|--:|--:|
    | Desk A | <<first:.1f>> | <<first_es:.1f>> |
    | Desk B | <<second:.1f>> | <<second_es:.1f>> |
    | Desk A, doubled | <<double:.1f>> | <<double_es:.1f>> |
    | Desk A, with a sure gain of 1 | <<shifted:.1f>> | <<first_es:.1f>> |

    For the sum of A and B it gives a VaR of <<joint:.1f>>, with no ES.

    (a) Find three faults, and correct the numbers that you can.

    (b) A reader says that the VaR of the sum must be wrong too. Is that so?

    (c) Desk B's ES is corrected to <<mended:.1f>>, and all the VaRs are confirmed. Between what bounds
    must the ES of the sum lie?
    ---
    (a) **Desk B's ES** is below its VaR, which (8.2) rules out. The table cannot tell us the right
    figure.

    **The doubled ES** has been multiplied by 4, as a variance would be. By positive homogeneity it
    is $2 \times <<first_es:.1f>> = <<right_double:.1f>>$.

    **The last ES** ignores the sure gain. By translation invariance it falls by 1, as the VaR did,
    to <<right_shifted:.1f>>.

    (b) No. It exceeds $<<first>> + <<second>>$, but VaR need not be subadditive. The figure deserves
    a check, but it is possible.

    (c) It is at least the VaR of the sum, <<joint:.1f>>. By subadditivity it is at most
    $<<first_es:.1f>> + <<mended:.1f>> = <<most:.1f>>$.
    """
    first_es, mended = 1.6 * first, 1.4 * second
    return {
        "first_es": first_es,
        "second_es": 0.8 * second,
        "double": 2 * first,
        "double_es": 4 * first_es,
        "shifted": first - 1,
        "joint": first + second + 0.5,
        "right_double": 2 * first_es,
        "right_shifted": first_es - 1,
        "mended": mended,
        "most": first_es + mended,
    }


@problem(minutes=20, level=[0.975, 0.99, 0.95])
def the_largest_es(level: float) -> Numbers:
    r"""the largest ES that a variance allows

    A loss $L$ has mean 0 and variance 1. Nothing else is known about it.

    (a) Show that $\mathrm{E}\,(L - v)^+ \le \tfrac12 \big(\sqrt{1 + v^2} - v\big)$ for every $v$. Start
    from $y^+ = \tfrac12 (\lvert y \rvert + y)$.

    (b) Use (8.8) with $v = (c - p) / (2\sqrt{cp})$ to prove that $\mathrm{ES}_c \le \sqrt{c/p}$.

    (c) Show that a loss with only two values reaches the bound. At $c = <<level>>$, compare the bound
    with the normal's ES, <<normal:.3f>>.
    ---
    (a) A variance is never negative, so $(\mathrm{E}\, \lvert Y \rvert)^2 \le \mathrm{E}\, Y^2$. For
    $Y = L - v$ we have $\mathrm{E}\, Y^2 = 1 + v^2$ and $\mathrm{E}\, Y = -v$. Put these into
    $\mathrm{E}\, Y^+ = \tfrac12 (\mathrm{E}\, \lvert Y \rvert + \mathrm{E}\, Y)$.

    (b) Since $(c - p)^2 + 4cp = (c + p)^2 = 1$, this $v$ has $\sqrt{1 + v^2} = 1/(2\sqrt{cp})$. Also
    $1 - (c - p) = 2p$, so the bound in (a) is $p/(2\sqrt{cp})$. By (8.8),

    $$
    \mathrm{ES}_c \le \frac{c - p + 1}{2\sqrt{cp}} = \frac{2c}{2\sqrt{cp}} = \sqrt{\frac{c}{p}} .
    $$

    (c) Let $L$ be $\sqrt{c/p}$ with probability $p$, and $-\sqrt{p/c}$ otherwise. Its mean is
    $\sqrt{cp} - \sqrt{cp} = 0$, and its variance is $c + p = 1$. Its worst share $p$ is all at
    $\sqrt{c/p}$, so that is its ES. Here the bound is <<bound:.2f>>, or <<times:.1f>> times the
    normal's ES. So a right volatility leaves much room for a wrong ES.
    """
    normal = float(stats.norm.pdf(stats.norm.ppf(level))) / (1 - level)
    bound = math.sqrt(level / (1 - level))
    return {"normal": normal, "bound": bound, "times": bound / normal}
