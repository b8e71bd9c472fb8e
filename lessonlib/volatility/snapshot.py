"""A copy of a rule with all that it reads, which later changes in a notebook cannot reach."""

import copy
import hashlib
import marshal
import pickle
import sys
from functools import partial
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from lessonlib.volatility.compiled import Function, compiled


def snapshot(rule: Function) -> tuple[Function, str]:
    """The copy, and a fingerprint that changes with the code and with every value read."""
    copier = _Copier()
    return copier.copy(rule, []), copier.digest.hexdigest()[:12]


def _names(code: CodeType) -> list[str]:
    inner = [name for each in code.co_consts if isinstance(each, CodeType) for name in _names(each)]
    return [*code.co_names, *inner]


def _is_installed(value: Any) -> bool:
    name = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
    path = getattr(sys.modules.get(name), "__file__", None) or ""
    standard = name.split(".")[0] in sys.stdlib_module_names
    # A notebook's __main__ may have the file of the program that launched it.
    return name != "__main__" and (standard or "site-packages" in path or "dist-packages" in path)


class _Copier:
    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self.twins: dict[Any, Any] = {}

    def copy(self, value: Any, names: list[str]) -> Any:
        """``names`` are those in the code that reads ``value``, and so hold its attributes."""
        each = partial(self.copy, names=names)
        if isinstance(value, FunctionType) and (not self.twins or not _is_installed(value)):
            return self.twins.get(value) or self._function(value)
        if isinstance(value, ModuleType | type) and not _is_installed(value):
            own, others = vars(value), [name for name in names if name not in vars(value)]
            return self._holder(value, {n: self.copy(own[n], others) for n in names if n in own})
        if isinstance(value, partial):
            return partial(each(value.func), *each(value.args), **each(value.keywords))
        if isinstance(value, MethodType):
            return MethodType(each(value.__func__), each(value.__self__))
        if type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):
            return compiled(each(value.py_func), cache=False)
        if type(value) in (list, tuple):
            self.digest.update(b"%d items" % len(value))
            return type(value)(map(each, value))
        if type(value) is dict:
            return {each(key): each(item) for key, item in value.items()}
        try:
            self.digest.update(pickle.dumps(value))
        except Exception:  # a module, or an object of a class that was made inside a function
            state = None if isinstance(value, ModuleType) else getattr(value, "__dict__", None)
            self.digest.update(repr((value, state)).encode())
        try:
            return copy.deepcopy(value)
        except Exception:  # a module, or an open file
            return value

    def _holder(self, original: Any, read: dict[str, Any]) -> Any:
        if isinstance(original, type):
            try:
                return type(original.__name__, (original,), read)
            except TypeError:  # an Enum, whose members cannot change
                return original
        module = ModuleType(f"copy of {original.__name__}")
        vars(module).update(read)
        return module

    def _function(self, function: FunctionType) -> FunctionType:
        code, outside = function.__code__, function.__globals__
        content = code.co_code, code.co_consts, code.co_names, code.co_varnames
        self.digest.update(marshal.dumps(content, 2))
        names, cells = _names(code), tuple(CellType() for _ in code.co_freevars)
        kept = {"__name__": function.__module__, "__builtins__": function.__builtins__}
        twin = self.twins[function] = FunctionType(code, kept, function.__name__, None, cells)
        kept.update({name: self.copy(outside[name], names) for name in names if name in outside})
        for cell, old in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self.copy(old.cell_contents, names)
        twin.__defaults__ = self.copy(function.__defaults__, names)
        twin.__kwdefaults__ = self.copy(function.__kwdefaults__, names)
        vars(twin).update(vars(function))  # a decorator keeps the signature there
        return twin
