"""Runs a module of CALP in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any


def start_module(module: str, *arguments: str, **options: Any) -> Any:
    """In a session of its own, which a Ctrl+C does not reach and which holds all that it starts."""
    import_path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
    return subprocess.Popen(
        [sys.executable, "-m", module, *arguments],
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": import_path, "PYTHONSAFEPATH": "1"},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **options,
    )
