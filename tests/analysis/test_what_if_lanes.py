"""What-if in spare processes, and within one time limit."""

import json
import os
import subprocess
import sys
import threading
from dataclasses import replace

import pytest

import calp_gui
from calp_gui.analysis.what_if import lanes
from calp_gui.analysis.what_if.amounts import Quantity
from calp_gui.analysis.what_if.catalogue import all_findings, findings_of
from calp_gui.analysis.what_if.sinks import with_sink
from calp_gui.analysis.what_if.study import Study
from calp_gui.analysis.what_if.sweep import Sweep
from calp_gui.analysis.workers import Spare
from calp_gui.cli.main import main
from calp_gui.solver.options import Options
from tests.support import DATA, bench

INSTANCE = bench("geant-polynomial")
VARIED = Sweep(Quantity("link", 0), 0, 50)


@pytest.fixture(scope="module")
def study():
    return Study(INSTANCE, calp_gui.solve(INSTANCE), Options())


@pytest.fixture
def spare(monkeypatch):
    """One that is ready, and whose answers are noted."""
    monkeypatch.setattr(lanes, "has_spares", lambda: True)
    monkeypatch.setattr(lanes, "CORES", 2)
    one = Spare.take() or Spare()
    while not one.is_ready():
        pass
    one.put_back()
    one.answers, call = [], one.call
    monkeypatch.setattr(one, "call", lambda *given: one.answers.append(call(*given)) or one.answers[-1])
    return one


@pytest.mark.parametrize("kind", ["failures", "upgrades", "sweep", "sinks"])
def test_a_spare_process_finds_the_same(kind, study, spare, monkeypatch):
    together = findings_of(study, kind, VARIED).rows
    assert any(spare.answers)
    monkeypatch.setattr(lanes, "CORES", 1)
    assert together == findings_of(study, kind, VARIED).rows


def wait_for_stop(stop):
    return stop.wait(60)


def test_stop_reaches_a_spare_process(spare):
    (stop := threading.Event()).set()
    assert spare.call(lanes.pickle.dumps(wait_for_stop), (), stop) is True


def die_elsewhere(solution):
    return os._exit(1) if lanes.multiprocessing.parent_process() else solution.rate


def test_no_case_is_lost_when_a_spare_process_dies(study, spare):
    nodes = list(INSTANCE.node)
    assert [node for node, _ in study.solve_each(nodes, with_sink, die_elsewhere)] == nodes
    spare._process.join(60)
    assert spare._process.exitcode == 1


def test_a_script_without_a_guard_runs_once(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import sys, calp_gui\n"
        "from calp_gui.analysis.what_if import lanes\n"
        "lanes.CORES, lanes.are_compiled = 2, lambda: True\n"
        "print('began')\n"
        "spare = lanes.Spare()\n"
        "while not spare.is_ready(): pass\n"
        "spare.put_back()\n"
        "print(calp_gui.what_if(calp_gui.load(sys.argv[1])).complete)\n"
    )
    command = [sys.executable, script, DATA / "bench" / "geant-polynomial.calp"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("began\nTrue\n", "")


def test_when_time_is_up_every_case_is_listed_with_true_bounds(study):
    kinds = ["failures", "upgrades", "sinks"]
    late = all_findings(study, kinds, spent=study.options.time_limit)
    for cut, whole in zip(late, all_findings(study, kinds), strict=True):
        true = {(row.changed, row.whole): row.outcome.rate for row in whole.rows}
        assert whole.complete and not cut.complete and len(cut.rows) == cut.cases
        assert cut.conclusion.startswith("Only ")
        for row in cut.rows:
            rate, outcome = true[row.changed, row.whole], row.outcome
            assert outcome.rate <= rate * (1 + 2e-6) and rate <= (outcome.upper_bound or rate) * (1 + 2e-6)
            assert outcome.proven != row.is_unsolved
        assert cut.table()[-1][2] == "not solved"
    assert any(0 < row.outcome.rate < study.base.rate for row in late[0].rows if row.is_unsolved)


def test_no_case_gets_more_time_than_is_left(study):
    within = replace(study, options=Options(time_limit=1000)).within(200)
    assert 100 <= within.share_of_time(50) < within.share_of_time(1) < 200


def test_the_command_and_python_say_that_time_ran_out(capsys):
    path = DATA / "bench" / "geant-polynomial.calp"
    assert main(["what-if", str(path), "--json", "--time-limit", "1e-9"]) == 0
    printed = capsys.readouterr()
    assert not json.loads(printed.out)["complete"] and "raise --time-limit" in printed.err
    assert not calp_gui.what_if(INSTANCE, time_limit=1e-9).complete
