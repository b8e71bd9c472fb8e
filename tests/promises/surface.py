"""Everything that a user's program can name, read from whichever lessonlib Python finds.

Objects are known by the call that makes them, so a class may move or change its own name.
"""

import argparse
import contextlib
import dataclasses
import inspect
import runpy
import sys
import warnings
from importlib import import_module
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import yaml

import lessonlib as ll
from lessonlib import course
from lessonlib.course.exercises import find_all

MODELS = ["ARMA(ar=1, ma=1)", "EWMA()", "GARCH()", "GJR(errors='skew-t')", "TGARCH()", "EGARCH()"]
MODELS += ["Normal()", "Historical()", "GEV()", "GPD()", "Filtered(GARCH(), GPD())"]
MODELS += ["APARCH()", "IGARCH()", "CornishFisher()", "Historical(decay=0.99)"]
MODELS += ["GARCH(in_mean='volatility', variance_regressors=returns.abs().rename('size'))"]
MODELS += ["CustomVariance(rule, {'omega': 0.05, 'alpha': 0.1, 'beta': 0.85})"]
FAMILIES = ["gaussian", "clayton", "gumbel", "frank", "survival-clayton", "survival-gumbel"]
# Add a call here for each new kind of object or table. No call may be changed or removed.
CALLS = [
    *MODELS,
    *(f"{model}.fit(returns)" for model in MODELS),
    "GARCH().sample(returns, draws=100)",
    "distribution('normal')",
    "distribution('t', nu=5)",
    "distribution('skew-t', nu=5, skew=0.2)",
    "distribution('skew-normal', skew=1)",
    "distribution('skew-normal', skew=1, standardize=False)",
    "distribution('alpha-skew-normal', skew=1)",
    "distribution('alpha-skew-normal', skew=1, standardize=False)",
    "copula('independence')",
    "copula('t', rho=0.5, nu=5)",
    *(f"copula({family!r}, tau=0.3)" for family in FAMILIES),
    "fit_copula(u, v)",
    "compare_copulas(u, v)",
    "kendall_test(u, v)",
    "Vine()",
    "Vine('c').fit(uniforms(shares))",
    "Portfolio([0.5, 0.3, 0.2], draws=5000)",
    "Portfolio([0.5, 0.3, 0.2], draws=5000).fit(shares)",
    "rolling_risk(returns, Normal(), window=250)",
    "scoreboard(returns, {'normal': Normal(), 'past': Historical()}, window=250)",
    "backtest(returns[250:], risk['var'], es=risk['es'])",
    "rejection_rates(samples=100)",
    "diebold_mariano(u, v)",
    "compare({'GARCH': GARCH().fit(returns)})",
    "likelihood_ratio(GARCH().fit(returns), GJR().fit(returns))",
    "sign_bias(GARCH().fit(returns))",
    "bootstrap_risk(returns, Normal(), draws=100)",
    "compare_es(returns)",
    "monte_carlo_risk(Normal().fit(returns), draws=5000)",
    *(f"{name}(returns)" for name in ("adf", "arch_lm", "jarque_bera", "ks_test", "ljung_box")),
    "describe(returns)",
    "box_cox(prices)",
    "check_prices(prices)",
    "datasets()",
    *(f"load({name!r})" for name in ll.datasets().index),
    "contest({'normal': Normal()})",
    "mark(lambda marks: None)",
    "Personal('00123', '1_returns')",
    "Record('tarch_gev', 'BSDE')",
    "Covariance([0.5, 0.3, 0.2])",
    *(f"Covariance([0.5, 0.3, 0.2], {method!r}).fit(shares)" for method in ("sample", "dcc")),
    "Portfolio([0.5, 0.3, 0.2], Filtered(GARCH(), GPD()), draws=5000).fit(shares).margins['KO']",
    "Scenarios(returns)",
    "hill(returns, 50)",
    "least_risk(shares)",
    "clean_prices(prices)",
    "mincer_zarnowitz(returns, GARCH().fit(returns).volatility)",
    "rolling_risk(returns, Normal(), window=250, horizon=10, volatility=True)",
    "scoreboard(returns, {'normal': Normal()}, window=250, horizon=5)",
]


class Text(str):
    __repr__ = str.__str__


def _default(value):
    """A model is written without its own defaults, so that it may gain arguments."""
    if not type(value).__module__.startswith("lessonlib"):
        return value
    chosen = (
        f"{name}={getattr(value, name)!r}"
        for name, each in inspect.signature(type(value)).parameters.items()
        if getattr(value, name, each.default) != each.default
    )
    return Text(f"{type(value).__name__}({', '.join(chosen)})")


def signature(function):
    bare = [
        each.replace(annotation=each.empty, default=_default(each.default))
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare))


def exports(module):
    def entry(thing):
        if inspect.isclass(thing) and issubclass(thing, Warning):
            return [base.__name__ for base in thing.__mro__]
        return signature(thing) if callable(thing) else "value"

    return {name: entry(getattr(module, name)) for name in module.__all__}


def members(thing, prefix=""):
    """An object's public names, a table's labels, and those of the results within an object."""
    if isinstance(thing, pd.Series | pd.DataFrame):
        for axis in ("index", "columns"):
            labels = list(getattr(thing, axis, []))
            if labels and all(isinstance(each, str) for each in labels):
                yield f"{prefix}.{axis}", labels
    elif type(thing).__module__.startswith("lessonlib") and prefix.count(".") < 3:
        inherited = dir(str) if isinstance(thing, str) else []
        for name in dir(thing):
            if not name.startswith("_") and name not in inherited:
                yield from _member(thing, name, f"{prefix}.{name}")


def _member(thing, name, label):
    try:
        value = getattr(thing, name)
    except (ValueError, AttributeError):  # the name is there, but this model has no such figure
        value = None
    yield label, signature(value) if callable(value) else "value"
    if callable(value):
        try:
            inspect.signature(value).bind()
        except TypeError:
            return
        with contextlib.suppress(ValueError):
            value, label = value(), f"{label}()"
    if not any(hasattr(value, each) for each in ("fit", "value_at_risk", "cdf")):  # in CALLS
        yield from members(value, label)


def rule(variance, shock, omega, alpha, beta):
    return omega + alpha * shock**2 + beta * variance


def results():
    prices = ll.load("sp500")["2006":"2009"]
    shares = 100 * ll.simple_returns(ll.load("stocks").loc["2008":"2009", ["XOM", "JPM", "KO"]])
    returns = 100 * ll.log_returns(prices)
    u, v = np.transpose(ll.uniforms(shares).to_numpy())[:2]
    names = {name: getattr(module, name) for module in (ll, course) for name in module.__all__}
    names |= {"prices": prices, "returns": returns, "shares": shares, "u": u, "v": v, "rule": rule}
    names["risk"] = ll.rolling_risk(returns, ll.Normal(), window=250)
    with warnings.catch_warnings(action="ignore"):
        return {call: dict(members(eval(call, names))) for call in CALLS}


def _parser():
    """Caught as ``python -m lessonlib`` is about to use it, wherever it is defined."""
    with (
        mock.patch.object(
            argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
        ) as parse,
        mock.patch.object(sys, "argv", ["lessonlib", "lab"]),
        contextlib.suppress(SystemExit),
    ):
        runpy.run_module("lessonlib", run_name="__main__")
    return parse.call_args.args[0]


def _options(parser):
    position = 0
    for action in parser._actions:
        position += not action.option_strings
        default = action.default.as_posix() if isinstance(action.default, Path) else action.default
        takes = 1 if action.nargs is None else action.nargs
        repeats = ", may repeat" * isinstance(action, argparse._AppendAction)
        for name in action.option_strings or [f"argument {position}"]:
            if action.dest != "help":
                yield name, f"takes {takes}, default {default}{repeats}"
            if action.choices:
                yield f"{name} choices", sorted(action.choices)
    required = (
        each.option_strings[:1] or ["argument"] for each in parser._actions if each.required
    )
    yield "required", " ".join(sorted(name for (name,) in required))


def commands():
    (choices,) = (action.choices for action in _parser()._actions if action.dest == "command")
    return {f"lessonlib {name}": dict(_options(parser)) for name, parser in choices.items()}


def settings():
    try:
        module = import_module("lessonlib.course.publishing.settings")  # its place in 0.1.0
    except ModuleNotFoundError:
        module = import_module("coursetools.publishing.settings")
    return {each.name: f"default {each.default!r}" for each in dataclasses.fields(module.Settings)}


def surface():
    return {
        "lessonlib": exports(ll),
        "lessonlib.course": exports(course),
        "exercises": {
            name: "function" if exercise.cases else "value" for name, exercise in find_all().items()
        },
        **commands(),
        "course.yml": settings(),
        **results(),
    }


class Dumper(yaml.SafeDumper):
    def represent_sequence(self, tag, sequence, flow_style=None):
        return super().represent_sequence(tag, sequence, flow_style=True)


if __name__ == "__main__":
    text = yaml.dump(surface(), Dumper=Dumper, sort_keys=False, allow_unicode=True, width=10_000)
    Path(sys.argv[1]).write_bytes(text.encode())
