"""Puts questions to PuLP's solvers in processes that can be killed.

PuLP has no way to interrupt a solver, and not all of them heed a time limit. A process serves one question
at a time, and is kept for the next one, since it takes half a second to start.
"""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import Future
from typing import Any

from calp_gui.model.errors import InputError
from calp_gui.solver.backends.processes import start_module
from calp_gui.solver.clock import Clock


class _Process:
    def __init__(self) -> None:
        folder = tempfile.mkdtemp(prefix="calp-")
        self._worker = _start("pulp_worker", stdout=subprocess.PIPE, cwd=folder)
        self._guard = _start("pulp_guard", str(self._worker.pid), folder, stdout=subprocess.DEVNULL)
        self.ready = self.exchange(None)

    @property
    def is_alive(self) -> bool:
        return self._worker.poll() is None

    def exchange(self, question: object) -> Future[Any]:
        """The next reply. Pipes block, so a thread waits for it."""
        reply: Future[Any] = Future()

        def run() -> None:
            try:
                if question is not None:
                    pickle.dump(question, self._worker.stdin)
                    self._worker.stdin.flush()
                reply.set_result(pickle.load(self._worker.stdout))
            except (EOFError, OSError, ValueError, pickle.PickleError):
                reply.set_exception(InputError("the solver's process ended without an answer"))

        threading.Thread(target=run, name="calp-pulp", daemon=True).start()
        return reply

    def end(self) -> None:
        self._guard.communicate(b".")
        self._worker.kill()  # in case someone has killed the guard
        self._worker.wait()
        for pipe in (self._worker.stdin, self._worker.stdout):
            with contextlib.suppress(OSError):
                pipe.close()


def _start(module: str, *arguments: str, **options: Any) -> Any:
    return start_module(f"{__package__}.{module}", *arguments, stdin=subprocess.PIPE, **options)


_idle: list[_Process] = []
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)  # their pipes are the parent's


def ask(question: object, clock: Clock) -> Any:
    """What `pulp_worker.answer` returns for these arguments. None if the clock ended first."""
    if clock.ending:
        return None
    process, is_free = _free_process(), False
    try:
        # One that is still starting is kept, or a series of short limits would never get an answer.
        if not _arrives(process.ready, clock):
            is_free = True
            return None
        reply = process.exchange(question)
        is_free = _arrives(reply, clock)
        return reply.result() if is_free else None
    finally:
        if is_free:
            _idle.append(process)
        else:
            process.end()


def _free_process() -> _Process:
    with contextlib.suppress(IndexError):
        while not (process := _idle.pop()).is_alive:
            process.end()
        return process
    try:
        return _Process()
    except OSError as error:
        raise InputError(f"no process could be started for the solver: {error.strerror or error}") from None


def _arrives(reply: Future[Any], clock: Clock) -> bool:
    if not clock.outlasts(reply):
        return False
    reply.result()
    return True


@atexit.register
def end_idle_processes() -> None:
    while _idle:
        _idle.pop().end()
