"""Where each public name goes in the reference, and which page teaches it."""

from typing import NamedTuple


class Subject(NamedTuple):
    title: str
    taught: dict[str, str]  # a page of the course, and the names that it teaches


SUBJECTS = {
    "data": Subject(
        "Prices and returns",
        {
            "chapters/00_tour": "load datasets",
            "chapters/01_returns": "simple_returns log_returns",
            "chapters/12_your_own_portfolio": "read_prices read_returns check_prices "
            "clean_prices DataWarning",
        },
    ),
    "statistics": Subject(
        "Describing and testing returns",
        {
            "chapters/01_returns": "describe jarque_bera ks_test plot_qq HypothesisTest",
            "chapters/02_mean_and_dependence": "acf pacf plot_acf ljung_box arch_lm adf "
            "box_cox BoxCox",
        },
    ),
    "volatility": Subject(
        "Volatility models",
        {
            "chapters/02_mean_and_dependence": "ARMA",
            "chapters/03_garch": "GARCH EWMA VolatilityModel",
            "chapters/04_asymmetry": "GJR TGARCH EGARCH",
            "chapters/13_your_own_model": "APARCH IGARCH CustomVariance",
            "chapters/05_skewed_and_t_errors": "distribution Distribution",
        },
    ),
    "fits": Subject(
        "Volatility fits, and choosing one",
        {
            "chapters/03_garch": "VolatilityFit Summary",
            "chapters/04_asymmetry": "compare likelihood_ratio sign_bias SignBias",
            "chapters/06_estimation": "Posterior",
            "docs/conventions": "FitWarning",
        },
    ),
    "risk": Subject(
        "VaR and Expected Shortfall",
        {
            "chapters/01_returns": "Historical HistoricalFit Normal NormalFit",
            "chapters/03_garch": "AgeWeightedFit",
            "chapters/05_skewed_and_t_errors": "CornishFisher CornishFisherFit "
            "Filtered FilteredFit",
            "chapters/08_expected_shortfall": "Scenarios monte_carlo_risk SimulatedRisk "
            "bootstrap_risk compare_es ESComparison",
        },
    ),
    "extremes": Subject(
        "Extreme values",
        {
            "chapters/07_extreme_values": "GEV GEVFit GPD GPDFit hill HillEstimate "
            "plot_mean_excess plot_shape_stability plot_hill",
        },
    ),
    "copulas": Subject(
        "Copulas and vines",
        {
            "chapters/09_copulas": "uniforms kendall_test KendallTest copula Copula "
            "fit_copula PairFit compare_copulas",
            "chapters/10_vine_copulas": "Vine VineFit plot_vine",
        },
    ),
    "portfolios": Subject(
        "Portfolios",
        {
            "chapters/10_vine_copulas": "Portfolio PortfolioFit TwoTailedFit",
            "chapters/14_covariance": "Covariance CovarianceFit least_risk",
        },
    ),
    "backtests": Subject(
        "Forecasts and backtests",
        {
            "chapters/11_backtesting": "rolling_risk plot_var backtest Backtest ForecastTest "
            "DurationTest TrafficLight rejection_rates scoreboard diebold_mariano qlike "
            "mincer_zarnowitz Regression",
        },
    ),
    "course": Subject(
        "Tools for lessons and marking",
        {
            "chapters/00_tour": "use_style explore",
            "chapters/01_returns": "check progress contest",
            "chapters/12_your_own_portfolio": "PRACTICE_FILE read_portfolio",
            "chapters/studies/gjr_solver": "Record",
            "docs/grading": "Personal mark Marks",
        },
    ),
}

# Attributes that are taught later than the object which has them.
TAUGHT_LATER = {
    "VolatilityFit.news_impact": "chapters/04_asymmetry",
    "VolatilityFit.distribution": "chapters/05_skewed_and_t_errors",
    "VolatilityFit.std_errors": "chapters/06_estimation",
    "VolatilityFit.to_workbook": "chapters/06_estimation",
    "VolatilityModel.sample": "chapters/06_estimation",
    **{
        f"{kind}.expected_shortfall": "chapters/08_expected_shortfall"
        for kind in ("VolatilityFit", "HistoricalFit", "NormalFit", "FilteredFit", "Distribution")
    },
}

# A value that has no docstring of its own.
CONSTANTS = {
    "PRACTICE_FILE": """The path of a file of prices on which to practise reading and checking.

>>> PRACTICE_FILE.name
'practice_download.csv'"""
}

# What the example of a method passes, by the argument's name or by "method.argument".
# Any other argument is a variable of the class's own example.
SAMPLE_ARGUMENTS = {
    "days": "10",
    "draws": "1000",
    "size": "1000",
    "z": "-2.0",
    "p": "0.01",
    "probabilities": "0.01",
    "cdf.returns": "-0.02",
    "follow.z": "[[-3.0], [0.5]]",
    "replay.z": "[[-3.0], [0.5]]",
    "u": "0.1",
    "v": "0.2",
    "w": "0.5",
    "given": "0.1",
    "loss": "2.0",
    "period": "100",
    "weights": "[0.3, 0.7]",
    "first": '"XOM"',
    "second": '"KO"',
    "path": '"garch.xlsx"',
    "table": '"GEV"',
    "name": '"forecast"',
    "value.name": '"answer"',
    "points": "10",
    "right": "forecast",
    "value.right": "2.0",
    "cases": "[(returns,)]",
    "text": '"This student has the 99% level."',
}
