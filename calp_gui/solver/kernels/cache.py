"""Compiled kernels on disk. Whatever goes wrong here costs a compilation and nothing more.

numba's own cache raises on a damaged file or a failed write, and moves to other folders if its own cannot
be written. Its numbered files also let two processes store different signatures under one name.
Here each signature has one file, which is checked before it is used.
"""

import contextlib
import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from calp_gui.solver.kernels.folder import IS_BUNDLE

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):  # type: ignore[misc]
    """Takes the place of a dispatcher's cache. The folder's name must follow the code that it calls."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._folder, self._name = folder, function.__name__
        self._origin = (function.__module__, function.__qualname__, _source_digest(function))

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None makes numba compile the kernel, and then save it over whatever is there."""
        context.refresh()
        try:
            stored = self._path(signature, context.codegen()).read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum != hashlib.sha256(content).digest():  # damaged machine code would crash the process
                return None
            return CompileResult._rebuild(context, *pickle.loads(content))
        except Exception:
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses that only this process has
            return
        content = dumps(compiled._reduce())
        draft = self._folder / f"{uuid.uuid4().hex}.draft"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(self._path(signature, compiled.codegen))
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = (self._origin, signature, codegen.magic_tuple(), numba.__version__, sys.version)
        return self._folder / f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}"


def _source_digest(function: Callable[..., Any]) -> str:
    if IS_BUNDLE:  # its folder comes with its code, whose file names are relative and could name anything
        return ""
    return hashlib.sha256(Path(function.__code__.co_filename).read_bytes()).hexdigest()
