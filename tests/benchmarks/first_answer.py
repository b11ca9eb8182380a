"""From the start of a process to the answer of the paper's example, with an empty cache and later.

Side by side with the release, on Linux. It takes three minutes, mostly for compiling.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.benchmarks._measure import table_head, table_row, verdict
from tests.benchmarks._side_by_side import RELEASE, ROOT, release_in

REPEATS = 7
EXAMPLE = ROOT / "resources" / "examples" / "two-routes.calp"
WINDOW = """
import os, pathlib, sys
from PySide6.QtCore import QTimer, qInstallMessageHandler
from calp_gui.ui.app import make_application, open_window

application = make_application()
qInstallMessageHandler(lambda *_: None)
workspace = open_window(pathlib.Path(sys.argv[1]))
timer = QTimer(interval=5)
timer.timeout.connect(lambda: workspace.answer.solution and not workspace.solver.busy and application.exit())
timer.start()
application.exec()
workspace.window.repaint()
os._exit(workspace.answer.solution.status != "optimal")
"""
WAYS = {"command": ["-m", "calp_gui.cli", "solve", EXAMPLE], "window": ["-c", WINDOW, EXAMPLE]}


def seconds(tree, arguments, cache):
    settings = {"PYTHONPATH": tree, "XDG_CACHE_HOME": cache, "CALP_HOME": tempfile.mkdtemp(dir=cache.parent)}
    # As after `pip install`, Python finds its own bytecode.
    settings |= {"PYTHONPYCACHEPREFIX": cache.parent / "bytecode", "PYTHONDONTWRITEBYTECODE": ""}
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"} | {k: str(v) for k, v in settings.items()}
    began = time.perf_counter()
    subprocess.run([sys.executable, "-P", *arguments], env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def first_and_later(tree, way, scratch):
    (blocked := scratch / "no cache").touch()
    if tree == ROOT:
        seconds(tree, WAYS[way], blocked)  # only for the bytecode
    first = seconds(tree, WAYS[way], cache := scratch / f"{tree.name} {way}")
    while any(cache.rglob("*.compiling")) and not any(cache.rglob("*.compiled")):
        time.sleep(0.5)
    return first, median(seconds(tree, WAYS[way], cache) for _ in range(REPEATS))


def main(scratch):
    release = release_in(scratch)
    (release / "resources").symlink_to(ROOT / "resources")
    table_head("seconds", "first", "later", f"first in {RELEASE}", f"later in {RELEASE}", "targets")
    for way in WAYS:
        (first, later), before = (first_and_later(tree, way, scratch) for tree in (ROOT, release))
        targets = f"first within twice later: {verdict(first <= 2 * later)}"
        if way == "command":
            targets += f"; later within half the release's: {verdict(later <= before[1] / 2)}"
        table_row(way, *(f"{figure:.2f}" for figure in (first, later, *before)), targets)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
