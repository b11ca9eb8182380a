"""A kernel that is first compiled during a solve would use up that solve's time limit."""

import subprocess
import sys

from tests.support import DATA

SCRIPT = """
import gc, sys
from numba.core.dispatcher import Dispatcher
import calp_gui.solver.kernels.compiler
from calp_gui import load, solve
from calp_gui.solver.compilation import prepare

def compiled():
    kernels = [found for found in gc.get_objects() if type(found).__base__ is Dispatcher]
    return {(kernel.__name__, str(types)) for kernel in kernels for types in kernel.signatures}

for instance in map(load, sys.argv[1:]):
    prepare(instance)
    ready = compiled()
    solve(instance)
    assert ready and compiled() == ready, compiled() - ready
"""


def test_a_solve_needs_no_kernel_that_was_not_prepared():
    names = "bench/gabriel500-sum32", "bench/nobel-eu-stencil3x12", "sums/sum16-germany50"
    names += ("hard/complete12-allreduce",)
    command = [sys.executable, "-c", SCRIPT, *(DATA / f"{name}.calp" for name in names)]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr


def test_compiling_in_advance_leaves_out_no_kernel():
    """The bundle may be unable to store what it compiles later."""
    script = """
import importlib, pathlib
from calp_gui.cli.precompile import compile_all
from calp_gui.solver.kernels.compiler import twin_of

compile_all()
paths = [path for path in pathlib.Path("calp_gui").rglob("*.py") if "\\n@kernel" in path.read_text("utf-8")]
modules = [importlib.import_module(".".join(path.with_suffix("").parts)) for path in paths]
kernels = [f for module in modules for f in vars(module).values() if getattr(f, "role", "") == "kernel"]
assert len(kernels) > 20
assert not (missed := [each.__name__ for each in kernels if not twin_of(each).signatures]), missed
"""
    subprocess.run([sys.executable, "-c", script], cwd=DATA.parents[1], check=True)
