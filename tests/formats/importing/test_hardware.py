"""Switches, devices and nodes that only forward, as `calp import` and `from_files` find them."""

import pytest

from calp_gui.cli.main import main
from calp_gui.formats.graphs.values.node_types import switch_names, switch_types
from calp_gui.formats.instance_file import load

LINKS = "from,to,capacity\na,hub,1\nb,hub,1\n"
GPUS = "GPU0 GPU1\nGPU0 X NV4\nGPU1 NV4 X\n"


@pytest.fixture
def run(tmp_path, capsys):
    """Gives the instance, or None, and all that was said. Keywords are options with a file's text."""

    def run(*options, network=LINKS, **files):
        words = []
        for option, text in {"network": network, **files}.items():
            (tmp_path / option).write_text(text, "utf-8")
            words += [f"--{option}", str(tmp_path / option)]
        status = main(["import", *words, *options, "-o", str(tmp_path / "out.calp"), "--force"])
        assert status in (0, 2)
        return None if status else load(tmp_path / "out.calp"), capsys.readouterr().err

    return run


def switches(instance):
    return [node.id for node in instance.nodes if node.switch]


@pytest.mark.parametrize(
    "nodes",
    [
        "name,type\na,host\nhub,switch\n",
        "Name;Role;Rack\na;Server;r1\nhub;Access Switch;r1\n",
        "host,kind\nhub,Router\n",
        "name,switch\na,no\nb,\nhub,yes\n",
        "host,compute,switch\na,2,FALSE\nb,2,FALSE\nhub,0,TRUE\n",
        "switch,host\nno,a\nyes,hub\n",
        "id,device\na,A40\nhub,switch\n",
        "node,role,memory\na,gpu,8 GB\nhub,spine,4 GB\n",
    ],
)
def test_a_table_of_nodes_marks_its_switches(run, nodes):
    assert switches(run(nodes=nodes)[0]) == ["hub"]


@pytest.mark.parametrize(
    "network",
    [
        'graph { a -- hub [capacity=1]; b -- hub [capacity=1]; hub [type="switch"] }',
        "from,to,capacity,to type\na,hub,1,switch\nb,hub,1,switch\n",
        '{"nodes": [{"id": "a"}, {"id": "hub", "role": "router"}], '
        '"links": [{"source": "a", "target": "hub", "capacity": 1}]}',
    ],
)
def test_a_graph_marks_its_switches_and_says_why(run, network):
    instance, notes = run(network=network)
    assert switches(instance) == ["hub"] and "Taken for switches by their" in notes
    assert not switches(run("--no-switches", network=network)[0])


def test_only_plain_words_count():
    plain = {
        "Switch 3",
        "core-switch",
        "sw1",
        "spine2",
        "leaf01a",
        "ToR3",
        "NVSwitch0",
        "PCIe switch 0",
        "router",
    }
    assert (
        switch_names(plain | {"leaf1-gpu0", "Ipswich", "switchboard", "core1", "s1", "light switch"}) == plain
    )
    assert not switch_names({"leaf1", "TOR", "SW", "NW"})
    assert switch_types({"L2 switch", "P4 switch", "programmable switch", "leaf", "edge"}) == {"L2 switch"}
    assert switch_types({"core", "aggregation", "edge", "host"}) == {"core", "aggregation", "edge"}


def test_what_a_file_states_comes_before_a_name(run):
    network = "host,switch,capacity\na,sw1,1\nb,sw2,1\nsw1,sw2,1\nrouter,sw2,1\n"
    assert switches(run(network=network)[0]) == ["sw1", "sw2"]
    for nodes in ("name,compute\nsw1,5\n", "name,switch\nsw1,no\n", "name,type\nsw1,server\nsw2,switch\n"):
        assert switches(run(network=network, nodes=nodes)[0]) == ["sw2"]


@pytest.mark.parametrize("header", ["host,switch", "switch,host", "node,switch"])
def test_hosts_and_their_switches_are_still_a_list_of_links(run, header):
    instance, _ = run("--default-capacity", "1", network=f"{header}\na,p\nb,p\nc,q\np,q\n")
    assert len(instance.links) == 4


def test_a_network_of_routers_alone_keeps_places_for_data(run):
    instance, notes = run(network="graph { node [type=router]; a -- b [capacity=1] }")
    assert not switches(instance) and "Every node" in notes


def test_nothing_is_placed_at_a_switch(run):
    network, formula = LINKS.replace("hub", "router"), ("--formula", "f = x + y")
    for wish in (("--place", "x=router"), ("--sink", "router"), ("--place", "*=r*")):
        instance, said = run(*formula, *wish, network=network)
        assert instance is None and '"router" is a switch' in said and "--no-switches" in said
    assert run(*formula, "--place", "x=*", "--place-rest", network=network)[0].function["x"].at == ("a", "b")
    instance, notes = run(network=network, computation="digraph { x [at=router]; x -> f }")
    assert (
        instance.function["x"].at is None
        and 'switches, so nothing is placed at them any more: "router"' in notes
    )


def test_a_node_without_a_limit_beside_limited_ones_only_forwards(run, tmp_path):
    def computes(*options, **files):
        return {node.id: node.compute for node in run(*options, **files)[0].nodes}

    nodes = "name,compute\na,4\nb,unlimited\n"
    assert computes(nodes=nodes) == {"a": 4, "hub": 0, "b": None}
    assert computes("--default-compute", "unlimited", nodes=nodes) == {"a": 4, "hub": None, "b": None}
    assert computes(network=(tmp_path / "out.calp").read_text()) == {"a": 4, "hub": None, "b": None}
    assert computes("--default-compute", "2", nodes="name,compute,type\na,4,\nhub,,switch\n")["b"] == 2
    assert computes(nodes="name,compute\nhub,0\n") == {"a": None, "hub": 0, "b": None}


def test_a_column_of_devices_fills_in_what_a_row_leaves_blank(run):
    instance, notes = run(nodes="name,device,memory (GB)\na,NVIDIA GeForce RTX 4090,\nb,RTX 4090,10\nhub,,\n")
    a, hub, b = instance.nodes
    assert (a.compute, a.memory, a.memory_bandwidth, a.kind) == (132.2e12, 24.48e9, 907.2e9, "RTX 4090")
    assert (b.compute, b.memory, hub.compute) == (a.compute, 10e9, 0) and "own memory came first" in notes
    assert dict(instance.units) == {"work": "FLOP", "memory": "B", "time": "s"}


def test_device_may_still_name_the_rows_or_be_something_else(run):
    assert run(nodes="device,compute\na,3\n")[0].node["a"].compute == 3
    instance, notes = run(network='graph { a [device="ISR 4331"]; a -- b [capacity=1] }')
    assert instance.node["a"].compute is None and '"device" was not read' in notes


def test_kinds_and_the_roofline_are_read_and_converted(run):
    instance, _ = run(
        nodes="name,kind,MEMORY BANDWIDTH (GB/S),TFLOPS\na,gpu,900,80\n",
        computation="name,inputs,work (GFLOP),memory traffic (MB)\nx,,,\nf,x,2,450\n",
    )
    a = instance.node["a"]
    assert (a.kind, instance.unit("memory"), a.memory_bandwidth) == ("gpu", "B", 9e11)
    assert instance.function["f"].work_at(a) / a.compute == pytest.approx(0.45 / 900)


@pytest.mark.parametrize(
    ("options", "files", "says"),
    [
        (
            (),
            {"nodes": "name,device\na,RTX 4091\n"},
            'line 2: in "device", there is no device "RTX 4091"; the nearest are RTX 4090',
        ),
        (
            (),
            {"nodes": "name,device,compute\na,A40,\nb,,4\n"},
            "--unit compute=TFLOP/s",
        ),
        ((), {"nodes": "name,switch,compute\nhub,yes,4\n"}, 'line 2: "hub" is a switch'),
        ((), {"nodes": "name,memory_bandwidth\na,4\n"}, "needs a compute above 0"),
        (
            (),
            {"nodes": "name,switch,compute\na,maybe,1\nhub,yes,\n"},
            'line 2, "switch": switch must be true or false',
        ),
        ((), {"nodes": "name,device,memory\na,A40,20 gigs\n"}, 'line 2, "memory": "20 gigs"'),
        (("--device", "A40"), {}, "has no GPUs to choose"),
        ((), {"network": GPUS}, "no capacity; name the GPUs with --device"),
        (("--speed", "nvlink=25GB/s"), {"network": GPUS}, "--speed for pcie,"),
        (("--device", "H100"), {"network": GPUS}, "the nearest are H100 SXM, H100 PCIe"),
        ((), {"network": "GPU0 X NV6 NV6\nGPU1 NV6 X NV6\nGPU2 NV6 NV6 X\n"}, "--nvlink switch"),
    ],
)
def test_what_cannot_be_is_refused_with_the_way_out(run, options, files, says):
    instance, said = run(*options, **files)
    assert instance is None and says in said


def test_the_device_applies_to_the_network_wherever_it_stands(run):
    instance, _ = run("--device", "a40", network=GPUS, computation="digraph { x -> f }")
    assert instance.node["GPU1"].kind == "A40" and instance.links[0].capacity == 8 * 45e9
