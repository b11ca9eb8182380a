"""The program as a process: it starts solved, ends cleanly, and explains what it lacks."""

import os
import subprocess
import sys

import pytest

from calp_gui.figures import qt_libraries
from calp_gui.model.errors import InputError
from tests.support import DATA

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have what Qt needs")

# Runs the real `main`, with one more line once the window is there.
DRIVER = """
from PySide6.QtCore import QTimer
from calp_gui.ui import app

def open_window(path, real=app.open_window):
    workspace = real(path)
    quit = workspace.actions["file.quit"].trigger
    {}
    return workspace

app.open_window = open_window
app.main()
"""


def run(*arguments, **variables):
    environment = {name: value for name, value in (os.environ | variables).items() if value is not None}
    return subprocess.run(
        [sys.executable, *arguments],
        env=environment,
        cwd=DATA.parents[1],
        capture_output=True,
        text=True,
        timeout=240,
    )


def drive(line, *arguments):
    return run("-u", "-c", DRIVER.format(line), *arguments)


def test_with_no_file_an_example_is_solved():
    done = drive(
        "workspace.answer.changed.connect(lambda: (print(f'{workspace.answer.fresh.rate:.6f}'), quit()))"
    )
    assert (done.returncode, done.stdout.split()[0]) == (0, "1.500000")


def test_quitting_in_mid_solve_is_clean():
    done = drive(
        "workspace.solver.progressed.connect(lambda _: (print(workspace.solver.running), quit()))",
        DATA / "bench" / "gabriel500-correlation16.calp",
    )
    assert (done.returncode, done.stdout) == (0, "True\n")
    assert "Traceback" not in done.stderr


def test_an_exception_in_a_slot_reaches_the_log_and_the_window(private_home):
    done = drive(
        "report = lambda: (print(workspace.notices.texts), quit()); "
        "QTimer.singleShot(0, lambda: (QTimer.singleShot(50, report), 1 / 0))"
    )
    assert done.returncode == 0 and "ZeroDivisionError" in done.stdout
    assert "ZeroDivisionError" in (private_home / "log" / "calp.log").read_text(encoding="utf-8")


@linux_only
def test_without_a_display_it_names_the_command_line():
    done = run("-m", "calp_gui.ui", QT_QPA_PLATFORM=None, DISPLAY=None, WAYLAND_DISPLAY=None)
    assert done.returncode == 2 and "no display" in done.stderr and "calp solve" in done.stderr


def test_where_qt_would_abort_it_explains():
    done = run("-m", "calp_gui.ui", QT_QPA_PLATFORM="no-such-platform")
    assert done.returncode == 2 and "no-such-platform" in done.stderr


@linux_only
@pytest.mark.parametrize(
    ("manager", "command"),
    [("apt-get", "sudo apt-get install libabsent0"), ("dnf", "sudo dnf install 'libabsent.so.0()(64bit)'")],
)
def test_a_missing_library_comes_with_the_command_that_installs_it(monkeypatch, manager, command):
    monkeypatch.setattr(qt_libraries, "FOR_X11", {"libabsent.so.0": "libabsent0"})
    monkeypatch.setattr("shutil.which", lambda name: name == manager)
    qt_libraries.require_libraries()
    with pytest.raises(InputError) as refusal:
        qt_libraries.require_libraries(x11=True)
    assert str(refusal.value).endswith(command)
