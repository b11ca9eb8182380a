"""How long building a schedule takes, how quick its results and how short its period are, and how it plays.

Arguments name the instances to build; the default is all. The large ones need Linux, to tell their memory.
Runs offscreen unless QT_QPA_PLATFORM says otherwise.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from calp_gui import load, save
from calp_gui.analysis.deadlines import schedule_answer
from calp_gui.formats.files import write_atomic
from calp_gui.formats.schedule.exports import as_json
from calp_gui.model.timing import latency
from calp_gui.schedule.options import ScheduleOptions
from calp_gui.solver.api import solve_with
from calp_gui.solver.compilation import prepare
from calp_gui.solver.options import Options
from calp_gui.ui.app import open_window
from calp_gui.ui.schedule.player import Player
from calp_gui.ui.schedule.scheduler import Scheduler
from tests.benchmarks._generated import long_sum
from tests.benchmarks._measure import verdict
from tests.benchmarks.startup import SIZE, longest_stall_until, pause, quiet_application, report
from tests.support import DATA, bench, expected

REPEATS = 3
REFERENCE = Path(os.environ["CALP_REFERENCE"]) if os.environ.get("CALP_REFERENCE") else None
BUILD_SECONDS, MEAN_RATIO, WORST_RATIO, MOST_RESULTS = 2, 3, 10, 24
TIMES_THE_SOLVE, MOST_MEMORY, MOST_BYTES = 3, 600e6, 22e6
TIGHT_LIMIT, DEADLINE_SECONDS = 1.5, 2.5
PLAYED = "germany50-correlation8"
PLAY_SECONDS = 5
FRAMES_A_SECOND = 30


def instances():
    """The bench, and with CALP_REFERENCE the measured workflows too."""
    yield from ((name, bench(name)) for name in expected(DATA / "bench"))
    for path in sorted((REFERENCE / "instances" / "real").glob("*.calp")) if REFERENCE else ():
        if not path.name.startswith("montage"):
            yield path.stem, load(path)


def scheduled(instance, solution, **options):
    """The seconds that it takes to build, check and write, the schedule, and the size of its file."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        finished = schedule_answer(instance, solution, ScheduleOptions(**options))
        write_atomic(path := Path(folder, "schedule.json"), as_json(finished))
        return time.perf_counter() - began, finished, path.stat().st_size


def large(only):
    """Each in a process of its own, whose peak of memory is then its own."""
    with tempfile.TemporaryDirectory() as folder:
        save(long_sum(2500, 1), generated := Path(folder, "sum5000.calp"))
        for path in [generated, *([REFERENCE / "instances/large/functions5000.calp"] if REFERENCE else [])]:
            if not only or path.stem in only:
                subprocess.run([sys.executable, "-m", __spec__.name, path], check=True)


def one_large(path):
    import resource

    small, instance = bench("geant-fft4"), load(path)
    prepare()
    scheduled(small, solve_with(small, Options()))
    began = time.perf_counter()
    solution = solve_with(instance, Options())
    solving = time.perf_counter() - began
    seconds, finished, size = scheduled(instance, solution)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    used = sum(map(bool, finished.rates))
    report(f"{path.stem}, solved in {solving:.1f} s", seconds, TIMES_THE_SOLVE * solving)
    print(f"    {used} of {len(solution.embeddings)} embeddings, {finished.loss:.1%} lost")
    for name, amount, most in (("file", size, MOST_BYTES), ("memory", memory, MOST_MEMORY)):
        print(f"    {name} {amount / 1e6:.0f} MB, target {most / 1e6:.0f}: {verdict(amount <= most)}")
    seconds, finished, _ = scheduled(instance, solution, time_limit=TIGHT_LIMIT)
    report(f"    under a time limit, {finished.loss:.0%} lost", seconds, 1.5 * TIGHT_LIMIT)


def deadlines(only):
    for name in expected(DATA / "latency"):
        if not only or name in only:
            instance = load(DATA / "latency" / f"{name}.calp")
            seconds, finished, _ = scheduled(instance, solve_with(instance, Options()))
            report(f"{name} in time, {finished.loss:.1%} given up", seconds, DEADLINE_SECONDS)


def building(only):
    print("Choosing counts, building, checking and writing a smooth schedule (median)")
    ratios = []
    for name, instance in instances():
        if only and name not in only:
            continue
        runs = [scheduled(instance, solution) for solution in [solve_with(instance, Options())] * REPEATS]
        times, (_, finished, size) = [seconds for seconds, *_ in runs], runs[0]
        used = (finished.solution.embeddings[number] for number in set(finished.arrays.embedding.tolist()))
        ratios.append(finished.schedule.steady_latency / max(latency(instance, each) for each in used))
        report(name, statistics.median(times), BUILD_SECONDS)
        print(
            f"    {finished.schedule.results_per_period:,} a period, "
            f"{len(finished.schedule.events):,} events, "
            f"{size / 1e6:.1f} MB, {finished.loss:.3%} lost, latency x {ratios[-1]:.2f}"
        )
    if not ratios:
        return
    mean, worst = statistics.geometric_mean(ratios), max(ratios)
    print("Steady latency over that of the schedule's slowest embedding")
    print(f"    geometric mean {mean:.2f}, target {MEAN_RATIO}: {verdict(mean <= MEAN_RATIO)}")
    print(f"    worst {worst:.2f}, target {WORST_RATIO}: {verdict(worst <= WORST_RATIO)}")


def short_period():
    if not REFERENCE:
        print("allgather-dgx1 needs CALP_REFERENCE")
        return
    instance = load(REFERENCE / "instances" / "collectives" / "allgather-dgx1.calp")
    finished = schedule_answer(instance, solve_with(instance, Options()), ScheduleOptions())
    results = finished.schedule.results_per_period
    print(
        f"allgather-dgx1: {results} results a period, {finished.loss:.3%} lost; "
        f"target at most {MOST_RESULTS} and exact: {verdict(results <= MOST_RESULTS and not finished.loss)}"
    )


def playing():
    """Counts the frames of real playback with a full pipeline, each painted before the next is made."""
    application, workspace = quiet_application(), open_window(None)
    workspace.window.resize(*SIZE)
    workspace.document.reset(bench(PLAYED))
    workspace.solver.solve()
    workspace.drawer.open("schedule")
    scheduler, player, frames = workspace.shared(Scheduler), workspace.shared(Player), []
    longest_stall_until(lambda: scheduler.built)
    player.seek(scheduler.built.finished.results.filled)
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
    if sys.argv[1:] and sys.argv[1].endswith(".calp"):
        one_large(Path(sys.argv[1]))
        sys.exit()
    building(sys.argv[1:])
    large(sys.argv[1:])
    deadlines(sys.argv[1:])
    short_period()
    with tempfile.TemporaryDirectory() as home:
        os.environ["CALP_HOME"] = home
        playing()
    os._exit(0)  # as the program does: a stopped HiGHS run may still be winding down
