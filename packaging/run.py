#!/usr/bin/env python3
"""Runs CALP from this checkout, in a local environment that is made on first use.

python3 packaging/run.py                  open the window
python3 packaging/run.py window FILE      open the window on a file
python3 packaging/run.py solve FILE       any command of `calp`; see --help
python3 packaging/run.py test [OPTIONS]   run the tests, offscreen; options go to pytest
python3 packaging/run.py lowest [OPTIONS] run tests on the lowest versions that pyproject.toml allows
python3 packaging/run.py lint             run ruff, mypy and import-linter
python3 packaging/run.py benchmark NAME   run tests/benchmarks/NAME.py
python3 packaging/run.py bundle           build the stand-alone program in dist/calp
python3 packaging/run.py screenshot       make the README's picture again
"""

import hashlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PINS = ROOT / "packaging" / "pins.txt"
PROGRAMS = "Scripts" if os.name == "nt" else "bin"
OLDEST_PYTHON = (3, 11)
IN_PARALLEL = ["--numprocesses=auto", "--maxprocesses=4"]
# The tests of the solver, the importers and the commands.
LOWEST_TESTS = ["tests/solver", "tests/formats", "tests/cli"]


class Environment:
    def __init__(self, suffix: str = "") -> None:
        self.folder = ROOT / ".venv-{}.{}{}".format(*sys.version_info[:2], suffix)
        self.programs = self.folder / PROGRAMS
        self.python = self.programs / ("python.exe" if os.name == "nt" else "python")

    def make(self) -> None:
        made = self.folder / "made"
        if made.exists() and self.python.exists():
            return
        if subprocess.call([sys.executable, "-m", "venv", "--clear", self.folder], stdout=sys.stderr):
            sys.exit(
                f"Python could not make {self.folder}. The folder must be writable, "
                "and Debian and Ubuntu need:\n    sudo apt-get install python3-venv"
            )
        made.touch()

    def install(self, *arguments: str) -> bool:
        # Wheels only: pip would otherwise try to compile a new release instead of taking an older wheel.
        options = ["--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
        command = [self.python, "-m", "pip", "install", *options, *arguments]
        return subprocess.call(command, stdout=sys.stderr) == 0

    def set_up(self, group: str, wanted: "list[str]", install: "Callable[[], bool]") -> bool:
        """Installs `wanted`, unless an earlier run did, and says if it had to. Prints to standard error."""
        self.make()
        fingerprint = hashlib.sha256(repr((wanted, PINS.read_bytes(), ROOT)).encode()).hexdigest()
        stamp = self.folder / f"installed-{group}"
        if stamp.exists() and stamp.read_text(encoding="utf-8") == fingerprint:
            return False
        print(f"Installing libraries into {self.folder}. This takes a minute or two, once.", file=sys.stderr)
        if not install():
            sys.exit(
                "The libraries could not be installed; pip gave the reason above. Run this again to retry.\n"
                "docs/install.md lists the systems and Python versions for which they exist."
            )
        # The checkout itself goes on the environment's path, so edits to the source take effect at once.
        libraries = next(self.folder.glob("Lib/site-packages" if os.name == "nt" else "lib/*/site-packages"))
        entry = f"import sys; sys.path.append({str(ROOT)!a})\n"
        (libraries / "calp-checkout.pth").write_text(entry, encoding="ascii")
        stamp.write_text(fingerprint, encoding="utf-8")
        return True

    def compile_solver(self) -> None:
        """Or else each of the tests' processes would."""
        print("Compiling the solver. This takes about a minute, once.", file=sys.stderr)
        subprocess.call([self.python, "-P", "-m", "calp_gui.cli.precompile"])

    def become(self, *arguments: str) -> int:
        """Hands over to the environment's Python, with signals and the exit status intact."""
        # -P: a file in the user's folder must not shadow a library.
        command = [str(self.python), "-P", *arguments]
        if os.name != "nt":
            os.execv(self.python, command)
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C reaches the child, which decides what it means
        return subprocess.call(command)


def declared(extra: str = "") -> "list[str]":
    """What pyproject.toml requires for the program, or adds for one extra."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return project["optional-dependencies"][extra] if extra else project["dependencies"]


def at_lower_bound(requirement: str) -> str:
    """`numba>=0.61,<0.69` gives `numba==0.61,<0.69`."""
    if ">=" not in requirement.partition(";")[0]:
        sys.exit(f"pyproject.toml gives no lower bound for {requirement}")
    return requirement.replace(">=", "==", 1)


def install_pins_or_ranges(environment: Environment, wanted: "list[str]") -> bool:
    if environment.install("--constraint", str(PINS), *wanted):
        return True
    print(
        "The pinned versions could not be installed; pip gave the reason above.\n"
        "Trying the newest versions that pyproject.toml allows and that exist for this system.",
        file=sys.stderr,
    )
    if not environment.install(*wanted):
        return False
    print(
        f"Installed other versions than the pinned ones. Delete {environment.folder} to retry.",
        file=sys.stderr,
    )
    return True


def pinned(extra: str = "") -> Environment:
    environment = Environment()
    wanted = declared() + (declared(extra) if extra else [])
    if extra == "test":
        wanted += declared("dask")  # optional for users, but tested
    is_new = environment.set_up(
        extra or "program", wanted, lambda: install_pins_or_ranges(environment, wanted)
    )
    if is_new and extra == "test":
        environment.compile_solver()
    return environment


def lowest() -> Environment:
    """Every dependency at its lower bound, with the pinned test tools."""
    environment = Environment("-lowest")
    pins = PINS.read_text(encoding="utf-8").splitlines()
    tools = [pin for pin in pins if pin.partition("==")[0] in declared("test")]
    wanted = [*map(at_lower_bound, declared()), *tools]
    if environment.set_up("test", wanted, lambda: environment.install(*wanted)):
        environment.compile_solver()
    return environment


def test(environment: Environment, options: "list[str]") -> int:
    os.chdir(ROOT)
    missing = subprocess.call([environment.python, "-m", "calp_gui.figures.qt_libraries"])
    return missing or environment.become("-m", "pytest", *options)


def lint() -> int:
    programs = pinned("lint").programs
    checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
    return max(abs(subprocess.call([programs / tool, *options], cwd=ROOT)) for tool, *options in checks)


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            "CALP needs Python {}.{} or newer, but this is {}.{}.".format(*OLDEST_PYTHON, *sys.version_info)
        )
    command, *rest = arguments or ["window"]
    if command == "test":
        return test(pinned("test"), rest or IN_PARALLEL)
    if command == "lowest":
        return test(lowest(), rest or [*IN_PARALLEL, *LOWEST_TESTS])
    if command == "lint":
        return lint()
    if command == "benchmark":
        known = sorted(path.stem for path in (ROOT / "tests" / "benchmarks").glob("[!_]*.py"))
        if not rest or rest[0] not in known:
            sys.exit(f"Name a benchmark: {', '.join(known)}")
        return pinned("test").become("-m", f"tests.benchmarks.{rest[0]}", *rest[1:])
    if command == "bundle":
        os.chdir(ROOT)
        return pinned("bundle").become("-m", "PyInstaller", "--noconfirm", *rest, "packaging/calp.spec")
    if command == "screenshot":
        return pinned().become(str(ROOT / "packaging" / "screenshot.py"))
    if command in ("-h", "--help"):
        print(__doc__, flush=True)
    if command == "window":
        return pinned().become("-m", "calp_gui.ui", *rest)
    return pinned().become("-m", "calp_gui.cli", *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
