import json
import math
import random

import pytest

from calp_gui.formats.graphs.values.speeds import typed_speed
from calp_gui.formats.importing.combine import laid_out
from calp_gui.model.errors import InputError
from tests.importing_support import capacities, links, modes, names, network, noted


def star(*attributes, **choices):
    """One link from a hub for each set of attributes."""
    edges = [{"source": "hub", "target": f"n{number}", **each} for number, each in enumerate(attributes)]
    return network(json.dumps({"links": edges}), **choices)


def listed(edges, directed=None, **choices):
    rows = [{"source": ends[0], "target": ends[1], "capacity": capacity} for ends, capacity in edges]
    return network(json.dumps({"directed": directed, "links": rows}), **choices)


def nodes(*items, edges=()):
    rows = [{"source": source, "target": target, "capacity": 1} for source, target in edges]
    return network(json.dumps({"nodes": items, "links": rows}))


@pytest.mark.parametrize(
    "name",
    ["capacity", "CAPACITY", "Bandwidth", "speed", "LinkSpeedRaw", "link_capacity", "maxBandwidth", "bw"],
)
def test_an_attribute_named_like_a_capacity_beats_the_label_and_the_weight(name):
    part = star({"weight": 3, "label": "1G", name: 7})
    assert (capacities(part), part.capacity_from) == ([7], (name,))


@pytest.mark.parametrize("name", ["dist", "length", "value", "capacity_cost", "bandwidth used", "caption"])
def test_other_numbers_are_not_capacities(name):
    assert capacities(star({name: 7})) == [None]


@pytest.mark.parametrize(
    "attributes",
    [
        {"Capacity (Mbps)": 2500}, {"capacity_gbps": 2.5}, {"BANDWIDTH [GBPS]": 2.5}, {"speedMbps": 2500},
        {"Gbit/s": 2.5}, {"LinkSpeed": "2.5", "LinkSpeedUnits": "G"}, {"capacity": 2.5, "unit": "Gbps"},
        {"capacity (Mbps)": "2.5 Gbps"}, {"bandwidth_mbit_s": 2500},
    ],
)  # fmt: skip
def test_a_unit_in_the_name_or_beside_the_value_applies(attributes):
    part = star(attributes)
    assert (capacities(part), part.instance.unit("size")) == ([2.5e9], "bit")


def test_labels_fill_gaps_but_weights_do_not():
    assert capacities(star({"capacity": "5G"}, {"label": "1G"}, {"weight": 2})) == [5e9, 1e9, None]


def test_the_weight_is_a_last_resort_with_a_note():
    part = star({"weight": 2, "label": "built in 2007"})
    assert capacities(part) == [2]
    assert noted(part, '"weight"', "taken")


def test_a_label_that_disagrees_is_noted_and_can_be_chosen():
    edge = {"LinkSpeedRaw": 1e10, "LinkLabel": "10GEx12"}
    assert capacities(star(edge)) == [1e10]
    assert noted(star(edge), "clashes", "10GEx12")
    assert capacities(star(edge, capacity_attribute="linklabel")) == [12e10]
    assert not noted(star({"LinkSpeedRaw": 1e10, "LinkLabel": "OC-192"}), "clashes")


def test_a_rival_attribute_is_noted():
    assert noted(star({"capacity": 1, "bandwidth": 2}), "Not read", '"bandwidth"')
    assert noted(star({"capacity": "high", "weight": 2}), "Not read", '"capacity"')


def test_serial_numbers_are_not_carrier_lines():
    assert capacities(star({"label": "E1"}, {"label": "E2"}, {"label": "E3"})) == [None] * 3
    assert capacities(star({"label": "E1"}, {"label": "E3"})) == [2.048e6, 34.368e6]


def test_any_attribute_can_be_chosen_and_an_absent_one_lists_the_others():
    assert capacities(star({"dist": 4, "capacity": 1}, {"capacity": 1}, capacity_attribute="dist")) == [
        4,
        None,
    ]
    assert capacities(star({"label": 12}, capacity_attribute="label")) == [12]
    with pytest.raises(InputError, match='there are "dist"'):
        star({"dist": 4}, capacity_attribute="rate")


def test_the_default_fills_only_what_is_missing():
    part = star({"capacity": 0}, {"capacity": "NaN"}, {}, default_capacity=typed_speed("9"))
    assert [link.capacity for link in part.instance.links] == [0, 9, 9]
    assert noted(part, "2 links with none") and noted(part, "down", "hub–n0")


def test_a_bad_capacity_names_its_place():
    with pytest.raises(InputError, match=r'links\[1\], "capacity": "-2" is negative'):
        star({"capacity": 1}, {"capacity": -2})


def test_parallel_links_stay_and_self_loops_go():
    part = listed([("ab", 1), ("ab", 1), ("ba", 2), ("bb", 9), ("bc", 3)], directed=False)
    assert links(part) == [("a", "b", 1), ("a", "b", 1), ("b", "a", 2), ("b", "c", 3)]
    assert noted(part, "1 self-loop", '"b"')


BOTH_WAYS = [("ab", 5), ("bc", 7), ("ba", 5), ("cb", 7)]


@pytest.mark.parametrize("directed", [True, False, None])
def test_links_listed_in_both_directions_are_duplex(directed):
    part = listed([*BOTH_WAYS, ("cc", 1)], directed)
    assert (links(part), modes(part)) == ([("a", "b", 5), ("b", "c", 7)], ["duplex"] * 2)
    assert noted(part, "both directions") and not part.offers_two_way


def test_an_override_never_doubles_a_capacity():
    assert modes(listed(BOTH_WAYS, mode="shared")) == ["shared"] * 2
    assert modes(listed(BOTH_WAYS, mode="one-way")) == ["one-way"] * 4
    assert links(listed([("ab", 5), ("ba", 3), ("ab", 50), ("ba", 30)], mode="duplex")) == [
        ("a", "b", 3),
        ("a", "b", 30),
    ]


def test_directions_that_differ_stay_one_way():
    part = listed([("ab", 5), ("ba", 3)])
    assert (capacities(part), modes(part)) == ([5, 3], ["one-way"] * 2)
    assert noted(part, "differ")


def test_a_table_with_only_some_links_both_ways_says_so():
    edges = [*BOTH_WAYS, ("cd", 1)]
    assert modes(listed(edges)) == ["shared"] * 5
    assert noted(listed(edges), "parallel links")
    assert capacities(listed(edges, mode="duplex")) == [5, 7, 1]


def test_a_directed_file_gives_one_way_links_and_offers_two_way_ones():
    edges = [("ab", 5), ("ba", 5), ("bc", 1)]
    assert modes(listed(edges, True)) == ["duplex", "one-way"]
    assert listed(edges, True).offers_two_way
    assert modes(listed(edges, True, mode="shared")) == ["shared"] * 2


def test_a_stated_mode_is_kept_and_a_misspelt_one_refused():
    assert modes(star({"mode": "Full Duplex"}, {"mode": "one way"}, {})) == ["duplex", "one-way", "shared"]
    assert modes(star({"mode": "single-mode fibre"})) == ["shared"]
    with pytest.raises(InputError, match="dupelx"):
        star({"mode": "duplex"}, {"mode": "dupelx"})


def test_repeated_and_missing_labels_get_distinct_names_in_any_order():
    items = [
        {"id": 1, "label": "X"}, {"id": 2, "label": "X"}, {"id": 3, "label": " "}, {"id": 4, "label": "3"},
        {"id": 5, "label": "X (1)"}, {"id": "007"}, {"id": 7}, {"id": "NA"},
    ]  # fmt: skip
    part = nodes(*items)
    assert len(set(names(part))) == len(items)
    assert {"X (2)", "3", "3 (4)", "X (1)", "007", "7", "NA"} < set(names(part))
    assert noted(part, "Renamed 3 nodes") and noted(part, "without a label")
    for seed in range(5):
        assert nodes(*random.Random(seed).sample(items, len(items))).names == part.names


def test_repeated_and_unknown_ids_are_refused():
    with pytest.raises(InputError, match=r'nodes\[1\]: the node id "a" is repeated'):
        nodes({"id": "a"}, {"id": "a"})
    with pytest.raises(InputError, match=r'links\[0\]: .* unknown node "z"'):
        nodes({"id": "a"}, edges=["az"])


def positions(part):
    return {node.id: node.pos for node in laid_out(part).instance.nodes}


def test_north_is_up_and_a_map_may_cross_the_date_line():
    cities = {"Sydney": (151, -34), "Tokyo": (140, 36), "Hawaii": (-158, 21), "Seattle": (-122, 48)}
    at = positions(nodes(*({"id": n, "Longitude": x, "Latitude": y} for n, (x, y) in cities.items())))
    assert sorted(at, key=lambda name: at[name][0]) == ["Tokyo", "Sydney", "Hawaii", "Seattle"]
    assert sorted(at, key=lambda name: at[name][1]) == ["Seattle", "Tokyo", "Hawaii", "Sydney"]


def test_a_node_without_coordinates_lies_near_its_neighbour_and_none_hides_another():
    row = [{"id": name, "x": x, "y": 0} for x, name in enumerate("abcdefgh")]
    edges = ["ab", "bc", "cd", "de", "ef", "fg", "gh", "hz"]
    part = nodes(*row, {"id": "twin", "x": 0, "y": 0}, {"id": "z"}, edges=edges)
    at = positions(part)
    assert min("abcdefgh", key=lambda name: math.dist(at[name], at["z"])) == "h"
    assert 20 < math.dist(at["a"], at["twin"]) < 60
    assert noted(part, "1 node without coordinates")


def test_the_limits_hold(monkeypatch):
    from calp_gui.model.input_limits import MOST

    with pytest.raises(InputError, match="limit of 10,000 nodes"):
        nodes(*range(10_001))
    monkeypatch.setitem(MOST, "links", 2)
    assert len(links(listed(BOTH_WAYS))) == 2
    with pytest.raises(InputError, match="limit of 2 links"):
        listed([("ab", 1)] * 3)
