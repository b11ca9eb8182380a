"""A kernel that is first compiled during a solve would use up that solve's time limit."""

import subprocess
import sys

from tests.support import DATA

SCRIPT = """
import gc, sys
from numba.core.dispatcher import Dispatcher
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
