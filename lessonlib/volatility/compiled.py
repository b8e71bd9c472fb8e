"""Compile the loops where numba is installed; elsewhere they run as plain Python."""

from collections.abc import Callable
from typing import Any, TypeAlias

Function: TypeAlias = Callable[..., Any]


def unpack(row: Any, count: int) -> tuple[float, ...]:
    """An array as a rule's arguments. numba needs to know how many when it compiles."""
    return tuple(row)


try:
    from numba import njit
    from numba.extending import overload, register_jitable
    from numba.np.unsafe.ndarray import to_fixed_tuple
except ImportError:
    HAS_NUMBA = False
else:
    HAS_NUMBA = True
    as_tuple: Any = to_fixed_tuple
    overload(unpack, prefer_literal=True)(
        lambda row, count: lambda row, count: as_tuple(row, count)
    )

OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}


def compiled(function: Function, tag: str = "", cache: bool = True) -> Function:
    """``tag`` tells apart, in numba's cache, the copies of one loop made for different rules."""
    if not HAS_NUMBA:
        return function
    function.__qualname__ += tag
    try:
        return njit(cache=cache, **OPTIONS)(function)
    except RuntimeError:  # a read-only installation has nowhere to keep the cache
        return njit(**OPTIONS)(function)


def callable_when_compiled(function: Function) -> Function:
    return register_jitable(**OPTIONS)(function) if HAS_NUMBA else function
