import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from topics import warns_of

import lessonlib as ll

MODELS = [ll.Historical(), ll.Normal(), ll.GARCH(), ll.EGARCH(errors="t"), ll.EWMA(), ll.ARMA(1)]
MODELS += [ll.CornishFisher(), ll.Historical(decay=0.98)]
NOISE = np.random.default_rng(0).standard_normal(400)


@given(st.lists(st.integers(-5, 5), min_size=20, max_size=60), st.sampled_from([0.5, 0.83, 0.95]))
def test_historical_figures_follow_their_definitions_with_ties(returns, level):
    losses = -np.array([*returns, -7, 7]) - 0.5
    fit = ll.Historical().fit(-losses)
    assert fit.value_at_risk(level) == np.quantile(losses, level, method="inverted_cdf")
    # Rockafellar and Uryasev: ES is the least value of v + E[(L - v)+] / (1 - level).
    least = min(v + np.maximum(losses - v, 0).mean() / (1 - level) for v in losses)
    assert fit.expected_shortfall(level) == pytest.approx(least)


def test_rounding_does_not_move_the_historical_quantile():
    fit = ll.Historical().fit(-np.arange(1.0, 1001))
    assert [fit.value_at_risk(level) for level in (0.9, 0.95, 0.99)] == [900, 950, 990]


def test_too_few_days_for_the_level():
    with pytest.raises(ValueError, match="at least 100"):
        ll.Historical().fit(NOISE[:99]).value_at_risk(0.99)


def test_normal_figures_agree_with_integration():
    fit, law = ll.Normal().fit(NOISE + 0.3), stats.norm(NOISE.mean() + 0.3, NOISE.std(ddof=1))
    assert fit.value_at_risk(0.99) == pytest.approx(-law.ppf(0.01))
    shortfall = -law.expect(ub=law.ppf(0.025), conditional=True)
    assert fit.expected_shortfall(0.975) == pytest.approx(shortfall)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
class TestEveryModel:
    @pytest.mark.parametrize("level", [0.01, 99])
    def test_a_misspelt_level_suggests_the_right_one(self, model, level):
        fit = model.fit(NOISE)
        for figure in (fit.value_at_risk, fit.expected_shortfall):
            with pytest.raises(ValueError, match=r"level=0\.99\?"):
                figure(level)

    @pytest.mark.parametrize(
        ("returns", "cause"),
        [
            (np.append(NOISE, np.nan), "NaN"),
            (np.append(NOISE, np.inf), "infinite"),
            (np.full(400, 0.01), "constant"),
            (np.zeros(400), "constant"),
            (NOISE[:1], "too short"),
            (NOISE.reshape(200, 2), "shape"),
            (100 + NOISE.cumsum(), "look like prices"),
        ],
        ids=lambda value: value if isinstance(value, str) else "",
    )
    def test_bad_returns_name_their_fault(self, model, returns, cause):
        with pytest.raises(ValueError, match=cause):
            model.fit(returns)

    @pytest.mark.filterwarnings("ignore::lessonlib.FitWarning")
    def test_unchanged_prices_at_the_end_give_a_warning(self, model):
        with warns_of(ll.DataWarning, "stale prices", days=60):
            model.fit(np.append(NOISE, np.zeros(60)))

    def test_a_fit_does_not_follow_later_changes_to_its_input(self, model):
        returns = NOISE.copy()
        fit = model.fit(returns)
        before = fit.value_at_risk(0.99)
        returns[:] = 0
        assert fit.value_at_risk(0.99) == before
