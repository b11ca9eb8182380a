"""How long building and checking a schedule takes, and how smoothly it plays.

Runs offscreen unless QT_QPA_PLATFORM says otherwise.
"""

import os
import statistics
import tempfile
import time

from calp_gui.schedule.plan import plan_schedule
from calp_gui.solver.api import solve_with
from calp_gui.solver.options import Options
from calp_gui.ui.app import open_window
from calp_gui.ui.schedule.player import Player
from calp_gui.ui.schedule.scheduler import Scheduler
from tests.benchmarks.startup import SIZE, longest_stall_until, pause, quiet_application, report
from tests.support import DATA, bench, expected

REPEATS = 3
PLAYED = "germany50-correlation8"
PLAY_SECONDS = 5
FRAMES_A_SECOND = 30


def building():
    print("Building, checking and measuring a schedule (median)")
    for name in expected(DATA / "bench"):
        instance = bench(name)
        solution, times = solve_with(instance, Options()), []
        for _ in range(REPEATS):
            began = time.perf_counter()
            plan = plan_schedule(instance, solution)
            times.append(time.perf_counter() - began)
        report(
            f"{name}: {len(plan.schedule.events)} events, {plan.loss:.3%} lost", statistics.median(times), 1
        )


def playing():
    """Counts the frames of real playback with a full pipeline, each painted before the next is made."""
    application, workspace = quiet_application(), open_window(None)
    workspace.window.resize(*SIZE)
    workspace.document.reset(bench(PLAYED))
    workspace.solver.solve()
    workspace.drawer.open("schedule")
    scheduler, player, frames = workspace.part(Scheduler), workspace.part(Player), []
    longest_stall_until(lambda: scheduler.built)
    player.seek(scheduler.built.plan.results.filled)
    pause(0.5)

    def painted():
        application.sendPostedEvents()
        frames.append(time.perf_counter())

    player.moved.connect(painted)
    player.toggle()
    stall = pause(PLAY_SECONDS, unless=lambda: not player.playing)
    rate = (len(frames) - 1) / (frames[-1] - frames[0])
    report(f"playback on {PLAYED}: {rate:.0f} frames a second", 1 / rate, 1 / FRAMES_A_SECOND)
    report(f"longest stall, with {len(player.frame.values)} values moving", stall, 0.1)


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    building()
    with tempfile.TemporaryDirectory() as home:
        os.environ["CALP_HOME"] = home
        playing()
    os._exit(0)  # as the program does: a stopped HiGHS run may still be winding down
