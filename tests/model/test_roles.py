"""Computers, forwarders, switches and devices, and the lists that are typed with them."""

import json
from dataclasses import replace

import pytest

from calp_gui import Function, Instance, Link, Node, Output, load, save, to_networkx
from calp_gui.model.any_order import in_any_order
from calp_gui.model.devices import DEVICE_UNITS, find_device
from calp_gui.model.edits import fragments, items
from calp_gui.model.edits.auto_place import place_automatically
from calp_gui.model.edits.fields import DEVICE, FIELDS, Values
from calp_gui.model.edits.pasted import paste_rows
from calp_gui.model.edits.roles import role_of, side_effects
from calp_gui.model.edits.typed import enter
from calp_gui.model.errors import InputError
from calp_gui.model.formula.apply import with_formula
from calp_gui.model.instance import Ref
from calp_gui.model.rules import validate
from tests.importing_support import computation, network, noted

STAR = Instance(
    (Node("a", compute=4.0, memory=8.0, memory_bandwidth=2.0), Node("b"), Node("c"), Node("s", switch=True)),
    tuple(Link(end, "s", 1.0) for end in "abc"),
    (Function("x", at=("b",)), Function("f", ("x",))),
    (Output("f", "c"),),
    units=tuple(DEVICE_UNITS.items()),
)
A, S, F = Ref("node", "a"), Ref("node", "s"), Ref("function", "f")


def typed(instance, ref, **texts):
    return validate(enter(instance, {ref: {f: texts[f.key] for f in FIELDS[ref.kind] if f.key in texts}}))


def test_a_role_is_one_step_and_says_what_else_it_changed():
    switch, forwarder = (typed(STAR, A, switch=role) for role in ("switch", "forwarder"))
    assert switch.node["a"] == Node("a", switch=True)
    assert side_effects(STAR, switch) == "Took compute 4 FLOP/s, memory 8 B and memory bandwidth 2 B/s off a."
    assert forwarder.node["a"] == Node("a", compute=0, memory=8)
    computer = typed(STAR, S, switch="computer")
    assert computer.node["s"] == replace(STAR.node["a"], id="s")
    assert side_effects(STAR, computer).startswith("Gave compute 4 FLOP/s")
    assert typed(switch, A, switch="computer").node["a"] == Node("a")
    assert typed(STAR, S, switch="no", compute="0").node["s"] == Node("s", compute=0)


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (lambda: items.set_role(STAR, [Ref("node", "b")], "switch"), 'move x off "b"'),
        (lambda: typed(STAR, Ref("node", "c"), switch="switch"), 'move the output f off "c"'),
        (lambda: items.place(STAR, Ref("function", "x"), "s", also=True), '"s" is a switch'),
        (lambda: items.place(STAR, F, "s", also=True), '"s" is a switch'),
        (lambda: typed(STAR, F, at="a, s"), '"s" is a switch'),
        (lambda: typed(STAR, F, delivered="s"), '"s" is a switch'),
        (lambda: typed(STAR, Ref("output", 0), at="s"), '"s" is a switch'),
        (lambda: typed(STAR, S, compute="3"), "a switch computes nothing"),
        (lambda: typed(STAR, A, compute="0"), "needs a compute above 0"),
        (lambda: typed(STAR, A, compute=""), "needs a compute above 0"),
        (lambda: typed(STAR, A, switch="forwarder", compute="3"), "forwarder cannot have a compute of 3"),
        (lambda: typed(STAR, A, device="H100"), "H100 SXM"),
        (lambda: typed(STAR, F, work_on="gpu"), "like gpu: 0.1"),
        (lambda: typed(STAR, F, work_on="gpu: 1 cpu: 2"), "like gpu: 0.1"),
        (lambda: typed(STAR, F, work_on='{"gpu": 1, "gpu": 2}'), "repeats"),
        (lambda: typed(STAR, Ref("function", "x"), work_on="gpu: 1"), "a source"),
        (
            lambda: paste_rows(STAR, "link", [["Mode", "Channels"], ["duplex", "air"]], [Ref("link", 0)]),
            "row 2",
        ),
    ],
)
def test_what_would_not_be_valid_is_refused(edit, reason):
    with pytest.raises(InputError, match=reason):
        edit()


def test_nothing_is_placed_at_a_switch_unasked():
    unplaced = with_formula(Instance(STAR.nodes, STAR.links), "s + p + q + r + t")
    assert validate(place_automatically(unplaced)).sink in ("a", "b", "c")
    other = replace(STAR, nodes=tuple(Node(n.id, switch=n.id == "b") for n in STAR.nodes))
    assert fragments.with_network(STAR, other).function["x"].at is None


def test_beside_a_limited_node_a_new_one_only_forwards():
    assert items.add_node(STAR).nodes[-1].compute == 0
    assert items.add_node(Instance((Node("a", compute=0.0),))).nodes[-1].compute is None
    assert paste_rows(STAR, "link", [["a", "new", "1"]]).node["new"].compute == 0
    rows = [["Name", "Compute", "Role"], ["p", "2"], ["q"], ["r", "unlimited"], ["t", "", "computer"]]
    pasted = paste_rows(Instance(), "node", [*rows, ["u", "", "switch"]])
    assert [(n.compute, role_of(n)[0]) for n in pasted.nodes] == [
        (2, "c"), (0, "f"), (None, "c"), (None, "c"), (None, "s"),
    ]  # fmt: skip


def test_a_device_fills_in_its_figures_and_is_known_by_them():
    device, chosen = find_device("RTX 4090"), typed(STAR, S, device="rtx4090")
    figures = {key: getattr(device, key) for key in ("compute", "memory", "memory_bandwidth")}
    assert chosen.node["s"] == Node("s", kind="RTX 4090", **figures)
    assert Values(chosen).text(S, DEVICE) == "RTX 4090"
    assert Values(typed(chosen, S, memory="1 GB")).text(S, DEVICE) == ""
    rows = [["Name", "Device", "Memory"], ["a", "RTX 4090", ""], ["new", "RTX 4090", "1 GB"]]
    assert [paste_rows(STAR, "node", rows).node[n].memory for n in ("a", "new")] == [device.memory, 1e9]


@pytest.mark.parametrize(
    "text",
    [
        "gpu: 0.5, cpu: 2k", "gpu=0,5; cpu=2000", "gpu: 0,5, cpu: 2 kFLOP,", "gpu:1/2,cpu:2e3",
        '{"gpu": 0.5, "cpu": 2000}', "{'gpu': 0.5, 'cpu': '2 kFLOP'}",
    ],
)  # fmt: skip
def test_work_by_kind_as_people_type_it(text):
    assert typed(STAR, F, work_on=text).function["f"].work_on == (("gpu", 0.5), ("cpu", 2000))


@pytest.mark.parametrize("text", ["a, b c", "a;b c;", '["a", "b c"]', "['a', 'b c']", ' "a" , b c '])
def test_channels_as_people_type_them(text):
    assert typed(STAR, Ref("link", 0), channels=text).links[0].channels == ("a", "b c")


def test_lists_in_other_programs_files():
    def link(channels):
        return network(json.dumps({"links": [{"source": "a", "target": "b", "bw": 1, "channels": channels}]}))

    assert link(["air", 6]).instance.links[0].channels == ("air", "6")
    assert not link(40).instance.channels and noted(link(40), "channels")
    nodes = [{"id": "x"}, {"id": "f", "work_on": {"gpu": "2 GFLOP"}}]
    read = computation(json.dumps({"nodes": nodes, "links": [{"source": "x", "target": "f"}]})).instance
    assert read.function["f"].work_on == (("gpu", 2e9),)


def test_python_takes_lists_and_dictionaries(tmp_path):
    def given(channels, work_on):
        functions = [Function("x"), Function("f", ["x"], work_on=work_on)]
        return Instance([Node("a"), Node("b")], [Link("a", "b", 1, channels=channels)], functions)

    for channels in (["air"], "air", {"air"}):
        save(given(channels, {"gpu": 1}), tmp_path / "a.calp")
        read = load(tmp_path / "a.calp")
        assert read.links[0].channels == ("air",)
    wires, steps = to_networkx(read)
    assert (wires.edges["a", "b"]["channels"], steps.nodes["f"]["work_on"]) == (["air"], {"gpu": 1})
    for wrong in (0.1, "gpu", ["gpu"], {"gpu": "fast"}, {"gpu": -1}):
        with pytest.raises(InputError, match="work_on"):
            to_networkx(given([], wrong))


def test_any_order_adds_up_measured_work_and_leaves_steps_that_differ():
    chain = with_formula(Instance(), "a + b + c")
    steps = [Ref("function", f.id) for f in chain.functions if f.inputs]
    alike = items.change(chain, steps, work_on=(("gpu", 0.25),), memory_traffic=3.0)
    [merged] = [f for f in in_any_order(alike).functions if f.inputs]
    assert (merged.work_on, merged.memory_traffic) == ((("gpu", 0.5),), 6)
    assert in_any_order(items.change(alike, steps[:1], work_on=())) is None
