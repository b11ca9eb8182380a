"""Worker processes for experiments and what-if. They end with their parent, however that ends."""

import contextlib
import multiprocessing
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from multiprocessing.connection import wait
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any, ClassVar

from calp_gui.solver import workers as threads

STOP = threading.Event()  # set only in a worker, once its answers are no longer wanted
_STARTING = threading.Lock()
_POLL_SECONDS = 0.02
_IDLE_SECONDS = 120  # after which a spare worker gives its memory back


class _Worker(SpawnProcess):
    def start(self) -> None:
        """A worker would run the user's script again. It need not, as tasks carry their code with them."""
        with _STARTING:
            script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = script

    def run(self) -> None:
        super().run()
        if sys.stdout:
            sys.stdout.flush()  # what an oracle of one's own has printed
        os._exit(0)  # a normal exit would wait for a stopped HiGHS run or a compilation


class _Context(SpawnContext):
    Process = _Worker


@contextlib.contextmanager
def worker_pool(count: int) -> Iterator[Executor]:
    """Leaving the block stops the solves that still run."""
    lifeline, held = multiprocessing.Pipe(duplex=False)
    pool = ProcessPoolExecutor(count, _Context(), _set_up, (lifeline,))
    try:
        yield pool
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


def _keep_to_one_core() -> None:
    """So that a solve takes as long beside others as alone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to act on
    threads.CORES = 1
    os.environ["OPENBLAS_NUM_THREADS"] = "1"


def _set_up(lifeline: Any) -> None:
    _keep_to_one_core()
    threading.Thread(target=_follow_parent, args=(lifeline,), daemon=True).start()


def _follow_parent(lifeline: Any) -> None:
    wait([lifeline])
    STOP.set()
    if parent := multiprocessing.parent_process():
        parent.join()
    os._exit(1)


class Spare:
    """A worker that waits for the next study, since starting one takes as long as many small solves.

    It is no pool's, because a pool can stop no single task, and leaves semaphores behind on `os._exit`.
    Its methods raise EOFError or OSError once it has died.
    """

    _idle: ClassVar[list["Spare"]] = []

    def __init__(self) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        self._is_ready, self._function, self._parent = False, b"", os.getpid()
        with theirs:
            self._process = _Worker(target=_serve, args=(theirs,), daemon=True)
            self._process.start()

    @classmethod
    def take(cls) -> "Spare | None":
        with _STARTING:
            cls._idle[:] = [
                one for one in cls._idle if one._parent == os.getpid() and one._process.is_alive()
            ]
            return cls._idle.pop() if cls._idle else None

    def put_back(self) -> None:
        with _STARTING:
            self._idle.append(self)

    def is_ready(self) -> bool:
        """Waits a moment for it."""
        if not self._is_ready or self._pipe.poll():  # unasked, nothing else comes but its end
            self._is_ready = self._pipe.poll(_POLL_SECONDS) and self._pipe.recv()
        return self._is_ready

    def call(self, function: bytes, arguments: tuple[Any, ...], stop: threading.Event) -> Any:
        """The pickled function gets the arguments and a stop. It is sent only once, as it may be large."""
        self._pipe.send((None if function is self._function else function, arguments))
        self._function = function
        while not self._pipe.poll(_POLL_SECONDS):
            if stop.is_set():
                self._pipe.send(None)
        return self._pipe.recv()


def _serve(pipe: Any) -> None:
    _keep_to_one_core()
    tasks: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, tasks.put), daemon=True).start()
    with contextlib.suppress(Exception):  # the parent then solves the case itself, and reports any error
        from calp_gui.solver.compilation import prepare_the_usual

        prepare_the_usual()
        pipe.send(True)
        while True:
            pickled, arguments, stop = tasks.get(timeout=_IDLE_SECONDS)
            if pickled:
                function = pickle.loads(pickled)
            pipe.send(function(*arguments, stop))


def _listen(pipe: Any, on_task: Callable[[tuple[Any, ...]], None]) -> None:
    stop = threading.Event()
    try:
        while True:
            if task := pipe.recv():
                on_task((*task, stop := threading.Event()))
            else:
                stop.set()
    finally:
        os._exit(0)
