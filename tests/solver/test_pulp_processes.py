"""No solver runs on after Stop, the time limit or the end of CALP, and none leaves files."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from calp_gui.model.errors import InputError
from calp_gui.solver.backends import pulp_process
from calp_gui.solver.backends.program import ProgramBuilder
from calp_gui.solver.backends.pulp_solver import require_solver, solve_program
from calp_gui.solver.clock import Clock, unlimited
from tests.solver.test_pulp import each_solver, odd_cycle
from tests.support import DATA

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="finds processes in /proc")


def market_split():
    """Takes every solver hours."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60))
    builder = ProgramBuilder()
    rows = builder.rows((7,), weights.sum(axis=1) // 2, is_equation=True)
    builder.add(rows[:, None], builder.variables((60,), integer=True), weights)
    for sign in (1.0, -1.0):
        builder.add(rows, builder.variables((7,), 1.0, 1e4), sign)
    return builder.build()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The temporary folder, with a space in its name."""
    (folder := tmp_path / "my files").mkdir()
    pulp_process.end_idle_processes()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    yield folder
    pulp_process.end_idle_processes()


def working_in(folder):
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with contextlib.suppress(OSError):  # it has ended, or is another user's
            if link.readlink().is_relative_to(folder):
                found.append(int(link.parent.name))
    return found


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.01)
    return False


@each_solver
def test_a_space_in_the_temporary_folder_does_no_harm(solver, folder):
    assert solve_program(odd_cycle(), unlimited(), solver, True).values.sum() == pytest.approx(3)


@on_linux
@each_solver
@pytest.mark.parametrize("ending", ["stopped", "time limit"])
def test_a_run_that_is_cut_short_proves_nothing_and_leaves_nothing(solver, folder, ending):
    solve_program(odd_cycle(), unlimited(), solver, True)
    assert working_in(folder)
    clock = Clock(0.5 if ending == "time limit" else np.inf)
    clock.start()
    if ending == "stopped":
        threading.Timer(0.5, clock.cancel).start()
    outcome = solve_program(market_split(), clock, solver, True)
    assert (clock.ending, outcome.lower_bound, outcome.values) == (ending, 0, None)
    assert eventually(lambda: not working_in(folder))
    assert not any(folder.iterdir())


@on_linux
@each_solver
def test_the_solver_ends_when_calp_is_killed(solver, folder):
    script = (
        "from tests.solver.test_pulp_processes import *\n"
        f"require_solver({solver!r}, True)\n"
        "threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGKILL)).start()\n"
        f"solve_program(market_split(), unlimited(), {solver!r}, True)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=DATA.parents[1], timeout=120)
    assert done.returncode == -signal.SIGKILL
    assert eventually(lambda: not working_in(folder) and not any(folder.iterdir()))


@on_linux
def test_a_solver_that_crashes_is_reported_and_the_next_program_gets_a_new_process(folder):
    require_solver("HiGHS", True)
    solve_program(odd_cycle(), unlimited(), "HiGHS", True)
    (worker,) = working_in(folder)
    threading.Timer(0.3, os.kill, (worker, signal.SIGKILL)).start()
    with pytest.raises(InputError, match="ended without an answer"):
        solve_program(market_split(), unlimited(), "HiGHS", True)
    assert solve_program(odd_cycle(), unlimited(), "HiGHS", True).values.sum() == pytest.approx(3)
