"""Delays, memory, sizes and work, under the names and in the units that files give them."""

import json
from dataclasses import replace

import pytest

from calp_gui.formats.graphs.values.speeds import typed_speed
from calp_gui.formats.importing.combine import combine, with_default_compute
from calp_gui.formats.importing.library import known_distances, read_topology
from calp_gui.formats.importing.network import NetworkChoices, build_network
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Limits, Link
from tests.importing_support import computation, network, noted
from tests.support import known


def link(**attributes):
    return network(json.dumps({"links": [{"source": "a", "target": "b", "capacity": "1G"} | attributes]}))


def task(attributes):
    nodes = [{"id": "x"} | attributes, {"id": "f"} | attributes]
    return computation(json.dumps({"nodes": nodes, "links": [{"source": "x", "target": "f"}]}))


@pytest.mark.parametrize(
    "attributes",
    [
        {"delay": "5ms"}, {"Latency (ms)": 5}, {"delay_ms": 5}, {"linkDelayUs": 5000}, {"latency in ms": 5},
        {"delay": 5, "delay_unit": "ms"}, {"opts": {"delay": "5 ms"}}, {"label": "1G, 5 ms"},
    ],
)  # fmt: skip
def test_delays(attributes):
    half = link(**attributes)
    assert half.instance.links[0].delay == 0.005 and noted(half, "The delay of 1 edge")


@pytest.mark.parametrize(
    ("attributes", "key", "value"),
    [
        ({"size": "2 MB"}, "size", 16e6), ({"size_mb": 2}, "size", 16e6), ({"Size [Mbit]": 2}, "size", 2e6),
        ({"sizeInBytes": 2}, "size", 16), ({"bytes": 2}, "size", 16), ({"output (KiB)": 1}, "size", 8192),
        ({"size": "2k"}, "size", 2000), ({"GFLOPs": 3}, "work", 3e9), ({"runtime": "2 min"}, "work", 120),
        ({"mem_gib": 1}, "memory", 2**30), ({"memory": "16G"}, "memory", 16e9),
        ({"any_order": "yes"}, "any_order", True),
    ],
)  # fmt: skip
def test_attributes_of_a_function(attributes, key, value):
    assert getattr(task(attributes).instance.function["f"], key) == value


@pytest.mark.parametrize(
    "attributes",
    [
        {"rtt": 8},
        {"lat": 3},
        {"w": 3},
        {"throughput": "3 Gbps"},
        {"direction": "up"},
        {"delay": "slow"},
    ],
)
def test_what_is_not_read_is_named(attributes):
    half = link(**attributes)
    assert half.instance.links == (Link("a", "b", 1e9),) and noted(
        half, f'"{next(iter(attributes))}"', "ot read"
    )


def test_drawing_attributes_are_no_data_and_need_no_note():
    half = network('graph { a [width=2, fontsize=9]; a -- b [capacity=1, penwidth=3, len=2, color="1 1 1"] }')
    assert len(half.notes) == 1 and not half.distances_from
    assert task({"size": 30, "color": "red"}).instance.function["f"].size == 1


def test_an_amount_that_may_be_bits_or_bytes_is_refused():
    with pytest.raises(InputError, match="MB for bytes or Mbit for bits"):
        task({"size": "2 mb"})


def test_a_workflows_work_data_and_memory_survive():
    tasks = [
        {"name": "make", "runtime": 90, "memory": 2000, "files": [{"link": "output",
        "name": n, "sizeInBytes": 5} for n in "pq"]},
        {"name": "alone", "runtime": 7},
        {"name": "use", "runtime": 3, "memoryInBytes": 64, "files": [{"link": "input", "name": "p",
        "sizeInBytes": 5}]},
    ]  # fmt: skip
    instance = computation(json.dumps({"workflow": {"tasks": tasks}})).instance
    assert sum(f.work for f in instance.needed if f.inputs) == 100
    assert (instance.function["p"].size, instance.function["q"].size) == (40, 40)
    assert (instance.function["make"].memory, instance.function["use"].memory) == (2e6, 64)


def test_halves_in_different_units_are_converted_and_the_kept_one_stays():
    base = replace(known("two-routes"), units=(("size", "MB"), ("time", "ms")), limits=Limits(latency=9.0))
    instance, notes = combine(base, network("from,to,capacity,delay\ns1,t,8 Gbps,2 ms"), None)
    assert (instance.links, instance.units) == ((Link("s1", "t", 1, delay=2),), base.units)
    assert instance.limits == base.limits and any('from "bit" to "MB"' in note for note in notes)
    instance, _ = combine(instance, None, computation("from,to,size (kB)\nx,f,500"))
    assert instance.function["x"].size == 0.5


def test_a_default_capacity_is_converted_to_the_files_unit():
    text = "?SNDlib\nMETA (\n unit = MBITPERSEC\n)\nNODES (\n a\n b\n)\nLINKS (\n L ( a b ) 0 0 0 0 ( )\n)\n"
    assert network(text, default_capacity=typed_speed("2 Gbps")).instance.links[0].capacity == 2000


def test_a_default_compute_limit_takes_the_unit_of_the_work_and_spares_forwarders():
    halves = network("from,to,capacity,to compute\na,b,1,0"), computation("from,to,work (GFLOP)\nx,f,1")
    instance, _ = with_default_compute(combine(Instance(), *halves)[0], "2 TFLOP/s")
    assert [node.compute for node in instance.nodes] == [2e12, 0]
    with pytest.raises(InputError, match="cannot be converted"):
        with_default_compute(instance, "2 GHz")


def test_a_table_of_nodes_adds_to_the_network():
    base = known("two-routes")
    instance, notes = combine(base, network("name,compute,memory\na,4,16\nelsewhere,1,1"), None)
    assert (instance.links, instance.node["a"].compute, instance.node["a"].memory) == (base.links, 4, 16)
    assert any('"elsewhere"' in note for note in notes)


def test_delays_come_from_lengths_else_coordinates_and_never_replace_the_files():
    text = (
        "from,to,length (m),delay (ms),from lat,from lon,to lat,to lon\n"
        "a,b,2000,,,,,\nb,c,,,0,0,0,9\nc,d,5000,7,,,,\nd,e,,,,,,"
    )
    assert [k.delay for k in network(text).instance.links] == [0, 0, 0.007, 0]
    half = network(text, delays_from_distance=True)
    assert [k.delay for k in half.instance.links] == pytest.approx([1e-5, 0.005, 0.007, 0], rel=1e-3)
    assert noted(half, '"length (m)"', "great circles") and noted(half, "not known", "d–e")


@pytest.mark.parametrize("name", ["atlanta", "india35"])
def test_a_topology_that_is_only_drawn_has_no_distances(name):
    half = build_network(read_topology(name).network, NetworkChoices())
    assert not half.distances_from and known_distances(half.instance) is None


def test_an_edited_topology_of_the_library_is_known_by_its_names():
    half = build_network(read_topology("polska").network, NetworkChoices(delays_from_distance=True))
    edited = replace(half.instance, notes="", links=half.instance.links[:-1])
    title, kilometres = known_distances(edited)
    assert title == "polska" and known_distances(known("two-routes")) is None
    assert [5e-6 * km for km in kilometres.values()] == pytest.approx(
        [k.delay for k in edited.links], rel=0.01
    )


def test_the_size_of_a_last_function_is_data_beside_the_sizes_of_edges():
    f = computation("digraph { f [size=2]; x -> f [size=8] }").instance.function["f"]
    assert (f.size, f.work) == (2, 1)
