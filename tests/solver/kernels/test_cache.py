"""No state of the cache stops a kernel or changes what it computes. The kernels here are tiny."""

import errno
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from calp_gui.solver.kernels import compiler
from tests.support import DATA

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

SOURCE = """
from calp_gui.solver.kernels.jit import kernel

@kernel
def double(x):
    return 2 * x
"""
# Says when it is ready, and compiles on the word.
RACER = """
import sys
from pathlib import Path
from calp_gui.solver.kernels import compiler
compiler.kernel_folder = lambda: Path(sys.argv[1])
from tiny import double
print("ready", flush=True)
print(*(double(eval(number)) for number in input().split()))
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "kernel_folder", lambda: tmp_path / "cache" / "digest")
    (tmp_path / "tiny.py").write_text(SOURCE)
    return tmp_path / "cache" / "digest"


@pytest.fixture
def start(folder, tmp_path):
    """The kernel as a new process would find it."""

    def started():
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        sys.modules["tiny"] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return compiler.twin_of(module.double)

    yield started
    sys.modules.pop("tiny", None)


def files_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def is_loaded(double):
    return (repr(double(2)), repr(double(0.25))) == ("4", "0.5") and not double.stats.cache_misses


def test_the_second_start_compiles_nothing(start):
    assert not is_loaded(start())
    assert is_loaded(start())


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda held: held[: len(held) // 2], lambda held: held[:200] + bytes(99) + held[299:]],
    ids=["emptied", "truncated", "zeroed"],
)
def test_a_damaged_file_is_rebuilt(start, folder, damage):
    is_loaded(start())
    assert files_in(folder)
    for path in files_in(folder):
        path.write_bytes(damage(path.read_bytes()))
        assert not is_loaded(double := start())
        assert (double(2), double(0.25)) == (4, 0.5)
        assert is_loaded(start())


def test_an_edited_kernel_is_compiled_again(start, tmp_path):
    assert start()(2) == 4
    (tmp_path / "tiny.py").write_text(SOURCE.replace("2 * x", "20 * x"))
    assert start()(2) == 40


def test_a_failed_write_stops_nothing_and_leaves_nothing(start, folder, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    double = start()
    monkeypatch.setattr(os, "replace", fail)
    monkeypatch.setattr(Path, "replace", fail)
    assert double(2) == 4
    assert not files_in(folder)


def test_without_its_folder_a_kernel_is_stored_nowhere_else(start, folder):
    folder.parent.write_text("a file where the folder should be")
    assert start()(2) == 4
    assert not is_loaded(double := start()) and not double.stats.cache_hits


def test_two_processes_compile_at_once(start, folder, tmp_path):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, DATA.parents[1])))}
    command = [sys.executable, "-c", RACER, folder]
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": environment}
    with subprocess.Popen(command, **options) as first, subprocess.Popen(command, **options) as second:
        assert first.stdout.readline() == second.stdout.readline() == "ready\n"
        print("2 0.25", file=first.stdin, flush=True)
        print("0.25 2", file=second.stdin, flush=True)
        assert (first.stdout.read(), second.stdout.read()) == ("4 0.5\n", "0.5 4\n")
    assert is_loaded(start())
    assert len(files_in(folder)) == 2
