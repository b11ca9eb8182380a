import json

import networkx as nx
import numpy as np
import pytest

from calp_gui.formats.graphs.detect import read_text
from calp_gui.formats.graphs.raw_file import ReadOptions
from calp_gui.model.errors import InputError
from tests.importing_support import capacities, links, modes, names, network, noted


def test_gml_with_repeated_labels_parallel_edges_and_groups():
    part = network("""# by hand
        graph [ edge [ source 007 target 7 LinkLabel "[1G] #1" ] edge [ source 007 target 7 directed 1 ]
        node [ id 007 label "A&amp;B" ] node [ id 7 LabelGraphics [ text "A&#38;B" ] gid 9 ]
        node [ id 9 isGroup 1 ] ]""")
    assert links(part) == [("A&B (007)", "A&B (7)", 1e9), ("A&B (007)", "A&B (7)", None)]
    assert (modes(part), len(names(part))) == (["shared", "one-way"], 2)


SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
LINKS (
  L1 ( a b ) 155.00 0.00 1.00 0.00 ( 40.00 2.00 160.00 6.00 )  # installed
  L2 (b c) 0.00 0.00 1.00 0.00 ()
)
NODES (
  a ( 8.5 47.4 )
  b ( 6.1 46.2 )
  c
)
DEMANDS (
  D1 ( a c ) 1 9.00 UNLIMITED
)
"""


def test_sndlib_text_where_nothing_installed_is_not_down():
    part = network(SNDLIB)
    assert links(part) == [("a", "b", 155), ("b", "c", None)]
    assert noted(part, "Nothing is installed on 1") and part.instance.unit("size") == "Mbit"


@pytest.mark.parametrize("key", ["links", "edges"])
def test_node_link_json_as_networkx_writes_it(key):
    graph = nx.DiGraph([(7, "007", {"capacity": 2}), ("007", (0, 1), {"capacity": 3})])
    part = network(json.dumps(nx.node_link_data(graph, edges=key)))
    assert (links(part), modes(part)) == ([("7", "007", 2), ("007", "[0, 1]", 3)], ["one-way"] * 2)


@pytest.mark.parametrize(
    ("nodes", "ends"),
    [
        ([{"name": "1"}, {"name": "2"}], [0, 1]),
        ([{"id": "x", "name": "1"}, {"id": "y", "name": "2"}], [0, 1]),
        ([{"id": 2}, {"id": 1}], [1, 2]),
        ([{"id": 1}, {"id": 2}], [{"id": 1}, {"id": 2}]),
    ],
)
def test_json_ends_by_id_or_by_place(nodes, ends):
    link = {"source": ends[0], "target": ends[1], "properties": {"speed": 4}}
    assert links(network(json.dumps({"nodes": nodes, "links": [link]}))) == [("1", "2", 4)]


def test_in_d3_a_number_is_a_place_even_if_the_names_look_like_numbers():
    document = {"nodes": [{"name": "1"}, {"name": "0"}], "links": [{"source": 0, "target": 1}]}
    assert links(network(json.dumps(document))) == [("1", "0", None)]


def test_cytoscape_json_as_networkx_writes_it():
    part = network(json.dumps(nx.cytoscape_data(nx.DiGraph([("a", "b", {"capacity": 2})]))))
    assert (links(part), modes(part)) == ([("a", "b", 2)], ["one-way"])


def test_graphology_json_with_keys_attributes_and_mixed_edges():
    nodes = [{"key": key, "attributes": {"label": label}} for key, label in ("1A", "0B", "2C")]
    edges = [
        {"source": "1", "target": "2", "attributes": {"weight": 3}},
        {"source": "0", "target": "2", "attributes": {"weight": 4}, "undirected": True},
    ]
    part = network(json.dumps({"options": {"type": "mixed"}, "nodes": nodes, "edges": edges}))
    assert (links(part), modes(part)) == ([("A", "C", 3), ("B", "C", 4)], ["one-way", "shared"])


@pytest.mark.parametrize("delimiter", " ,\t")
def test_an_edge_list_as_networkx_writes_it(delimiter):
    graph = nx.Graph()
    graph.add_edge("007", 7, capacity=np.float64(2.5), weight=9, extra={"a": 1, "capacity": 5})
    graph.add_edge(7, "c", label="fibre, it's 1 kbps")
    graph.add_edge("c", "d")
    part = network("\n".join(nx.generate_edgelist(graph, delimiter)), ReadOptions(units={"capacity": "bps"}))
    assert links(part) == [("007", "7", 2.5), ("7", "c", 1000), ("c", "d", None)]


def test_a_broken_line_of_an_edge_list_is_named():
    with pytest.raises(InputError, match="line 3: expected a link like"):
        network("a b {}\n\nb c {'capacity': }")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("DIMACS", "c remark\np edge 3 2\ne 1 2\ne 2 3"),
        ("Matrix Market", "%%MatrixMarket matrix coordinate real general\n3 3 1\n2 1 5"),
        ("Pajek", "\n".join(nx.generate_pajek(nx.path_graph("ab")))),
    ],
)
def test_a_format_that_only_looks_like_a_table_is_refused_by_name(name, text):
    with pytest.raises(InputError, match=f"the {name} format is not read"):
        read_text(text)


def edges(text):
    return [(edge.source, edge.target) for edge in read_text(text).network.edges]


def test_dot_chains_lists_ports_and_subgraphs():
    assert edges('DiGraph { a:p:n -> {b c} -> "d e"; x, y -> -1.5 }') == [
        ("a", "b"), ("a", "c"), ("b", "d e"), ("c", "d e"), ("x", "-1.5"), ("y", "-1.5"),
    ]  # fmt: skip
    assert edges("strict graph { a -- b; b -- a }") == [("a", "b")]
    assert edges("digraph { a -> b [style=invis]; b -> c [dir=back] }") == [("c", "b")]


def test_dot_defaults_are_scoped_and_the_innermost_cluster_is_the_group():
    part = network("""graph { edge [capacity=1]; a -- b
        subgraph cluster_x { label="1G"; edge [capacity=2]; subgraph cluster_y { b -- c } }
        c -- d; d -- e [capacity=1e+3] }""")
    assert (names(part), capacities(part)) == (list("abcde"), [1, 2, 1, 1000])
    assert part.instance.groups == {"y": ("b", "c")}


def test_dot_labels_and_nodes_declared_again():
    part = network(r"""/* c */ graph { node [label="\N"]; a; b [label="x"]; b [label="say \"" + "hi\"\lthere"]
        c [label=<<b>R&amp;D</b>>]; d [label=""]; b }""")
    assert names(part) == ["a", 'say "hi" there', "R&D", "d"]


@pytest.mark.parametrize(
    ("text", "role"),
    [
        ("digraph { a -> b }", "computation"),
        ("digraph { a -> b [capacity=1] }", "network"),
        ("digraph { a -> b [dir=none] }", "network"),
        ("graph { a -- b }", "network"),
    ],
)
def test_a_dot_graph_suggests_its_role(text, role):
    assert read_text(text).likely_role == role


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("digraph {\n a -> b\n", "line 3: .* the file ends"),
        ("digraph {\n a -- b }", 'line 2: .* found "--"'),
        ('digraph {\n a [label="x] }', "line 2: .* never closed"),
        ("digraph { a }\n b -> c", "line 2: .* expected the end"),
        ("graph [\n node [ id 1 ]\n node [ id 2", 'line 3: the file ends before this "node"'),
        ("graph [\n node [ id ] ]", 'line 2: .* "id" has no value'),
        (SNDLIB.replace("155.00 0.00", "155.00"), "line 6: expected a link"),
        (SNDLIB[: SNDLIB.index("  c\n")], "line 9: the file ends before the section NODES"),
        ('{"links": [{"source": 1}]}', r'links\[0\]: missing key "target"'),
    ],
    ids=lambda value: value[:24],
)
def test_errors_name_the_place(text, cause):
    with pytest.raises(InputError, match=cause):
        network(text)
