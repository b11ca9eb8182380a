"""Where shipped files and the user's own folders are."""

import os
from pathlib import Path

import appdirs

_PACKAGE = Path(__file__).resolve().parent
_USER = appdirs.AppDirs("calp", appauthor=False)


def shipped(*parts: str) -> Path:
    """A path under `resources` or `docs`: inside the package once installed, beside it in a checkout."""
    installed = _PACKAGE / "shipped"
    return (installed if installed.is_dir() else _PACKAGE.parent).joinpath(*parts)


def user_folder(kind: str) -> Path:
    """The user's "config", "data", "cache" or "log" folder, which may not exist yet.

    CALP_HOME moves all but the cache: compiled kernels hold nothing personal and are slow to remake.
    """
    if kind != "cache" and (home := os.environ.get("CALP_HOME")):
        return Path(home) / kind
    return Path(getattr(_USER, f"user_{kind}_dir"))
