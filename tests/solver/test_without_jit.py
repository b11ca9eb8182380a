"""Small instances are interpreted on first use, and get the answer that compiled kernels give."""

import json
import os
import subprocess
import sys
import time

import pytest

from calp_gui import build_schedule, load, solve
from calp_gui.locations import shipped
from calp_gui.solver import clock, compilation
from calp_gui.solver.kernels.jit import Interpreter
from tests.support import DATA

EXAMPLES = ["two-routes", "allreduce", "max-cut-gadget", "sensor-field", "video-analytics", "wifi-cameras"]
PATHS = [shipped("resources", "examples", f"{name}.calp") for name in EXAMPLES]
PATHS += [DATA / "latency" / "nobel-eu-chain6-tight.calp"]
# Solves each file, and tells what that loaded and started. The compiler itself is not run.
SCRIPT = """
import json, sys, types
import calp_gui
from calp_gui.solver import interpreting
from calp_gui.solver.kernels import folder
from calp_gui.solver.process import Process

marks, Process.is_brief, started = __import__("pathlib").Path(sys.argv[1]), sys.argv[2] == "brief", []
interpreting.mark = lambda state: marks / state
interpreting.start_module = lambda *module, **_: started.append(module) or types.SimpleNamespace(wait=int)
exec(sys.argv[3])
statuses = {calp_gui.solve(calp_gui.load(path)).status for path in sys.argv[4:]}
print(json.dumps([*statuses, "numba" in sys.modules, len(started)]))
"""


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_an_answer_and_its_schedule_are_the_same_either_way(path, monkeypatch):
    def answer():
        result = solve(instance := load(path))
        return result.status, result.embeddings, build_schedule(instance, result, deadline="none").events

    compiled = answer()
    monkeypatch.setattr(compilation, "is_interpreted", lambda _: True)
    for name, value in {"is_on": True, "seconds": 0.0, "before_call": lambda _: None}.items():
        monkeypatch.setattr(Interpreter, name, value)
    assert answer() == compiled
    assert Interpreter.seconds > 0


def fresh_process(marks, *paths, kind="lasting", setting=""):
    command = [sys.executable, "-W", "error", "-c", SCRIPT, marks, kind, setting, *paths]
    return json.loads(subprocess.check_output(command, cwd=DATA.parents[1]))


def test_the_first_answers_need_no_numba_and_start_one_compiler(tmp_path):
    assert fresh_process(tmp_path, PATHS[0], PATHS[0]) == ["optimal", False, 1]
    assert fresh_process(tmp_path, PATHS[0]) == ["optimal", False, 0]
    os.utime(tmp_path / "compiling", (0, 0))  # as if that one had been killed long ago
    assert fresh_process(tmp_path, PATHS[0]) == ["optimal", False, 1]


def test_where_nothing_can_be_stored_no_compiler_starts(tmp_path):
    (tmp_path / "file").touch()
    assert fresh_process(tmp_path / "file" / "marks", PATHS[0]) == ["optimal", False, 0]


def test_later_only_a_command_on_a_small_file_interprets(tmp_path):
    (tmp_path / "compiled").touch()
    patient = "interpreting._BEFORE_LOADING = interpreting._BEFORE_LOADING[0], 60"
    assert fresh_process(tmp_path, PATHS[0], kind="brief", setting=patient) == ["optimal", False, 0]
    assert fresh_process(tmp_path, DATA / "bench" / "ta2-matmul2.calp", kind="brief") == ["optimal", True, 0]
    assert fresh_process(tmp_path, PATHS[0]) == ["optimal", True, 0]


def test_a_solve_turns_to_compiled_kernels_midway(tmp_path):
    (tmp_path / "compiled").touch()
    impatient = "interpreting._BEFORE_LOADING = 1000, 0.005"
    assert fresh_process(tmp_path, PATHS[0], kind="brief", setting=impatient) == ["optimal", True, 0]


def test_clocks_stand_still_until_the_last_pause_ends(monkeypatch):
    now = [time.perf_counter()]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(clock._Pauses, "state", (0.0, None))
    watch = clock.Clock(3)
    watch.start()
    for act in (int, clock.pause_clocks, clock.pause_clocks, clock.resume_clocks, clock.resume_clocks):
        act()
        now[0] += 1
    assert watch.seconds == pytest.approx(2)
    assert not watch.ending
