"""Files with the keys of version 3. Never change them: every later version must still read them whole."""

import json

import pytest

from calp_gui import Limits, Link, Node, load, solve
from calp_gui.cli.main import main
from calp_gui.formats import instance_file, result_file
from calp_gui.formats.recovery_file import read_recovery
from calp_gui.formats.schedule import json_file as schedule_file
from tests.support import DATA

FOLDER = DATA / "v3"
NAMES = ["every-key", "pipeline"]


def document(name):
    return json.loads((FOLDER / name).read_text(encoding="utf-8"))


def test_the_new_keys_have_their_meaning():
    instance = load(FOLDER / "every-key.calp")
    assert (instance.required_rate, instance.batch) == (1, 100)
    assert (instance.node["switch"].switch, instance.node["camera"].group) == (True, "Hütte")
    assert instance.node["gpu"] == Node(
        "gpu", compute=40, memory=4, cost=2.5, kind="gpu", memory_bandwidth=16, increment=20
    )
    assert instance.links[0].channels == ("air",)
    assert instance.links[2] == Link("gpu", "switch", 6, "duplex", delay=0.25, increment=3)
    assert instance.function["detect"].memory_traffic == 4
    assert dict(instance.function["alert"].work_on) == {"gpu": 4}
    assert load(FOLDER / "pipeline.calp").limits == Limits(pipeline=True)
    assert read_recovery(FOLDER / "recovery.json").instance == instance


@pytest.mark.parametrize("name", NAMES)
def test_an_instance_and_its_result_read_whole_and_the_rate_is_the_same(name):
    instance, stored = load(FOLDER / f"{name}.calp"), document(f"{name}.result.json")
    assert instance_file.to_document(instance) == document(f"{name}.calp")
    assert result_file.to_document(result_file.from_document(stored)).items() >= stored.items()
    assert solve(instance).rate == pytest.approx(stored["rate"], rel=1e-6)


def test_the_schedule_reads_whole():
    stored = document("every-key.schedule.json")
    goals = [getattr(event.step, "bound_for", None) for event in schedule_file.from_document(stored).events]
    assert any(goals) and goals == [event.get("for") for event in stored["events"]]


@pytest.mark.parametrize("name", ["every-key.result", "every-key.schedule", "pipeline.result"])
def test_the_answers_still_verify(name):
    assert main(["verify", str(FOLDER / f"{name.partition('.')[0]}.calp"), str(FOLDER / f"{name}.json")]) == 0
