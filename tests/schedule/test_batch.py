import json
import runpy
from dataclasses import replace

import pytest

import calp_gui
from calp_gui import InputError
from calp_gui.cli.main import main
from calp_gui.formats import instance_file
from calp_gui.model.changes import changes
from tests.support import DATA, known, random_instance, reference


def by_symbols(instance, schedule):
    """The time of the batch, from every one of its symbols in turn."""
    outputs = {(output.function, output.at) for output in instance.outputs}
    starts, ends = [], []
    for k in range(instance.batch):
        lap, symbol = divmod(k, schedule.results_per_period)
        for event in (e for e in schedule.events if e.first <= symbol < e.first + e.count):
            each = (event.end - event.start) / event.count
            starts.append(event.start + lap * schedule.period + (symbol - event.first) * each)
            if (event.function, event.at or event.target) in outputs and event.part is None:
                ends.append(starts[-1] + each + (0 if event.at else instance.links[event.link].delay))
    return max(ends) - min(starts)


@pytest.mark.parametrize("compact", [False, True])
@pytest.mark.parametrize("seed", [0, 2, 3, 4, 5])
def test_the_batch_time_is_that_of_its_symbols(seed, compact):
    instance = random_instance(seed, nodes=5, extra_links=4)
    links = (replace(link, delay=(seed + number) % 3 * 0.7) for number, link in enumerate(instance.links))
    instance = replace(instance, links=tuple(links))
    result = calp_gui.solve(instance)
    for batch in (1, 2, 7, 40):
        batched = replace(instance, batch=batch)
        schedule = calp_gui.build_schedule(batched, result, compact=compact, tolerance=0.02)
        assert schedule.batch_time == pytest.approx(by_symbols(batched, schedule))


def test_a_huge_batch_takes_as_long_as_the_rate_says():
    instance = replace(known("two-routes"), batch=10**15)
    assert calp_gui.build_schedule(instance, calp_gui.solve(instance)).batch_time == pytest.approx(1e15 / 1.5)


@pytest.fixture
def written(tmp_path):
    paths = tmp_path / "job.calp", tmp_path / "schedule.json"
    calp_gui.save(replace(known("two-routes"), batch=10_000), paths[0])
    assert main(["schedule", str(paths[0]), "-o", str(paths[1])]) == 0
    return paths


def test_verify_works_the_batch_time_out_again(written, capsys):
    instance, path = written
    assert main(["verify", str(instance), str(path)]) == 0
    assert "A batch of 10,000 takes 666" in capsys.readouterr().out
    schedule = json.loads(path.read_text())
    assert schedule["version"] == 3
    assert main(["verify", str(DATA / "known" / "two-routes.calp"), str(path)]) == 1
    path.write_text(json.dumps(schedule | {"batch_time": 0.99 * schedule["batch_time"]}))
    assert main(["verify", str(instance), str(path)]) == 1
    assert "batch_time is" in "".join(capsys.readouterr())


def test_the_reference_checker_agrees(written):
    tool = runpy.run_path(reference("tools", "check.py"))
    instance, schedule = (json.loads(path.read_text()) for path in written)
    assert tool["check_schedule"](tool["Instance"](instance), schedule) > 0


def test_the_summary_says_how_long_the_batch_takes(written, capsys):
    assert main(["solve", str(written[0])]) == 0
    assert "A batch of 10,000 results takes 666" in capsys.readouterr().out


def test_a_batch_is_stored_and_compared_but_changes_no_solve():
    plain = known("two-routes")
    instance = replace(plain, batch=64)
    assert instance_file.loads(instance_file.dumps(instance)) == instance
    assert calp_gui.from_networkx(*calp_gui.to_networkx(instance)).batch == 64
    assert (instance.version, instance.fingerprint) == (3, plain.fingerprint)
    assert [(change.key, change.after) for change in changes(plain, instance)] == [("batch", 64)]
    assert instance_file.from_document(instance_file.to_document(plain) | {"batch": 1e4}).batch == 10_000


@pytest.mark.parametrize("batch", [0, -1, 2.5, 1e30, True, "10"])
def test_a_batch_is_a_count(batch):
    instance = known("two-routes")
    with pytest.raises(InputError, match="batch"):
        instance_file.from_document(instance_file.to_document(instance) | {"batch": batch})
    with pytest.raises(InputError, match="batch"):
        calp_gui.solve(replace(instance, batch=batch))
