"""The system libraries that Qt needs on Linux. Without one it fails obscurely or aborts, so look first."""

import ctypes
import shlex
import shutil
import sys

from calp_gui.model.errors import InputError

# Each library with its package on Debian and Ubuntu.
FOR_DRAWING = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libzstd.so.1": "libzstd1",
}
FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def require_libraries(*, x11: bool = False) -> None:
    """Raises InputError with the command that installs what is missing."""
    if sys.platform != "linux":
        return
    needed = FOR_DRAWING | FOR_X11 if x11 else FOR_DRAWING
    missing = {library: package for library, package in needed.items() if not _loads(library)}
    if missing:
        raise InputError(
            f"Qt needs system libraries that are missing: {', '.join(missing)}. {_cure(missing)}"
        )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _cure(missing: dict[str, str]) -> str:
    if shutil.which("apt-get"):
        return f"Install them with:\n    sudo apt-get install {' '.join(missing.values())}"
    for manager in ("dnf", "zypper"):  # these find a package by the library it provides
        if shutil.which(manager):
            provided = shlex.join(f"{library}()(64bit)" for library in missing)
            return f"Install them with:\n    sudo {manager} install {provided}"
    return f"Install the packages that hold them; Debian calls those {' '.join(missing.values())}"


if __name__ == "__main__":
    try:
        require_libraries()
    except InputError as error:
        sys.exit(f"calp: {error}")
