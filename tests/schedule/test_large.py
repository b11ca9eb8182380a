"""Size, time limit, Stop and progress. The limits are scaled down, so that small cases meet them."""

import json
import random
import threading
from dataclasses import replace

import pytest

import calp_gui
from calp_gui.analysis import deadlines
from calp_gui.analysis.deadlines import find_schedule, schedule_answer
from calp_gui.analysis.searches import Searches
from calp_gui.cli.main import main
from calp_gui.formats.schedule.exports import BY_ENDING, as_json
from calp_gui.model.errors import InputError
from calp_gui.report.need import need_lines
from calp_gui.schedule import file_size, finishing, watch, wording
from calp_gui.schedule.file_size import FileSize
from calp_gui.schedule.options import ScheduleOptions
from calp_gui.schedule.thinning import thinned
from calp_gui.schedule.watch import Watch
from calp_gui.solver.options import Options
from tests.analysis.test_deadlines import with_hardware
from tests.schedule.examples import parallel_links
from tests.support import DATA, bench, random_instance

NO_TIME = 1e-9


@pytest.fixture
def largest(monkeypatch):
    def limit(size):
        for module in (file_size, finishing):
            monkeypatch.setattr(module, "LARGEST_FILE", size)

    return limit


@pytest.fixture
def verified(tmp_path, capsys):
    """The file of a schedule, after `calp verify` has accepted it with its figures and its listed result."""

    def verify(finished):
        calp_gui.save(finished.instance, given := tmp_path / "given.calp")
        (written := tmp_path / "schedule.json").write_bytes(as_json(finished))
        assert main(["verify", str(given), str(written)]) == 0, capsys.readouterr()
        return json.loads(written.read_bytes())

    return verify


@pytest.fixture(scope="module")
def solved():
    return (instance := bench("germany50-sum16")), calp_gui.solve(instance)


@pytest.fixture(scope="module")
def timed():
    return (instance := calp_gui.load(DATA / "latency" / "geant-sum6-tight.calp")), calp_gui.solve(instance)


def stopped():
    (stop := threading.Event()).set()
    return stop


def test_batches_come_before_any_loss(solved, largest, verified):
    largest(400_000)
    finished = schedule_answer(*solved, ScheduleOptions(form="same-embeddings"))
    assert 150_000 < len(as_json(finished)) <= 400_000
    assert verified(finished)["loss"] <= 0.001 and max(finished.arrays.count) > 1


@pytest.mark.parametrize("form", ["shortest", "same-embeddings", "compact"])
def test_every_file_keeps_its_size_by_fewer_embeddings_and_states_the_loss(solved, largest, verified, form):
    largest(35_000)
    finished = schedule_answer(*solved, ScheduleOptions(form=form))
    assert all(len(write(finished)) <= 45_000 for ending, write in BY_ENDING.items() if ending != ".py")
    file = verified(finished)
    assert file["rechosen_result"] is None and 0.001 < file["loss"] < 0.5
    for event in finished.schedule.events:
        assert event.step in solved[1].embeddings[event.embedding].steps
    assert "lost to file size" in wording.loss_text(finished)
    assert f"uses {len({e['embedding'] for e in file['events']})} of" in wording.shortcut_text(finished)


def test_other_embeddings_are_taken_only_if_their_list_fits_too(solved, largest):
    largest(size := 1.1 * sum(FileSize(solved[1].embeddings, listed=False).alone))
    finished = schedule_answer(*solved, ScheduleOptions())
    assert len(as_json(finished)) <= 1.1 * size and finished.loss <= 0.001


def test_a_rate_that_is_asked_for_is_kept_whatever_the_size(solved, largest, verified):
    largest(30_000)
    rate = 0.97 * solved[1].rate
    assert verified(schedule_answer(*solved, ScheduleOptions(rate=rate)))["rate"] == pytest.approx(rate)


def test_a_schedule_in_time_keeps_its_size_with_its_list(timed, largest, verified):
    largest(12_000)
    finished = schedule_answer(*timed, ScheduleOptions())
    assert verified(finished)["steady_latency"] <= timed[0].limits.latency * (1 + 1e-8)
    assert sum(FileSize(finished.solution.embeddings, finished.rechosen).alone) <= 12_000


def test_the_embeddings_that_are_missed_least_go():
    instance, plan = parallel_links(5, 1, 3, 2)
    fewer, numbers = thinned(instance, plan, [10] * 4, 25, 0.0)
    assert numbers == [0, 2] and (fewer.rate, fewer.status) == (pytest.approx(8), "bounded")
    assert thinned(instance, plan, [10] * 4, 25, 9.0)[1] == [0, 2, 3]
    assert thinned(instance, plan, [10] * 4, 1, 0.0)[1] == [0]
    assert len(thinned(*parallel_links(*range(1, 60)), [1] * 59, 5, 0.0)[1]) == 5


@pytest.mark.parametrize("case", [*range(16), "line6-two-hop", "triangle-one-radio"])
def test_fewer_embeddings_hold_on_channels_and_switches(largest, verified, tmp_path, case):
    if isinstance(case, str):
        instance = calp_gui.load(DATA / "hardware" / f"{case}.calp")
    else:
        instance = with_hardware(random_instance(case, nodes=6, extra_links=8), random.Random(case))
    if not (answer := calp_gui.solve(instance)).embeddings:
        pytest.skip("no rate")
    sizes = FileSize(answer.embeddings, listed=False).alone
    fewer, _ = thinned(instance, answer, sizes, sum(sizes) / 2, 0.0)
    calp_gui.save(instance, given := tmp_path / "given.calp")
    calp_gui.save(fewer, result := tmp_path / "result.json")
    assert main(["verify", str(given), str(result)]) == 0
    largest(sum(sizes) / 2)
    finished = schedule_answer(instance, answer, ScheduleOptions())
    assert verified(finished)["rate"] > 0 and sum(map(bool, finished.rates)) <= max(len(sizes) - 1, 1)


@pytest.mark.parametrize(
    ("limit", "stop", "ending"), [(NO_TIME, None, "time limit"), (60, stopped(), "stopped")]
)
def test_without_time_there_is_a_smaller_schedule_that_says_so(
    solved, monkeypatch, verified, limit, stop, ending
):
    monkeypatch.setattr(file_size, "_ALWAYS_TIME_FOR", 35_000)
    monkeypatch.setattr(watch, "_GRACE", -1)
    finished = schedule_answer(*solved, ScheduleOptions(time_limit=limit), stop)
    assert finished.ending == ending and verified(finished)["loss"] > 0.001
    assert wording.loss_text(finished).endswith("% lost")
    assert "a better schedule may exist" in wording.shortcut_text(finished)


def test_a_stop_on_the_way_makes_the_rest_small(solved, largest, monkeypatch, verified):
    largest(60_000)
    monkeypatch.setattr(file_size, "_ALWAYS_TIME_FOR", 15_000)
    stop = threading.Event()
    finished = schedule_answer(*solved, ScheduleOptions(), Watch(60, stop, lambda _: stop.set()))
    assert finished.ending == "stopped" and len({e["embedding"] for e in verified(finished)["events"]}) == 1


def test_without_time_a_deadline_is_still_kept(timed, monkeypatch, verified):
    monkeypatch.setattr(watch, "_GRACE", -1)
    finished = schedule_answer(*timed, ScheduleOptions(time_limit=NO_TIME))
    assert finished.ending == "time limit"
    assert verified(finished)["steady_latency"] <= timed[0].limits.latency * (1 + 1e-8)
    (line,) = need_lines(*timed, Options(time_limit=NO_TIME))
    assert "The time limit cut the work short" in line.text


def test_a_rate_that_there_was_no_time_to_find_is_not_called_impossible(timed):
    outcome = find_schedule(*timed, ScheduleOptions(rate=0.999 * timed[1].rate, time_limit=NO_TIME))
    assert (outcome.verdict, outcome.reason) == ("not found", "the time limit ended the search")


def test_python_takes_a_time_limit(solved, monkeypatch):
    monkeypatch.setattr(file_size, "_ALWAYS_TIME_FOR", 35_000)
    assert calp_gui.build_schedule(*solved, time_limit=NO_TIME).loss > 0.001
    for wrong in (0, "soon"):
        with pytest.raises(InputError, match=r"time.limit"):
            calp_gui.build_schedule(*solved, time_limit=wrong)


def test_progress_names_each_stage(solved):
    said = []
    finished = schedule_answer(*solved, ScheduleOptions(), Watch(show=said.append))
    assert [line.split()[0] for line in said] == ["Looking", "Timing", "Checking"] and finished.ending is None


def test_who_waits_for_a_search_hears_its_progress_and_gets_its_end_on_stop(solved, monkeypatch):
    monkeypatch.setattr(watch, "_GRACE", -1)
    searches, stop, begun, heard = Searches(), threading.Event(), threading.Event(), threading.Event()
    own = Watch(stop=stop)

    def search():
        own.say("halfway")
        stop.set()
        begun.set()
        assert heard.wait(30)
        return "best so far"

    (first := threading.Thread(target=searches.once, args=(solved[1], 0, own, search))).start()
    assert begun.wait(30)
    waiting = Watch(stop=stop, show=lambda _: heard.set())
    assert searches.once(solved[1], 0, waiting, lambda: "again") == "best so far"
    assert waiting.doing == "halfway"
    first.join()


def test_a_search_is_shared_unless_it_was_stopped(timed, monkeypatch):
    begun, search, searches = [], deadlines._Search, Searches()
    monkeypatch.setattr(deadlines, "_Search", lambda *given: begun.append(given) or search(*given))
    assert schedule_answer(*timed, ScheduleOptions(), stopped(), searches).ending == "stopped"
    headline = threading.Thread(target=lambda: list(need_lines(*timed, Options(), None, searches)))
    headline.start()
    assert schedule_answer(*timed, ScheduleOptions(), None, searches).ending is None
    headline.join()
    assert len(begun) == 2
    schedule_answer(timed[0], replace(timed[1]), ScheduleOptions(), stopped(), searches)
    assert len(begun) == 3
