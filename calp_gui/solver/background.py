"""Runs work in a thread of its own while the caller watches the clock.

HiGHS and the kernels can take seconds to notice a stop. The caller never waits for them: it leaves with the
latest answer, and the thread winds down by itself.
"""

import atexit
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait

from calp_gui.model.errors import InputError
from calp_gui.model.solution import Ending
from calp_gui.solver.clock import Clock

_POLL_SECONDS = 0.01
_running: dict[threading.Thread, Clock] = {}


def run_until(
    clock: Clock, work: Callable[[], None], poll: Callable[[], None] = lambda: None
) -> Ending | None:
    """Returns why the clock ended, or None if the work finished in time. `poll` runs in this thread."""
    done: Future[None] = Future()

    def run() -> None:
        try:
            work()
            done.set_result(None)
        except MemoryError:
            done.set_exception(InputError("this machine ran out of memory; try a smaller instance"))
        except BaseException as error:
            done.set_exception(error)
        finally:
            del _running[thread]

    thread = threading.Thread(target=run, name="calp-solver", daemon=True)
    _running[thread] = clock
    thread.start()
    try:
        while True:
            finished = wait([done], _POLL_SECONDS).done
            poll()
            if finished:
                done.result()
            if finished or clock.ending:
                return clock.ending
    finally:
        clock.cancel()


@atexit.register
def wait_for_abandoned_work() -> None:
    """An interpreter that shuts down around a thread inside HiGHS can crash."""
    for thread, clock in list(_running.items()):
        clock.cancel()
        thread.join()
