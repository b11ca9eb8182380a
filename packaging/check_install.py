#!/usr/bin/env python3
"""Installs CALP into a new environment outside the checkout, and uses it there.

python3 packaging/check_install.py        from a wheel of the working tree
python3 packaging/check_install.py --git  from the git URL of this checkout, so its last commit
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from run import PINS, PROGRAMS, ROOT

WINDOW = """
import os, sys
from PySide6.QtCore import QTimer
import calp_gui
from calp_gui.locations import shipped
from calp_gui.ui.app import make_application, open_window
from calp_gui.ui.help.licences import licences

assert calp_gui.__file__.startswith(sys.prefix), calp_gui.__file__
application = make_application()
workspace = open_window(None)
workspace.answer.changed.connect(lambda: workspace.answer.fresh and application.exit())
QTimer.singleShot(300_000, application.exit)
application.exec()
assert workspace.answer.fresh and workspace.answer.fresh.rate > 0, "the first example was not solved"
assert not application.windowIcon().pixmap(32).isNull(), "no icon"
assert shipped("docs", "install.md").is_file(), "no manual"
assert any("GNU LESSER" in text for title, text in licences().items() if "Qt" in title), "no licence for Qt"
print(shipped("resources", "examples", "two-routes.calp"), flush=True)
os._exit(0)
"""


def check(folder: Path, from_git: bool) -> None:
    programs = folder / "environment" / PROGRAMS
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    variables |= {"QT_QPA_PLATFORM": "offscreen", "CALP_HOME": str(folder / "home")}

    def call(*command: str | Path) -> str:
        done = subprocess.run(command, cwd=folder, env=variables, stdout=subprocess.PIPE, text=True)
        if done.returncode:
            sys.exit(f"{done.stdout}\n{Path(command[0]).name} failed with status {done.returncode}")
        return done.stdout.strip()

    call(sys.executable, "-m", "venv", programs.parent)
    pip = (programs / "python", "-m", "pip", "--quiet", "--disable-pip-version-check")
    source = f"git+{ROOT.as_uri()}"
    if not from_git:
        call(*pip, "wheel", "--no-deps", ROOT)
        source = str(next(folder.glob("*.whl")))
    call(*pip, "install", "--no-compile", "--constraint", PINS, source)
    call(programs / "calp-gui", "--version")
    example = call(programs / "python", "-c", WINDOW)
    rate = json.loads(call(programs / "calp", "solve", example, "--json"))["rate"]
    if not math.isclose(rate, 1.5, rel_tol=1e-6):
        sys.exit(f"calp solve gave {rate} for two-routes, not 1.5")
    call(programs / "calp", "schedule", example, "-o", "program.py")
    if not call(programs / "python", "program.py", "--ranks").isdigit():
        sys.exit("the exported MPI program does not give its number of ranks")
    print(f"Installed from {source}: the window opens and solves, and so does `calp solve`.")


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--git"]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(scratch).resolve(), from_git=bool(sys.argv[1:]))
