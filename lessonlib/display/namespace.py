"""Keep a notebook's function on the names that it had when its widget was made."""

import dis
from collections.abc import Callable
from types import FunctionType
from typing import Any


def with_names_kept(draw: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of ``draw`` that a later ``fit = ...`` or ``max = 3`` does not reach.

    The notebook's other functions are copied with it, as it may call them. No data is copied.
    """
    if not isinstance(draw, FunctionType) or not _is_movable(draw):
        return draw
    notebook, kept = draw.__globals__, dict(draw.__globals__)

    def moved(function: FunctionType) -> FunctionType:
        twin = FunctionType(
            function.__code__, kept, function.__name__, function.__defaults__, function.__closure__
        )
        twin.__kwdefaults__ = function.__kwdefaults__
        twin.__dict__ = function.__dict__
        return twin

    helpers = {
        name: each
        for name, each in notebook.items()
        if isinstance(each, FunctionType) and each.__globals__ is notebook
    }
    if not all(map(_is_movable, helpers.values())):
        return draw
    kept.update({name: moved(each) for name, each in helpers.items()})
    return moved(draw)


def _is_movable(function: FunctionType) -> bool:
    """A function with a ``global`` statement means to share its names, and so does a module's."""
    shares = any(step.opname == "STORE_GLOBAL" for step in dis.get_instructions(function))
    return function.__globals__.get("__name__") == "__main__" and not shares
