"""Every what-if figure equals a fresh solve, whatever shortcut or warm start produced it."""

import math
import random
import threading
import time
from dataclasses import replace

import pytest

from calp_gui.analysis.alternatives import gain_text, raw_data_outcome
from calp_gui.analysis.what_if import study as study_module
from calp_gui.analysis.what_if.amounts import Quantity, amounts, doubled, with_amounts
from calp_gui.analysis.what_if.catalogue import findings_of
from calp_gui.analysis.what_if.failures import failures
from calp_gui.analysis.what_if.findings import Findings
from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.sinks import best_sink, with_sink
from calp_gui.analysis.what_if.study import Study
from calp_gui.analysis.what_if.sweep import Sweep, sweep
from calp_gui.analysis.what_if.upgrades import upgrades
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Function, Instance, Link, Node, Output, Ref
from calp_gui.model.layout.overview import overview
from calp_gui.model.layout.positions import force_directed
from calp_gui.model.templates.gpu_servers import gpu_servers
from calp_gui.solver.api import solve_with
from calp_gui.solver.options import Options
from tests.support import known, random_instance

CASES = [
    pytest.param(known("two-routes"), False, id="two-routes"),
    pytest.param(known("unpack-twice"), True, id="unpack-twice-restricted"),
    *(pytest.param(random_instance(seed), seed % 4 == 0, id=f"random{seed}") for seed in range(12)),
]


def study_of(instance, restricted=False):
    options = Options(restricted=restricted)
    return Study(instance, solve_with(instance, options), options)


def fresh(study, changed):
    rate = solve_with(changed, replace(study.options, tidy=False)).rate
    return pytest.approx(math.inf if rate is None else rate, rel=3e-6)


def collected(kind, study, analysis):
    return Findings(kind, study.instance, study.before, analysis.cases, tuple(analysis.findings))


def link_failures(study):
    return [row for row in failures(study).findings if row.changed[0].kind == "link"]


def relay(*links, size=1.0):
    """One value that travels from s to t."""
    names = dict.fromkeys(name for link in links for name in link[:2])
    return Instance(
        tuple(map(Node, names)),
        tuple(Link(*link) for link in links),
        (Function("x", size=size, at=("s",)),),
        (Output("x", "t"),),
    )


@pytest.mark.parametrize(("instance", "restricted"), CASES)
def test_each_failure_equals_a_solve_without_the_link(instance, restricted):
    study = study_of(instance, restricted)
    rows = sorted(link_failures(study), key=lambda row: row.refs)
    assert [row.refs for row in rows] == [(Ref("link", n),) for n in range(len(instance.links))]
    for n, row in enumerate(rows):
        without = replace(instance, links=instance.links[:n] + instance.links[n + 1 :])
        assert row.outcome.proven
        assert row.outcome.rate == fresh(study, without)


@pytest.mark.parametrize(("instance", "restricted"), CASES)
def test_upgrades_equal_fresh_solves_and_those_left_out_gain_nothing(instance, restricted):
    study = study_of(instance, restricted)
    rates = {(ref,): study.before.rate for ref in amounts(instance) if ref.kind != "function"}
    rates.update({row.changed: row.outcome.rate for row in upgrades(study).findings})
    for refs, rate in rates.items():
        assert rate == fresh(study, doubled(instance, refs))


@pytest.mark.parametrize(
    "ref", [Quantity("link", 0), Quantity("node", "left"), Quantity("function", "packed")]
)
def test_each_point_of_a_sweep_equals_a_fresh_solve(ref):
    instance = known("unpack-twice")
    instance = replace(instance, nodes=(Node("left", compute=5), Node("right")))
    study = study_of(instance)
    rows = sorted(sweep(study, Sweep(ref, 0, 9)).findings, key=lambda row: row.amount)
    assert {0, 9, amounts(instance)[ref]} <= {row.amount for row in rows}
    assert rows[0].outcome.rate != rows[-1].outcome.rate
    for row in rows[::3]:
        assert row.outcome.rate == fresh(study, with_amounts(instance, {ref: row.amount}))


def test_each_sink_equals_a_fresh_solve():
    study = study_of(known("two-routes"))
    (output,) = study.instance.outputs
    rates = {row.refs[0].key: row.outcome.rate for row in best_sink(study).findings}
    assert rates == {
        node: fresh(study, replace(study.instance, outputs=(Output(output.function, node),)))
        for node in study.instance.node
    }


def test_raw_data_is_every_function_pinned_to_the_sink():
    # The sources "packed" and "a", of sizes 1 and 8, cross a link of capacity 6.
    assert raw_data_outcome(study_of(known("unpack-twice"))).rate == pytest.approx(6 / 9)


@pytest.mark.parametrize("ask", [best_sink, raw_data_outcome])
def test_questions_about_the_sink_need_a_single_one(ask):
    with pytest.raises(InputError, match="no single sink"):
        ask(study_of(known("butterfly-multicast")))


def test_a_link_without_sends_needs_no_solve(monkeypatch):
    study = study_of(relay(("s", "t", 2), ("t", "u", 1), ("u", "v", 1)))
    solved = []
    monkeypatch.setattr(
        study_module, "solve_with", lambda *args, **keys: solved.append(args) or solve_with(*args, **keys)
    )
    assert [row.outcome.rate for row in link_failures(study)] == pytest.approx([2, 2, 0])
    assert len(solved) == 1


def test_a_value_of_size_zero_still_needs_its_link():
    study = study_of(relay(("s", "t", 1), ("t", "u", 1), size=0))
    found = collected("failures", study, failures(study))
    assert [found.cells(row) for row in found.ranked] == [
        ("s–t", "0", "lower"),
        ("t–u", "unbounded", "no change"),
        ("node u", "unbounded", "no change"),
    ]


def test_tied_bottlenecks_help_only_together():
    study = study_of(relay(("s", "m", 1), ("m", "t", 1)))
    found = collected("upgrades", study, upgrades(study))
    assert found.conclusion.startswith("No single upgrade helps")
    assert set(found.joint.refs) == {Ref("link", 0), Ref("link", 1)}
    assert found.joint.outcome.rate == pytest.approx(2)


def test_a_priced_link_is_tried_even_if_the_proven_rate_leaves_it_short_of_full():
    study = study_of(relay(("s", "t", 98), ("s", "t", 2)))
    wide, narrow = study.base.links
    almost = replace(study.base, links=(wide, replace(narrow, load=narrow.load * (1 - 2e-5))))
    rates = [row.outcome.rate for row in upgrades(replace(study, base=almost)).findings]
    assert rates == pytest.approx([198, 102])


def test_an_unbounded_rate_is_no_multiple_of_the_raw_rate():
    text = gain_text(Outcome(math.inf, None, True), Outcome(3.0, 3.0, True), "results/s")
    assert text == "Unbounded, where sending all raw data to the sink gives 3 results/s."


def test_stop_ends_an_analysis_without_a_conclusion():
    study = study_of(known("two-routes"))
    analysis = best_sink(study)
    first = next(analysis.findings)
    study.stop.set()
    found = Findings("sinks", study.instance, study.before, analysis.cases, (first, *analysis.findings))
    assert not found.complete
    assert found.conclusion.startswith("Only ")


def test_a_figure_without_proof_is_marked_and_rounded_outwards():
    proven, open_ended = Outcome(1.0, 1.0, True), Outcome(2 / 3, 0.88881, False)
    assert open_ended.text == "0.6666 to 0.8889"
    assert replace(open_ended, upper_bound=None).text == "at least 0.6666"
    assert open_ended.change_text(proven) == "−33.3% (not proven)"
    assert proven.change_text(open_ended) == "+50% (not proven)"


@pytest.mark.parametrize("kind", ["failures", "upgrades", "sweep", "sinks"])
def test_the_findings_do_not_depend_on_the_cores_or_on_timing(kind, monkeypatch):
    study = study_of(with_sink(random_instance(3, nodes=7, extra_links=9, sources=3), "n1"))
    delays = random.Random(0)

    def found_on(cores):
        monkeypatch.setattr("calp_gui.analysis.what_if.lanes.CORES", cores)
        return findings_of(study, kind, Sweep(Quantity("link", 0), 0, 5)).rows

    def late(*arguments, **keys):
        time.sleep(delays.random() / 100)
        return solve_with(*arguments, **keys)

    alone = found_on(1)
    monkeypatch.setattr(study_module, "solve_with", late)
    assert alone and found_on(5) == alone


def test_cases_run_side_by_side(monkeypatch):
    study, both = study_of(relay(("s", "t", 1), ("s", "t", 2))), threading.Barrier(2, timeout=60)

    def meet(*arguments, **keys):
        both.wait()
        return solve_with(*arguments, **keys)

    monkeypatch.setattr("calp_gui.analysis.what_if.lanes.CORES", 2)
    monkeypatch.setattr(study_module, "solve_with", meet)
    assert [row.outcome.rate for row in link_failures(study)] == pytest.approx([1, 2])


def test_the_groups_that_a_picture_infers_fail_too():
    cluster = gpu_servers("", 4, 8, rails=1, spines=1)
    tangled = replace(
        force_directed(replace(cluster, nodes=tuple(replace(n, group="") for n in cluster.nodes))),
        functions=(Function("x", at=("gpu1.1",)),),
        outputs=(Output("x", "gpu2.1"),),
    )
    rates = {row.whole.name: row.outcome.rate for row in failures(study_of(tangled)).findings if row.whole}
    assert rates.keys() == overview(tangled).groups.keys()
    assert rates["rails"] == 0 < rates["server3"]
