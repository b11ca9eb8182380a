"""Makes the compiled twin of a kernel: the same code, whose global names stand for twins too."""

import inspect
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic

from calp_gui.solver.clock import pause_clocks, resume_clocks
from calp_gui.solver.kernels.cache import KernelCache
from calp_gui.solver.kernels.folder import kernel_folder

# These options and the cache's hooks are not documented, which is why pyproject.toml bounds numba's version.
_HELPER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_OPTIONS = {
    "kernel": {"nogil": True},
    "helper": _HELPER,
    "inlined": _HELPER | {"forceinline": True},
}


def _count_trailing_zeros(_typing: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], context.get_constant(numba.boolean, False))

    return mask(mask), generate


_LOCK = threading.RLock()
_BUILT_IN = {
    "lowest": intrinsic(_count_trailing_zeros),
    "seed_draws": np.random.seed,
    "draw": np.random.random,
}
_twins: dict[Callable[..., Any], Any] = {}


def twin_of(function: Callable[..., Any]) -> Any:
    """It is compiled, or loaded from the cache, when it is first called."""
    plain, role = inspect.unwrap(function), vars(function).get("role")
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(plain)
    if role == "built in":
        return _BUILT_IN[plain.__name__]
    with _LOCK:
        if function not in _twins and role:
            names = dict(plain.__globals__)
            copy = FunctionType(plain.__code__, names, None, plain.__defaults__)
            _twins[function] = numba.njit(error_model="numpy", **_OPTIONS[role])(copy)
            if role == "kernel":
                _twins[function]._cache = KernelCache(plain, kernel_folder())
            for name in plain.__code__.co_names:
                if isinstance(names.get(name), FunctionType):
                    names[name] = twin_of(names[name])
        return _twins.get(function, function)


class _OffTheClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _event: Any) -> None:
        pause_clocks()

    def on_end(self, _event: Any) -> None:
        resume_clocks()


event.register("numba:compiler_lock", _OffTheClock())
