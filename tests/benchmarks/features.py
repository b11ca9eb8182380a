"""Every feature through the window, the command and Python, on a small input and on one ten times as large.

python -m tests.benchmarks.features [NAME...]

A name is a feature's, one of window, command and python, or `studies` for the targets beside the release.
A command's time includes its start. The window runs offscreen unless QT_QPA_PLATFORM says otherwise.
"""

import gc
import os
import subprocess
import sys
import tempfile
import time
import warnings
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import calp_gui
import calp_gui.solver.kernels.compiler  # so that small inputs are not interpreted
from calp_gui.cli.precompile import compile_all
from calp_gui.model.layout.positions import fill_positions
from calp_gui.ui.app import open_window
from tests.benchmarks import _studies
from tests.benchmarks._feature_table import FEATURES, LIMIT, PREPARED
from tests.benchmarks._measure import table_head, table_row, verdict
from tests.benchmarks.startup import SIZE, longest_stall_until, quiet_application

SCALES, MOST_GROWTH = (1, 10), 15
BRIEF = 0.1  # seconds; what takes less is tried again, and a window should never pause longer
WORST = 12


class Case:
    """One input of a feature. What PREPARED lists is made when it is first read."""

    def __init__(self, feature, scale, scratch):
        self.scale, self.folder = scale, Path(tempfile.mkdtemp(dir=scratch))
        self.bare, self.out = feature.make(scale), self.folder / "out"
        self.file = self.saved(fill_positions(self.bare), "input.calp")
        self.instance = calp_gui.load(self.file)
        for name in feature.needs.split():
            getattr(self, name)

    def __getattr__(self, name):
        setattr(self, name, made := PREPARED[name](self))
        return made

    def __getitem__(self, name):
        return getattr(self, name)

    def saved(self, thing, name):
        calp_gui.save(thing, self.folder / name)
        return self.folder / name


class Timing(NamedTuple):
    seconds: float
    cpu: float
    pause: float | None  # the window's longest


def timed(work):
    gc.collect()
    began, cpu = time.perf_counter(), time.process_time() + sum(os.times()[2:4])
    pause = work()
    return Timing(time.perf_counter() - began, time.process_time() + sum(os.times()[2:4]) - cpu, pause)


def by_python(feature, case):
    case.instance = calp_gui.load(case.file)  # without the tables that an earlier call has cached

    def call():
        feature.python(case)

    return timed(call)


def by_command(feature, case):
    words = [word.format_map(case) for word in feature.command.split()]
    words += ["--time-limit", str(LIMIT)] * (words[0] != "import")

    def run():
        done = subprocess.run([sys.executable, "-m", "calp_gui.cli", *words], capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"calp {' '.join(words)} failed: {done.stderr}")

    return timed(run)


@cache
def the_window():
    quiet_application()
    workspace = open_window(None)
    workspace.window.resize(*SIZE)
    workspace.solver.set_live(False)
    workspace.solver.configure(time_limit=LIMIT)
    return workspace


def until_idle(workspace):
    """Work may start other work a turn later, so the window must stay idle for a few."""
    idle = 0

    def is_idle():
        nonlocal idle
        idle = 0 if workspace.solver.busy or workspace.jobs.running else idle + 1
        return idle > 3

    return longest_stall_until(is_idle)


def by_window(feature, case):
    workspace, steps = the_window(), feature.window

    def trigger(*_):
        assert workspace.actions[steps].isEnabled(), f"{steps} is disabled"
        yield workspace.actions[steps].trigger()

    def ask_save(_title, kinds, _stem):
        return case.out.with_suffix(next(iter(kinds.values())).split()[0].lstrip("*"))

    def run():
        pauses, began = [], time.perf_counter()
        for done in (trigger if isinstance(steps, str) else steps)(workspace, case):
            pauses.append(time.perf_counter() - began)
            pauses.append(longest_stall_until(done) if callable(done) else until_idle(workspace))
            began = time.perf_counter()
        workspace.window.repaint()
        return max(*pauses, time.perf_counter() - began)

    workspace.dialogs.ask_open, workspace.dialogs.ask_save = lambda *_: case.file, ask_save
    workspace.drawer.open("capacity")
    workspace.document.reset(
        calp_gui.Instance() if feature.name in ("open", "import") else calp_gui.load(case.file)
    )
    if "result" in feature.needs:
        workspace.solver.solve()
    until_idle(workspace)
    return timed(run)


WAYS = {"window": by_window, "command": by_command, "python": by_python}


def best_of(measure, is_first):
    """A first use in this process loads modules, which is no part of a feature's growth."""
    first = measure()
    again = 2 if first.seconds < BRIEF else 1 if is_first and first.seconds < 1 else 0
    return min([first, *(measure() for _ in range(again))])


def main(names, scratch):
    known = {*WAYS, "studies", *(feature.name for feature in FEATURES)}
    if unknown := names - known:
        sys.exit(f"Unknown: {', '.join(sorted(unknown))}. The names are {', '.join(sorted(known))}.")
    compile_all()
    ways, chosen, rows = [way for way in WAYS if way in names] or WAYS, names - set(WAYS), []
    table_head(
        "feature", "way", "small, s", "large, s", "its CPU, s", "pause, s", "ratio", f"at most {MOST_GROWTH}"
    )
    for feature in (feature for feature in FEATURES if feature.name in chosen or not chosen):
        cases = [Case(feature, scale, scratch) for scale in SCALES]
        for way in (way for way in ways if getattr(feature, way)):
            small, large = (
                best_of(partial(WAYS[way], feature, case), case.scale == 1 and way != "command")
                for case in cases
            )
            ratio, pause = large.seconds / small.seconds, "" if large.pause is None else f"{large.pause:.3f}"
            is_cut = large.seconds >= LIMIT and feature.name != "experiment"  # whose limit is for each solve
            judged = feature.why if feature.why and (is_cut or ratio > MOST_GROWTH) else None
            judged = judged or verdict(ratio <= MOST_GROWTH and not is_cut)
            figures = [f"{figure:.3f}" for figure in (small.seconds, large.seconds, large.cpu)]
            rows.append(
                (large, ratio, (feature.name, way, *figures, pause, f"{'over ' * is_cut}{ratio:.1f}", judged))
            )
            table_row(*rows[-1][-1])
    for title, badness in {
        "The longest waits": lambda row: row[0].seconds,
        "The steepest growth": lambda row: row[1] * (row[1] > MOST_GROWTH),
        "The window's longest pauses": lambda row: (row[0].pause or 0) * ((row[0].pause or 0) > BRIEF),
    }.items():
        if worst := sorted(filter(badness, rows), key=badness, reverse=True)[:WORST]:
            print(f"\n{title}:")
            for row in worst:
                table_row(*row[-1])
    if "studies" in names or not names:
        _studies.main(scratch)


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    warnings.filterwarnings("ignore", "notes on the import")
    with tempfile.TemporaryDirectory() as home:
        os.environ["CALP_HOME"] = home
        main(set(sys.argv[1:]), Path(home))
    sys.stdout.flush()
    os._exit(0)  # as the program does
