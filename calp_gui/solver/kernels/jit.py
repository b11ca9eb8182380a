"""Kernels run as plain Python until the process turns to their compiled twins, which give the same bits.

Loading numba takes longer than a small solve, and compiling takes a minute. `solver/compilation.py`
decides when that pays. With NUMBA_DISABLE_JIT=1 kernels stay plain, and a debugger can step through them.
"""

import functools
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


class Interpreter:
    """The one switch of the process."""

    is_on = False
    seconds = 0.0  # spent in plain kernels
    before_call: Callable[[tuple[Any, ...]], None] = lambda _: None  # may turn it off


def kernel(function: Function) -> Function:
    """For a function that Python calls."""
    plain = np.errstate(all="ignore")(function)  # compiled code overflows and divides by zero silently
    twin: Callable[..., Any] | None = None

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        nonlocal twin
        if Interpreter.is_on:
            Interpreter.before_call(arguments)
        if Interpreter.is_on:
            began = time.perf_counter()
            result = plain(*arguments)
            Interpreter.seconds += time.perf_counter() - began
            return result
        if twin is None:
            from calp_gui.solver.kernels.compiler import twin_of

            twin = twin_of(run)
        return twin(*arguments)

    return cast(Function, _marked(run, "kernel"))


def helper(function: Function) -> Function:
    """For a function that only kernels call and that allocates nothing, so it need not count references."""
    return _marked(function, "helper")


def inlined(function: Function) -> Function:
    """A helper that is copied into its callers, since a call passes every field of every array one by one."""
    return _marked(function, "inlined")


def built_in(function: Function) -> Function:
    """Compiled code has its own way to do this, which `compiler.py` lists by name."""
    return _marked(function, "built in")


def _marked(function: Function, role: str) -> Function:
    vars(function)["role"] = role
    return function


@built_in
def lowest(mask: int) -> int:
    """The place of the lowest bit that is set. Compiled, it is one instruction."""
    return int(mask & -mask).bit_length() - 1
