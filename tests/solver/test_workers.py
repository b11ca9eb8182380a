"""Sharing work among cores changes no answer, and never waits for a free thread."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest

from calp_gui import load, solve
from calp_gui.solver import workers
from calp_gui.solver.workers import Task, gathered, shares
from tests.support import DATA


@pytest.fixture
def cores(monkeypatch):
    pools = []

    def use(count):
        pools.append(ThreadPoolExecutor(max(count - 1, 1)))
        monkeypatch.setattr(workers, "CORES", count)
        monkeypatch.setattr(workers, "_pool", pools[-1])
        return pools[-1]

    yield use
    for pool in pools:
        pool.shutdown()


@pytest.mark.parametrize("name", ["bench/germany50-fft8", "bench/gabriel500-sum32", "sums/sum16-germany50"])
def test_a_seed_gives_one_answer_on_any_number_of_cores(cores, name):
    answers = []
    for count in (1, 5):
        cores(count)
        answer = solve(load(DATA / f"{name}.calp"), seed=3)
        answers.append(replace(answer, seconds=0, tidy_seconds=0))
    assert answers[0] == answers[1]


def test_tasks_run_at_the_same_time(cores):
    cores(2)
    meeting = threading.Barrier(2, timeout=30)
    assert sorted(gathered([meeting.wait, meeting.wait])) == [0, 1]


def test_nested_tasks_finish_while_the_pool_is_blocked(cores):
    release = threading.Event()
    cores(2).submit(release.wait)

    def powers(base):
        return list(gathered([partial(pow, base, exponent) for exponent in range(3)]))

    try:
        assert list(gathered([partial(powers, base) for base in (2, 3)])) == [[1, 2, 4], [1, 3, 9]]
    finally:
        release.set()


def test_a_task_that_many_ask_for_runs_once(cores):
    cores(4)
    runs = []
    shared = Task(lambda: runs.append(1) or len(runs))
    assert list(gathered([shared.result] * 8)) == [1] * 8 and runs == [1]


def test_a_failure_in_the_pool_reaches_the_caller(cores):
    pool = cores(2)
    task = Task(partial(divmod, 1, 0))
    pool.submit(int).result()  # the pool's one thread has been through the task
    with pytest.raises(ZeroDivisionError):
        task.result()


@pytest.mark.parametrize(("seconds", "runs"), [(1e-6, 1), (1e-4, 2), (10, 7)])
def test_shares_cover_every_item_once(seconds, runs):
    found = shares(7, seconds)
    assert len(found) == runs and [item for run in found for item in range(7)[run]] == list(range(7))
