"""Runs exported programs under mpiexec, on this machine only."""

import os
import shlex
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest

from tests.test_manual import ROOT, blocks

GUIDE = ROOT / "docs" / "guide-program.md"


@cache
def _libraries():
    """Debian calls MPICH's library libmpich, and mpi4py's wheel looks for libmpi."""
    folder = tempfile.TemporaryDirectory()
    for library in list(Path("/usr/lib").glob("*/libmpich.so.12"))[:1]:
        Path(folder.name, "libmpi.so.12").symlink_to(library)
    return folder


def run(*command, cwd=None):
    """A hang fails the test; mpiexec ends its processes by itself."""
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    variables |= {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "LD_LIBRARY_PATH": os.pathsep.join(filter(None, [os.getenv("LD_LIBRARY_PATH"), _libraries().name])),
        "UCX_TLS": "self,sm",
        "HYDRA_IFACE": "lo",
        "MPIEXEC_TIMEOUT": "240",
    }
    return subprocess.run(
        list(map(str, command)), cwd=cwd, env=variables, capture_output=True, encoding="utf-8", timeout=300
    )


@cache
def _obstacle():
    try:
        done = run(
            "mpiexec", "-n", 2, sys.executable, "-c", "import mpi4py.MPI as M; print(M.COMM_WORLD.size)"
        )
    except FileNotFoundError:
        return "there is no mpiexec"
    return (
        None if "".join(done.stdout.split()) == "22" else f"mpiexec gave {done.stdout + done.stderr!r:.300}"
    )


def require_mpi():
    if obstacle := _obstacle():
        give_up = pytest.fail if os.environ.get("CALP_REQUIRE_MPI") else pytest.skip
        give_up(f"needs mpi4py and MPICH (apt-get install mpich, or pip install mpich): {obstacle}")


def mpiexec(program, *options, ranks=None):
    require_mpi()
    ranks = ranks or int(run(sys.executable, program, "--ranks").stdout)
    return run("mpiexec", "-n", ranks, sys.executable, program, *options, cwd=program.parent)


def assert_the_guides_commands_run(folder):
    """The folder holds the exported program."""
    require_mpi()
    (folder / "words.py").write_text(blocks(GUIDE, "python")[1])
    for shown in blocks(GUIDE, "console")[0].split("$ ")[1:]:
        command, _, printed = shown.partition("\n")
        done = run(*shlex.split(command), cwd=folder)
        assert (done.returncode, done.stdout[: len(printed)]) == (0, printed)
