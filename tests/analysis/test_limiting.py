"""What an answer says on channels, the roofline, switches and unlimited nodes."""

from collections import Counter
from dataclasses import replace

import pytest

from calp_gui.analysis.air_time import TAKING_TURNS, channel_uses, slot_time
from calp_gui.analysis.limiting import causes, is_linear, limiting
from calp_gui.analysis.one_shot import as_solution, cheapest_embedding
from calp_gui.analysis.placement import placement
from calp_gui.analysis.unlimited_nodes import can_mend, leaned_on, leaning_text, mended
from calp_gui.analysis.what_if.amounts import amounts, doubled
from calp_gui.analysis.what_if.study import Study
from calp_gui.analysis.what_if.upgrades import upgrades
from calp_gui.cli.summary import summary
from calp_gui.figures.flow.stops import Flow
from calp_gui.formats.result_tables import capacity_table, steps_table
from calp_gui.model.embedding import Embedding, Send, traffic
from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output
from calp_gui.model.rules import validate
from calp_gui.model.solution import Slot
from calp_gui.model.step_words import step_lines, steps_text
from calp_gui.model.timing import critical_path, delay, duration
from calp_gui.model.verification import first_fault
from calp_gui.report.proof import proof_text
from calp_gui.report.verdict import side_figures
from calp_gui.solver.api import solve_with
from calp_gui.solver.options import Options
from tests.results_support import behind_a_router, gpu, hardware, plan
from tests.support import known, tiny_cases_2


def solved(instance):
    return instance, solve_with(instance, Options())


def names(instance):
    return [cause.name for cause in causes(*solved(instance))]


def line(*links):
    """One value along links of these capacities and channels."""
    return Instance(
        tuple(Node(f"n{n}") for n in range(len(links) + 1)),
        tuple(Link(f"n{n}", f"n{n + 1}", c, channels=tuple(on)) for n, (c, on) in enumerate(links)),
        (Function("x", at=("n0",)),),
        (Output("x", f"n{len(links)}"),),
    )


def on_air():
    return [case[0] for case in tiny_cases_2("channels", 3) if case[1]]


def test_a_full_channel_limits_though_none_of_its_links_is_full():
    instance, solution = solved(line((2, "a"), (6, "a"), (4, "b"), (9, "")))
    assert [air.load for air in channel_uses(instance, solution)] == pytest.approx([1, 1.5 / 4])
    assert [(cause.name, len(cause.refs)) for cause in causes(instance, solution)] == [("channel a", 2)]
    assert [use.resource.link for use in limiting(instance, solution) if not use.is_full] in ([0, 1], [1, 0])
    assert capacity_table(instance, solution)[-1][:4] == ["channel b", None, 1, pytest.approx(1.5 / 4)]
    assert "only the dearest set that can send together" in proof_text(instance, solution).evidence


@pytest.mark.parametrize("limits", [Limits(), Limits(embeddings=1)])
def test_the_air_can_be_full_while_no_channel_is(limits):
    instance, solution = solved(replace(hardware("triangle-one-radio"), limits=limits))
    assert [air.load for air in channel_uses(instance, solution)] == pytest.approx([2 / 3] * 3)
    assert [cause.name for cause in causes(instance, solution)] == ["air time across channels"]
    assert TAKING_TURNS in summary("", instance, solution, False)


@pytest.mark.parametrize("limits", [Limits(), Limits(embeddings=1)])
def test_air_with_time_to_spare_is_not_named(limits):
    assert names(replace(line((4, "a"), (4, "ab"), (4, "b"), (1, "")), limits=limits)) == ["n3–n4"]


def test_idle_time_in_the_slots_is_no_air_time():
    instance = line((4, "a"), (2, "a"))
    sends = (Send("x", 0, "n0", "n1"), Send("x", 1, "n1", "n2"))
    solution = plan(instance, Embedding(1.0, (), sends), slots=(Slot(0.4, (0,)), Slot(0.6, (1,))))
    assert slot_time(instance, solution) == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("channels", "rate"), [(("a", "a", "b"), 1), (("a", "b", "c"), 2), (("a", "ab", "b"), 1)]
)
def test_the_cheapest_embedding_alone_sends_on_several_channels_at_once(channels, rate):
    instance = line(*((2, on) for on in channels))
    alone = as_solution(instance, cheapest_embedding(instance, Options()))
    assert alone.rate == pytest.approx(rate)
    assert first_fault(instance, alone) is None


def test_more_of_all_that_is_not_named_leaves_the_rate():
    """If the names missed a cause, the bound would rise with the rest."""
    for instance in on_air():
        solution = solve_with(instance, Options())
        if instance.limits == Limits() and all(node.memory is None for node in instance.nodes):
            named = {ref for cause in causes(instance, solution) for ref in cause.refs}
            sending = {("link", n) for n, use in enumerate(solution.links) if use.load}
            rest = [one for one in amounts(instance) if one.ref in sending - named]
            assert named
            assert solve_with(doubled(instance, rest), Options()).rate == pytest.approx(
                solution.rate, rel=1e-5
            )


def test_upgrades_try_every_link_that_helps():
    for instance in [*on_air()[:8], hardware("triangle-one-radio")]:
        solution = solve_with(instance, Options())
        tried = {row.changed[0] for row in upgrades(Study(instance, solution, Options())).findings}
        for one in amounts(instance).keys() - tried:
            if one.kind == "link":
                rate = solve_with(doubled(instance, [one]), Options()).rate
                assert rate == pytest.approx(solution.rate, rel=1e-5)


def test_the_speed_that_sets_the_work_is_named():
    assert names(gpu()) == ["memory bandwidth at gpu"]
    assert names(gpu(memory_traffic=1)) == ["compute at gpu"]
    assert names(gpu(work_on=(("gpu", 5.0),))) == ["compute at gpu"]
    mixed = replace(gpu(), functions=(*gpu().functions, Function("z", ("y",), work=20)))
    assert names(replace(mixed, outputs=(Output("z", "user"),))) == ["compute and memory bandwidth at gpu"]


def test_copies_through_a_switch_stay_apart():
    instance = Instance(
        (Node("a"), Node("sw", switch=True), Node("b"), Node("c")),
        (Link("a", "sw", 1), Link("sw", "b", 1, "one-way", delay=5), Link("sw", "c", 1, "one-way")),
        (Function("x", at=("a",)), Function("y", ("x",), size=2, at=("a",))),
        (Output("y", "b"), Output("y", "c")),
    )
    instance, solution = solved(instance)
    (embedding,) = solution.embeddings
    assert sorted(steps_text(instance, embedding)[1:]) == ["a sends y to b via sw", "a sends y to c via sw"]
    assert traffic(instance, embedding) == 8
    assert [step.bound_for for step in critical_path(instance, embedding)[1:]] == ["b", "b"]
    flow = Flow(instance, embedding)
    assert sorted((flow.stops[t.end].node, t.via) for t in flow.transfers) == [("b", ("sw",)), ("c", ("sw",))]
    assert placement(instance, solution)[0].functions[0].receivers == {"b": 1, "c": 1}
    header, *rows = steps_table(instance, solution)
    assert sorted(row[header.index("for")] or "" for row in rows) == ["", "b", "b", "c", "c"]


@pytest.mark.parametrize("topic", ["switch", "channels", "kinds", "roofline", "mixed"])
def test_every_send_is_told_once_and_every_proven_rate_has_a_cause(topic):
    for instance in [instance for instance, rate, _ in tiny_cases_2(topic, 3) if rate]:
        solution = solve_with(instance, Options())
        assert causes(instance, solution) or not is_linear(instance)
        assert all(air.load < 1 + 1e-6 for air in channel_uses(instance, solution))
        for embedding in solution.embeddings:
            told = [step for line in step_lines(instance, embedding) for step in line.steps]
            drawn = [hop for t in Flow(instance, embedding).transfers for hops in t.routes for hop in hops]
            assert (Counter(told), Counter(drawn)) == (Counter(embedding.steps), Counter(embedding.sends))
            times = [duration(instance, s) + delay(instance, s) for s in critical_path(instance, embedding)]
            assert sum(times) == pytest.approx(embedding.latency)


def test_switches_are_no_ranks_of_a_collective():
    instance = hardware("allreduce-racks4x4")
    size = instance.needed[0].size
    solution = replace(plan(instance), rate=16 / size)
    assert side_figures(instance, solution)[0].startswith("Allreduce, reached with large buffers: algbw 16")
    assert "busbw 30" in side_figures(instance, solution)[0]


@pytest.mark.parametrize(("name", "is_switch"), [("router", True), ("sw2", True), ("monitor", False)])
def test_the_mend_stops_every_unlimited_node(name, is_switch):
    instance, solution = solved(behind_a_router(name))
    assert leaned_on(instance, solution) == [name]
    assert f"relies on {name} computing without limit" in summary("", instance, solution, False)
    after, solution = solved(validate(mended(instance)))
    assert after.node[name].switch == is_switch
    assert solution.rate == pytest.approx(1)
    assert not leaning_text(after, solution)


def test_a_node_that_alone_may_compute_a_function_is_named_but_not_mended():
    instance, solution = solved(behind_a_router(at=("router", "user")))
    assert leaning_text(instance, solution).endswith("Give it a compute limit.")
    assert not can_mend(instance, solution)


def test_nothing_is_said_without_limited_nodes_or_without_work():
    assert not leaned_on(*solved(known("unpack-twice")))
    instance = behind_a_router()
    free = replace(instance, functions=(instance.functions[0], Function("y", ("x",), work=0, at=("router",))))
    assert not leaned_on(*solved(free))
