"""No released name, argument, column, flag or setting may go or change. Any may be added."""

import ast
from pathlib import Path

import pytest
import yaml
from surface import surface

RELEASED = {
    (path.parent.name, group): entries
    for path in sorted(Path(__file__).parent.glob("released/*/names.yml"))
    for group, entries in yaml.safe_load(path.read_text(encoding="utf-8")).items()
}


def ways_to_call(signature):
    """What a caller may rely on, and the arguments that a caller must give."""
    spec = ast.parse(f"def f{signature}: pass".replace("<factory>", "...")).body[0].args
    ordered = [*spec.posonlyargs, *spec.args]
    defaults = [None] * (len(ordered) - len(spec.defaults)) + spec.defaults + spec.kw_defaults
    pairs = list(zip([*ordered, *spec.kwonlyargs], defaults, strict=True))
    ways = {("position", place, each.arg) for place, each in enumerate(ordered)}
    ways |= {("keyword", each.arg) for each in [*spec.args, *spec.kwonlyargs]}
    ways |= {("default", each.arg, ast.dump(default)) for each, default in pairs if default}
    ways |= {(name,) for name in ("vararg", "kwarg") if getattr(spec, name)}
    return ways, {each.arg for each, default in pairs if not default}


def keeps(old, new):
    if isinstance(old, list) and isinstance(new, list):
        return [each for each in new if each in old] == old
    if str(old).startswith("(") and str(new).startswith("("):
        (old_ways, old_needs), (new_ways, new_needs) = ways_to_call(old), ways_to_call(new)
        return old_ways <= new_ways and new_needs <= old_needs
    return old == new


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.mark.parametrize(("version", "group"), RELEASED)
def test_what_was_released_is_still_there(today, version, group):
    now = today.get(group, {})
    broken = [
        f"{name} was {old}, and is {now.get(name, 'gone')}"
        for name, old in RELEASED[version, group].items()
        if not keeps(old, now.get(name))
    ]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("new", "allowed"),
    [
        ("(x, lags=10, more=1, *, robust=False)", True),
        ("(x=None, lags=10, robust=False)", True),
        ("(x, lags=10, *, more=1, robust=False, **rest)", True),
        ("(y, lags=10, *, robust=False)", False),
        ("(x, lags=20, *, robust=False)", False),
        ("(x, lags, *, robust=False)", False),
        ("(x, more=1, lags=10, *, robust=False)", False),
        ("(x, *, lags=10, robust=False)", False),
        ("(x, /, lags=10, *, robust=False)", False),
        ("(x, lags=10, *, robust=False, more)", False),
        ("(x, lags=10)", False),
        ("value", False),
        (None, False),
    ],
)
def test_a_signature_may_only_grow(new, allowed):
    assert keeps("(x, lags=10, *, robust=False)", new) == allowed


def test_a_table_may_gain_columns_but_not_lose_or_reorder_them():
    assert keeps(["VaR", "ES"], ["VaR", "volatility", "ES"])
    assert not any(keeps(["VaR", "ES"], new) for new in (["VaR"], ["ES", "VaR"], None))
