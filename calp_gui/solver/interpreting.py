"""When kernels are interpreted: for a small instance, while that is quicker than waiting for compiled ones.

On first use another process compiles them all meanwhile. Once this process has turned to compiled kernels, it
stays with them.
"""

import subprocess
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from typing import Any

from calp_gui.model.instance import Instance
from calp_gui.solver.backends.processes import start_module
from calp_gui.solver.clock import pause_clocks, resume_clocks
from calp_gui.solver.kernels.folder import IS_BUNDLE, mark
from calp_gui.solver.kernels.jit import Interpreter
from calp_gui.solver.process import Process

# The largest instance in links times functions, and the most seconds to spend on it.
_BEFORE_LOADING, _BEFORE_COMPILING = (500, 0.35), (3000, 6.0)
_SECONDS_AN_ENTRY = 5e-6
_COMPILED = "calp_gui.solver.kernels.compiler"
_COMPILER = "calp_gui.cli.precompile"
_STALE_SECONDS = 600  # a compiler that has not finished by then was killed


def is_interpreted(instance: Instance | None) -> bool:
    """Decides it for the work that follows."""
    if instance is None or _COMPILED in sys.modules:
        Interpreter.is_on = False
        return False
    is_ready = are_compiled()
    largest, _ = _BEFORE_LOADING if is_ready else _BEFORE_COMPILING
    is_small = (len(instance.links) + 1) * len(instance.functions) <= largest
    Interpreter.is_on = is_small and (Process.is_brief or not is_ready)
    Interpreter.before_call = _reconsider
    if not is_ready:
        Interpreter.seconds = 0.0  # each solve gets its own try
        _compile_elsewhere()
    return Interpreter.is_on


def are_compiled() -> bool:
    return IS_BUNDLE or mark("compiled").exists()


def _entries(value: Any) -> int:
    return sum(map(_entries, value)) if isinstance(value, tuple) else getattr(value, "size", 0)


def _reconsider(arguments: tuple[Any, ...]) -> None:
    """A call cannot be cut short, so what it is likely to take counts too."""
    spent = Interpreter.seconds + _SECONDS_AN_ENTRY * _entries(arguments)
    if spent > _BEFORE_LOADING[1] and (spent > _BEFORE_COMPILING[1] or are_compiled()):
        pause_clocks()
        try:
            import_module(_COMPILED)
        finally:
            resume_clocks()
        Interpreter.is_on = False


def _compile_elsewhere() -> None:
    """That process outlives this one, so that the next command finds the kernels."""
    begun = mark("compiling")
    with suppress(OSError):  # another process is at it, or nothing can be stored
        begun.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            if time.time() - begun.stat().st_mtime > _STALE_SECONDS:
                begun.unlink()
        begun.touch(exist_ok=False)
        process = start_module(
            _COMPILER, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, cwd=begun.parent
        )
        threading.Thread(target=process.wait, name="calp-compiler", daemon=True).start()
