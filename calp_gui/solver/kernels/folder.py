"""Where compiled kernels are kept, and whether all of them are there."""

import functools
import hashlib
import importlib.util
import platform
import sys
from pathlib import Path

from calp_gui.locations import shipped, user_folder

IS_BUNDLE = getattr(sys, "frozen", False)


@functools.cache
def kernel_folder() -> Path:
    if IS_BUNDLE:  # it comes compiled
        return shipped("kernels")
    # A compiled kernel holds its callees' code and its constants, so all the sources name the folder.
    solver = Path(__file__).parents[1]
    sources = [*solver.glob("kernels/*.py"), *solver.glob("*/kernels/*.py"), solver / "tolerances.py"]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sorted(sources)))
    return user_folder("cache") / "kernels" / digest.hexdigest()[:16]


def mark(state: str) -> Path:
    """A file that says how far this Python on this machine has got. A wrong one costs only time."""
    numba = importlib.util.find_spec("numba")
    installed = Path(numba.origin).stat().st_mtime if numba and numba.origin else None
    key = hashlib.sha256(repr((sys.version, installed, platform.node())).encode())
    return kernel_folder() / f"{key.hexdigest()[:16]}.{state}"
