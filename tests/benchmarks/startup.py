"""How soon the program answers: its start, Stop, and the event loop during a solve.

Runs offscreen unless QT_QPA_PLATFORM says otherwise.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from PySide6.QtCore import QEventLoop, Qt, QTimer, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from calp_gui import load
from calp_gui.ui.app import make_application, open_window
from calp_gui.ui.canvas.scene import Scene
from tests.support import DATA, bench

REPEATS = 5
LARGE = "gabriel500-sum32"
# Seconds into a solve at which Stop is pressed: on a large network, and during long exact pricing.
STOPS = {
    "bench/gabriel500-correlation16": (0.02, 0.05, 0.08, 0.12, 0.16),
    "hard/ring12-matmul3s": (0.05, 0.2, 0.5, 1, 2, 4),
}
SIZE = (1366, 768)

# Prints a line once the window, with the example in it, has been painted.
FIRST_PAINT = """
import os
from PySide6.QtCore import qInstallMessageHandler
from calp_gui.ui.app import make_application, open_window

application = make_application()
qInstallMessageHandler(lambda *_: None)
window = open_window(None).window
while not window.windowHandle().isExposed():
    application.processEvents()
window.repaint()
print(flush=True)
os._exit(0)
"""


def report(name, seconds, target):
    verdict = "met" if seconds < target else "MISSED"
    print(f"{name:<58}{seconds * 1000:8.0f} ms   target {target * 1000:5.0f} ms   {verdict}", flush=True)


def quiet_application():
    """Offscreen, Qt remarks on every change of a window's least size. Other messages get through."""

    def show(_kind, _context, message):
        if "propagateSizeHints" not in message:
            print(message, file=sys.stderr)

    application = make_application()
    qInstallMessageHandler(show)
    return application


def until_output(*arguments):
    times = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, *arguments], stdout=subprocess.PIPE, cwd=DATA.parents[1]
        ) as child:
            child.stdout.readline()
            times.append(time.perf_counter() - began)
            child.stdout.read()
        if child.returncode:
            sys.exit(f"{arguments} failed")
    return statistics.median(times)


def longest_stall_until(done):
    """Runs the event loop until `done()`, and gives the longest time between two of its turns."""
    loop, last, longest = QEventLoop(), time.perf_counter(), 0.0

    def turn():
        nonlocal last, longest
        now = time.perf_counter()
        last, longest = now, max(longest, now - last)
        if done():
            loop.quit()

    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(turn)
    timer.start()
    loop.exec()
    timer.stop()
    return longest


def pause(seconds, unless=lambda: False):
    end = time.perf_counter() + seconds
    return longest_stall_until(lambda: time.perf_counter() > end or unless())


def stop_latencies(workspace, instance, moments):
    """Presses Stop at several moments of a solve, and waits until the answer is painted."""
    solver, scene, found = workspace.solver, workspace.window.findChild(Scene), []
    for moment in moments:
        workspace.document.reset(instance)
        pause(0.3)
        solver.solve()
        pause(moment, unless=lambda: not solver.running)
        if solver.running:
            began = time.perf_counter()
            workspace.actions["solve.stop"].trigger()
            longest_stall_until(lambda: not solver.running and not scene.is_answer_pending)
            QApplication.processEvents()
            found.append(time.perf_counter() - began)
    return found


def main():
    for option in ("--help", "--version"):
        report(f"calp {option} (median)", until_output("-m", "calp_gui.cli", option), 0.3)
    report("window up (median)", until_output("-c", FIRST_PAINT), 2)
    application = quiet_application()
    workspace = open_window(None)
    workspace.window.resize(*SIZE)
    solver = workspace.solver
    application.processEvents()
    report("longest stall while the solver loads", longest_stall_until(lambda: not solver.busy), 0.1)
    solver.set_live(False)
    workspace.document.reset(bench(LARGE))
    pause(0.5)
    solver.solve()
    solving = longest_stall_until(lambda: not solver.running)
    report(f"longest stall while solving {LARGE}", max(solving, pause(0.3)), 0.1)
    for name, moments in STOPS.items():
        if latencies := stop_latencies(workspace, load(DATA / f"{name}.calp"), moments):
            report(f"Stop on {name} (worst of {len(latencies)})", max(latencies), 0.2)
        else:
            print(f"{name} was solved before the first Stop")


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["CALP_HOME"] = home
        main()
    os._exit(0)  # as the program does: a stopped HiGHS run may still be winding down
