import threading

from calp_gui.model.errors import InputError


def test_work_runs_elsewhere_and_is_delivered_here_in_order(bare, settle):
    heard = []

    def work(job):
        job.report("progress")
        return threading.current_thread()

    def hear(value):
        heard.append((value, threading.current_thread()))

    bare.jobs.start("Work", work, hear, on_progress=hear)
    settle(bare)
    (first, here), (worker, also_here) = heard
    assert first == "progress"
    assert here is also_here is threading.main_thread() is not worker


def test_a_stopped_job_delivers_and_a_cancelled_one_does_not(bare, settle, qapp):
    heard = []
    bare.jobs.start("Stopped", lambda job: job.stop.wait() and "stopped", heard.append)
    bare.jobs.start("Cancelled", lambda job: job.stop.wait() and "cancelled", heard.append).cancel()
    bare.jobs.stop_all()
    assert bare.jobs.wait(60)
    settle(bare)
    qapp.processEvents()
    assert heard == ["stopped"]


def test_bad_input_in_a_job_becomes_a_notice(bare, settle):
    def work(_):
        raise InputError("line 3 is wrong")

    bare.jobs.start("Work", work, print)
    settle(bare)
    assert bare.notices.texts == {"error": "Line 3 is wrong."}


def test_a_fault_in_a_job_is_raised_on_the_ui_thread(bare, settle, qtbot):
    with qtbot.captureExceptions() as caught:
        bare.jobs.start("Work", lambda _: 1 / 0, print)
        settle(bare)
    assert [kind for kind, _, _ in caught] == [ZeroDivisionError]


def test_what_a_job_was_given_is_freed_on_the_ui_thread(bare, settle):
    freed_in, release = [], threading.Event()

    class Witness:
        def __call__(self, _):
            release.wait()

        def __del__(self):
            freed_in.append(threading.current_thread())

    bare.jobs.start("Dropped", Witness(), Witness(), on_progress=Witness(), on_error=Witness()).cancel()
    release.set()
    assert bare.jobs.wait(60)
    bare.jobs.start("Next", lambda _: None, lambda _: None)
    settle(bare)
    assert freed_in == [threading.main_thread()] * 4
