"""How fluid the canvases are on a large solved instance. Run as `python -m tests.benchmarks.canvas`.

A frame is an input event and all the painting it causes.
Runs offscreen unless QT_QPA_PLATFORM says otherwise.
"""

import math
import os
import tempfile
import time
from functools import partial

from PySide6.QtWidgets import QApplication

from calp_gui.model.layout import fill_positions
from calp_gui.solver.api import solve_with
from calp_gui.solver.options import Options
from calp_gui.ui.app import make_application
from calp_gui.ui.workspace import Workspace
from tests.benchmarks.startup import pause, report
from tests.canvas_user import CONTROL, User
from tests.support import bench

NAME = "gabriel500-sum32"
FRAME, STEP = 0.033, 0.05


def measure(name, moves, target):
    times = []
    for move in moves:
        began = time.perf_counter()
        move()
        QApplication.processEvents()
        times.append(time.perf_counter() - began)
    times.sort()
    report(f"{name} (median of {len(times)})", times[len(times) // 2], target)
    report(f"{name} (worst)", times[-1], target)
    pause(0.2)


def drag(user, title):
    canvas, middle = user.network, user.network.camera.frame.centre
    x, y = min((body.centre for body in canvas.drawing.bodies.values()), key=partial(math.dist, middle))
    user.press((canvas, (x, y)))
    pause(0.05)
    measure(title, [partial(user.move, (canvas, (x + step, y + step))) for step in range(4, 64)], FRAME)
    user.keys("Esc")
    user.release((canvas, (x, y)))
    pause(0.2)


def zoom_and_redraw(user, place, notches):
    """A slow picture is only stretched while the wheel turns; asking where things are draws it anew."""
    user.wheel(place, notches, CONTROL)
    return user.network.drawing


def main():
    make_application()
    instance, workspace = fill_positions(bench(NAME)), Workspace()
    workspace.install_features()
    workspace.solver.set_live(False)
    workspace.window.show()
    workspace.document.reset(instance)
    solution = solve_with(instance, Options())
    workspace.answer.show(instance, solution)
    pause(1)
    user = User(workspace)
    middle = (user.network, user.network.camera.frame.centre)
    print(f"{NAME}, {len(solution.embeddings)} embeddings")
    drag(user, "drag a node")
    measure("zoom", [partial(user.wheel, middle, n, CONTROL) for n in ([1] * 10 + [-1] * 10) * 3], FRAME)
    sharp = [partial(zoom_and_redraw, user, middle, n) for n in [1] * 10 + [-1] * 10]
    measure("zoom, with the sharp picture that follows", sharp, FRAME)
    measure("pan", [partial(user.wheel, middle, n) for n in [1, -1] * 30], FRAME)
    user.keys("Ctrl+A")
    drag(user, "drag everything")
    workspace.selection.clear()
    steps = [partial(workspace.selection.select_embeddings, [n]) for n in range(len(solution.embeddings))]
    measure("step to another embedding", steps, STEP)


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["CALP_HOME"] = home
        main()
    os._exit(0)  # as the program does
