"""Exported programs, run under mpiexec and compared with a direct evaluation."""

import ast
import re
import runpy
import sys
from collections import Counter
from dataclasses import replace

import pytest

from calp_gui import Function, Instance, Link, Node, Output, build_schedule, load, save, solve
from calp_gui.cli.main import main
from calp_gui.model.embedding import Compute, Send
from tests.mpi_support import GUIDE, assert_the_guides_commands_run, mpiexec, run
from tests.schedule.examples import parallel_links
from tests.support import DATA, known
from tests.test_manual import blocks

# A value is the expression that made it. Every call is logged, and spoils what it is given.
EXPRESSIONS = """
from mpi4py import MPI
log = open(f"{MPI.COMM_WORLD.rank}.log", "w", buffering=1, encoding="utf-8")

def source(function, k):
    print(repr(("source", function, k)), file=log)
    return [function, k]

def compute(function, values):
    print(repr(("compute", function)), file=log)
    pieces = []
    for value in values:
        pieces += value[1] if value[0] == function else [list(value)]
        value.clear()
    return [function, sorted(pieces, key=repr) if function in ANY_ORDER else pieces]

def deliver(function, node, k, value):
    print(repr(("deliver", function, node, k, value)), file=log)
    value.clear()
"""
PLAIN = """
import os, sys, threading, time
def source(function, k): return k
def compute(function, values): return values[0]
def deliver(function, node, k, value): pass
"""


def export(instance, folder, result=None, **options):
    schedule = build_schedule(instance, result or solve(instance), **options)
    save(schedule, folder / "program.py")
    return folder / "program.py", schedule


def run_with(program, functions, results, *options):
    (program.parent / "mine.py").write_text(functions, encoding="utf-8")
    return mpiexec(program, "--results", results, "--functions", "mine.py", *options)


def expression(instance, name, k):
    function = instance.function[name]
    pieces = [expression(instance, read, k) for read in function.inputs]
    return [name, (sorted(pieces, key=repr) if function.any_order else pieces) or k]


def assert_runs_as_scheduled(instance, folder, results, *flags, **options):
    """Returns the steps of the schedule."""
    program, schedule = export(instance, folder, **options)
    any_order = [function.id for function in instance.functions if function.any_order]
    done = run_with(program, f"ANY_ORDER = {any_order!r}\n{EXPRESSIONS}", results, *flags)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    busy = {name for e in schedule.events for name in (e.at, e.source, e.target)}
    busy |= {output.at for output in instance.outputs}
    nodes = [node.id for node in instance.nodes if node.id in busy and not node.switch]
    assert len(list(folder.glob("*.log"))) == len(nodes)
    for rank, node in enumerate(nodes):
        calls = list(map(ast.literal_eval, (folder / f"{rank}.log").read_text("utf-8").splitlines()))
        wanted = {output.function for output in instance.outputs if output.at == node}
        assert {call[1] for call in calls if call[0] == "deliver"} <= wanted
        for name in wanted:
            assert [call[2:] for call in calls if call[:2] == ("deliver", name)] == [
                (node, k, expression(instance, name, k)) for k in range(results)
            ]
        assert Counter(call[1] for call in calls if call[0] == "compute") == Counter(
            event.function
            for event in schedule.events
            for k in range(results)
            if event.at == node and 0 <= k % schedule.results_per_period - event.first < event.count
        )
        reads = [call[1:] for call in calls if call[0] == "source"]
        assert all(node in instance.function[name].at for name, _ in reads)
        assert len(set(reads)) == len(reads)
        assert [k for _, k in reads] == sorted(k for _, k in reads)
    return [embedding.steps for embedding in schedule.result.embeddings]


def allreduce_through_switches():
    gpus = [f"gpu{n}" for n in range(4)]
    return Instance(
        (*map(Node, gpus), Node("left", switch=True), Node("right", switch=True), Node("idle")),
        (
            *(Link(gpu, "left" if n < 2 else "right", 2, "duplex") for n, gpu in enumerate(gpus)),
            Link("left", "right", 3, "duplex"),
        ),
        (
            *(Function(f"x{n}", at=(gpu,)) for n, gpu in enumerate(gpus)),
            Function("sum", ("x0", "x1", "x2", "x3"), any_order=True),
        ),
        tuple(Output("sum", gpu) for gpu in gpus),
    )


def line(a="a", b="b", c="c", x="x", y="y", z="z", total="total", f="f"):
    """A sum that repeats an input must be made in parts, and two sources are outputs too."""
    return Instance(
        (Node(a), Node(b), Node(c), Node("alone")),
        (Link(a, b, 2), Link(b, c, 1), Link(b, c, 0.5)),
        (
            Function(f, (z, total, z)),
            Function(total, (x, y, x, z), any_order=True),
            Function(x, at=(a,)),
            Function(y, at=(b, "alone")),
            Function(z, at=(c,)),
        ),
        (Output(f, c), Output(x, b), Output(y, "alone")),
        name=a,
    )


@pytest.fixture
def program(tmp_path):
    return export(known("two-routes"), tmp_path)[0]


@pytest.mark.parametrize("name", ["two-routes", "butterfly-sum", "butterfly-multicast", "compute-twice"])
def test_the_papers_figures(tmp_path, name):
    assert_runs_as_scheduled(known(name), tmp_path, 23)


def test_a_function_computed_twice(tmp_path):
    embeddings = assert_runs_as_scheduled(known("unpack-twice"), tmp_path, 11)
    computed = [[step.function for step in steps if isinstance(step, Compute)] for steps in embeddings]
    assert any(len(set(names)) < len(names) for names in computed)


@pytest.mark.parametrize(("results", "window"), [(0, 8), (1, 8), (10, 1), (31, 5)])
def test_a_sum_in_parts_over_parallel_links_for_any_count_and_window(tmp_path, results, window):
    embeddings = assert_runs_as_scheduled(line(), tmp_path, results, "--window", window)
    assert {s.link for steps in embeddings for s in steps if isinstance(s, Send) and s.part is not None} == {
        1,
        2,
    }


@pytest.mark.parametrize("compact", [False, True])
def test_an_allreduce_through_switches(tmp_path, compact):
    assert_runs_as_scheduled(allreduce_through_switches(), tmp_path, 29, compact=compact)
    assert len(list(tmp_path.glob("*.log"))) == 4


def test_names_stay_data(tmp_path):
    names = [
        '"""\nraise SystemExit(3)\n"""',
        "''' #",
        "back\\",
        "温度\u2028\r",
        "{0}%s",
        "\\N{x}\x0c",
        'é\'""\\"',
        "0",
    ]
    assert_runs_as_scheduled(line(*names), tmp_path, 4)
    assert mpiexec(tmp_path / "program.py", "--results", 4).returncode == 0


def test_values_travel_only_between_the_nodes_that_the_schedule_names(tmp_path):
    program, schedule = export(allreduce_through_switches(), tmp_path)
    spy = """
import __main__
send = __main__.Process.send
def spy(process, k, step, data):
    with open(f"{process.node}.log", "a") as log:
        print(repr((k, process.node, step.to, step.function, step.part)), file=log)
    send(process, k, step, data)
__main__.Process.send = spy
"""
    assert run_with(program, PLAIN + spy, schedule.results_per_period).returncode == 0
    sent = [ast.literal_eval(row) for log in tmp_path.glob("*.log") for row in log.read_text().splitlines()]
    assert Counter(sent) == Counter(
        (k, e.source, e.bound_for, e.function, e.part)
        for e in schedule.events
        for k in range(e.first, e.first + e.count)
        if e.source and e.source.startswith("gpu")
    )


@pytest.mark.parametrize("longest", ["1 << 30", "3_000_001"])
def test_values_of_10_mb_cross_in_both_directions_whole_or_in_pieces(tmp_path, longest):
    program, _ = export(allreduce_through_switches(), tmp_path)
    program.write_text(program.read_text("utf-8").replace("1 << 30", longest), "utf-8")
    functions = """
import random
def source(function, k): return random.Random(f"{function} {k}").getrandbits(80_000_000)
def compute(function, values): return sum(values)
def deliver(function, node, k, value): print(node, k, value == sum(source(f"x{n}", k) for n in range(4)))
"""
    done = run_with(program, functions, 5)
    assert sorted(done.stdout.splitlines()) == [f"gpu{n} {k} True" for n in range(4) for k in range(5)]
    assert done.returncode == 0


def test_any_value_that_can_be_pickled_arrives(tmp_path):
    instance, result = parallel_links(1, 2)
    (tmp_path / "beside.py").write_text("VALUES = [None, 0, False, '', b'', (), []]")
    functions = """
from dataclasses import dataclass
from beside import VALUES
@dataclass
class Mine:
    n: int
def source(function, k): return [*VALUES, Mine(1)][k]
def compute(function, values): return values[0]
def deliver(function, node, k, value): print(repr(value))
"""
    done = run_with(export(instance, tmp_path, result)[0], functions, 8)
    assert done.stdout.split() == ["None", "0", "False", "''", "b''", "()", "[]", "Mine(n=1)"]


@pytest.mark.parametrize("size", [100, 1_000_000], ids=["sent eagerly", "large"])
def test_a_quick_source_stays_near_a_slow_sink_in_bounded_memory(tmp_path, size):
    instance, result = parallel_links(1)
    functions = f"""
import os, resource, time
def source(function, k):
    assert k < 8 or os.path.exists(f"{{k - 8}}.done"), "ran ahead"
    return os.urandom({size})
def compute(function, values):
    time.sleep(0.002)
    return values[0]
def deliver(function, node, k, value):
    open(f"{{k}}.done", "w").close()
    if k in (40, 299): print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    done = run_with(export(instance, tmp_path, result)[0], functions, 300)
    assert done.returncode == 0, done.stderr
    early, late = map(int, done.stdout.split())
    assert late < 1.5 * early


@pytest.mark.parametrize(
    ("fault", "told"),
    [
        ("def compute(function, values): return 1 / 0", "ZeroDivisionError"),
        ("def source(function, k): return {}['my key'] if k == 17 else k", "for result 17"),
        ("def deliver(*_): sys.exit(0)", "SystemExit: 0"),
        ("def source(function, k): return threading.Lock()", "cannot pickle"),
        (
            "class Bad:\n def __reduce__(self): return int, ('no',)\ndef source(*_): return Bad()",
            "invalid literal",
        ),
        ("def broken(:", "SyntaxError"),
        ("del deliver", "has no deliver"),
        ("from mpi4py import MPI\nif MPI.COMM_WORLD.rank == 1: sys.exit('only here')", "only here"),
    ],
)
def test_an_error_ends_all_processes(program, fault, told):
    done = run_with(program, PLAIN + fault, 10**9)
    assert done.returncode == 1
    assert told in done.stderr


def test_wrong_arguments_are_explained(program):
    ranks = int(run(sys.executable, program, "--ranks").stdout)
    for wrong in (1, ranks + 1):
        done = mpiexec(program, "--results", 1, ranks=wrong)
        assert (done.returncode, done.stderr.count(f"mpiexec -n {ranks}.")) == (2, 1)
    done = mpiexec(program, "--results", 1, "--functions", "absent.py")
    assert (done.returncode, "absent.py" in done.stderr) == (1, True)
    assert run(sys.executable, program, "--results", -1).returncode == 2


def test_ranks_needs_neither_mpi_nor_calp(tmp_path):
    bare = sys.executable, "-I", "-S", export(allreduce_through_switches(), tmp_path)[0]
    assert run(*bare, "--ranks").stdout == "4\n"
    assert "needs mpi4py" in run(*bare, "--results", 1).stderr


def test_the_self_check_passes_with_more_processes_than_cores(tmp_path):
    instance = load(DATA / "sums" / "allreduce-dgx1.calp")
    done = mpiexec(export(instance, tmp_path, compact=True)[0], "--results", 200)
    assert done.returncode == 0, done.stderr
    assert re.match(r"Self-check passed.*\nResults: 200 in .* a rate of [\d,.]+ a second", done.stdout)


@pytest.mark.parametrize(
    ("pattern", "edit", "told"),
    [
        ('"z", "total", "z"', '"total", "z", "z"', "differs from a direct evaluation"),
        (r'("inputs": \["x".*), "x"', r"\1", "differs from a direct evaluation"),
        (r"source\(step.function, k\)", "source(step.function, k // 2)", "differs from a direct evaluation"),
        (r"functions.deliver\(", "k == 2 or functions.deliver(", "outputs arrived"),
        (r' +{"send": "x".*\n', "", "missing or unused"),
    ],
)
def test_the_self_check_fails_on_a_wrong_program(tmp_path, pattern, edit, told):
    program, _ = export(line(), tmp_path)
    text, edits = re.subn(pattern, edit, program.read_text("utf-8"))
    assert edits
    program.write_text(text, "utf-8")
    done = mpiexec(program, "--results", 6)
    assert (done.returncode, "passed" in done.stdout, told in done.stderr) == (1, False, True)


def test_the_window_follows_the_results_under_way_up_to_a_limit(tmp_path):
    instance, _ = parallel_links(1)
    windows = []
    for delay in (0, 39, 1e6):
        slow = replace(instance, links=(replace(instance.links[0], delay=delay),))
        windows.append(runpy.run_path(str(export(slow, tmp_path)[0]))["SCHEDULE"].window)
    assert windows == [8, 60, 128]


def test_the_command_replaces_its_own_program_but_no_other_code(tmp_path, capsys):
    out = tmp_path / "mine.py"
    out.write_text(PLAIN)
    command = ["schedule", str(DATA / "known" / "two-routes.calp"), "-o", str(out)]
    assert (main(command), out.read_text()) == (2, PLAIN)
    assert (main([*command, "--force"]), main(command)) == (0, 0)
    assert f"mpiexec -n {run(sys.executable, out, '--ranks').stdout.strip()} " in capsys.readouterr().out


def test_the_guide_runs_as_shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(blocks(GUIDE, "python")[0], {})
    assert_the_guides_commands_run(tmp_path)
