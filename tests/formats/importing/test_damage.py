"""Damaged input gives our own error or a valid instance, never another exception."""

import contextlib
import json
import random
import re

import pytest

from calp_gui.formats.graphs.decoding import decode_any
from calp_gui.formats.graphs.detect import read_text
from calp_gui.formats.graphs.instance_graphs import computation_graph, network_graph
from calp_gui.formats.graphs.readers import dot, graphml
from calp_gui.formats.graphs.tables import edge_table
from calp_gui.formats.importing.combine import combine
from calp_gui.formats.importing.computation import build_computation
from calp_gui.formats.importing.network import NetworkChoices, build_network
from calp_gui.formats.instance_file import dumps, loads
from calp_gui.formats.spreadsheet import table_text
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from tests.support import random_instance

INSTANCE = random_instance(1, nodes=3, extra_links=1, functions=2)
FILE = {"link": "input", "name": "in", "size": 2}
DOCUMENTS = {
    "node-link": {
        "directed": True, "graph": {"name": "n", "stats": {}},
        "nodes": [{"id": 1, "name": "a", "pos": [1, 2]}, {"id": 2, "pos": [3, 4], "compute": 1}],
        "links": [{"source": 1, "target": 2, "capacity": "2 Gbps", "label": "OC-3x2", "cost": 2}],
    },
    "WfFormat 1.5": {"workflow": {
        "specification": {
            "tasks": [{"id": "a", "children": ["b"], "inputFiles": ["i"], "outputFiles": ["x", "y"]},
                      {"id": "b", "parents": ["a"], "inputFiles": ["x"]}],
            "files": [{"id": "i", "sizeInBytes": 1}, {"id": "x", "sizeInBytes": 2},
                      {"id": "y", "sizeInBytes": 0}],
        },
        "execution": {"tasks": [{"id": "a", "runtimeInSeconds": 1, "command": {"program": "p"}},
                                {"id": "b", "runtimeInSeconds": 2}]},
    }},
    "WfFormat 1.2": {"workflow": {"jobs": [{"name": "a", "runtime": 1, "files": [FILE]},
                                           {"name": "b", "runtime": 2, "parents": ["a"]}]}},
    "Cytoscape": {"elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}],
                               "edges": [{"data": {"source": "a", "target": "b"}}]}},
    "Graphology": {"options": {"type": "mixed"}, "nodes": [{"key": "a", "attributes": {}}, {"key": "b"}],
                   "edges": [{"source": "a", "target": "b", "undirected": True}]},
    "DAGBench": {
        "task_graph": {"tasks": [{"name": "a", "cost": 1}, {"name": "b"}],
                       "dependencies": [{"source": "a", "target": "b", "size": 2}]},
        "network": {"nodes": [{"name": "P", "speed": 1}, {"name": "Q"}],
                    "edges": [{"source": "P", "target": "Q", "speed": 2}]},
    },
}  # fmt: skip
TEXTS = {name: json.dumps(document) for name, document in DOCUMENTS.items()} | {
    "GraphML network": graphml.write(network_graph(INSTANCE)),
    "GraphML computation": graphml.write(computation_graph(INSTANCE)),
    "DOT computation": dot.write(computation_graph(INSTANCE)),
    "DOT": 'strict digraph G { node [size=2]; subgraph cluster_a { a [label=<<b>x</b>>, pos="1,2"] } '
    'a:p -> {b c} [size=3, label="1" + "G"]; /* note */ c [pos="3,4!"]; c -> d [dir=back] }',
    "own CSV": table_text(edge_table.rows_of(INSTANCE)),
    "table": 'Title\n\nFrom;To;Capacity (Gbps);from lat;from lon\nä;b;1,5;1;2\nb;"c";2.000,5;3;4\n',
    "edge list": "a b {'capacity': 1, 'label': 'x'}\nb c {'capacity': np.float64(2.5)}\n",
    "matrix": "Gbps,a,b,c\na,0,1,2\nb,1,0,3\nc,2,4,0\n",
    "bare matrix": "0 1 2\n1 0 3\n2 4 0\n",
    "counted links": "3 2\n0 1 5\n1 2 6\n",
    "tasks": "id,name,inputs,size (MB),work,memory\n1,x,,8,2,\n2,f,1;1,1,5,2 GB\n",
    "nodes": "node,compute,neighbours,capacity,km\na,2,b;c,1G;2G,5\nb,0,c,3G,\n",
    "Mermaid": '---\ntitle: T\n---\ngraph LR\nsubgraph s [S]\na["A"] & b -->|1G| c{C}\nend\nc -- x --> d',
    "arrows": 'Title\na, "b" -> c: 1G\nd <- c [size=2]\n',
    "ns-3": "3 1 2\n2\n0 2 1Gbps 1us 0\n1 2 1Gbps 1us 0\n",
    "Repetita": "NODES 2\nlabel x y\na 0 0\nb 1.5 1\nEDGES 1\nlabel src dest weight bw delay\ne 0 1 1 9 5\n",
    "nvidia-smi": "GPU0 GPU1 NIC0 CPU Affinity\nGPU0 X NV2 PIX 0-3\nGPU1 NV2 X SYS 4-7\nNIC0 PIX SYS X\n",
    "bare table": "a b 1\nb c 2\n",
    "GML": 'graph [ directed 1 node [ id 1 label "a" Longitude 1 Latitude 2 ] node [ id 2 Longitude 3 '
    'Latitude 4 graphics [ x 1 y 2 ] ] edge [ source 1 target 2 LinkSpeed "1" LinkSpeedUnits "G" ] ]',
    "GEXF": '<gexf><graph><attributes class="edge"><attribute id="0" title="speed"><default>1</default>'
    '</attribute></attributes><nodes><node id="a"><position x="1" y="2"/></node><node id="b" pid="a"/>'
    '</nodes><edges><edge source="a" target="b" weight="2"/></edges></graph></gexf>',
    "SNDlib": "?SNDlib\nNODES (\n a ( 1 2 )\n b ( 3 4 )\n)\nLINKS (\n L ( a b ) 5 0 0 0 ( 1 2 )\n)\n",
    "SNDlib XML": '<network><networkStructure><nodes><node id="a"/><node id="b"/></nodes><links><link>'
    "<source>a</source><target>b</target></link></links></networkStructure></network>",
}
ODD_VALUES = [None, True, -1, 1e308, 10**400, "", "a", "nan", [], [[]], [None], {}, {"id": []}]
ODD_BYTES = [
    *(bytes([byte]) for byte in b"\"'<>[]{}();,=\\\n\t\r\0&#-.\xff\xc3"),
    b"", b"1e999", b"1e-320", b"nan", b"-1", b"9" * 400, b"1,000", "٣²".encode(), b"[" * 300,
]  # fmt: skip


def outcomes(data):
    """How many halves of the file could be imported. Each must also save and open again."""
    imported = 0
    with contextlib.suppress(InputError):
        contents = read_text(decode_any(data)[0])
        for build in (
            lambda: (build_network(contents.graph("network"), NetworkChoices()), None),
            lambda: (None, build_computation(contents.graph("computation"))),
        ):
            with contextlib.suppress(InputError):
                instance, _ = combine(Instance(), *build())
                imported += 1
                if loads(dumps(instance)) != instance:
                    pytest.fail(f"does not open again: {data!r}")
    return imported


@pytest.mark.filterwarnings("ignore:.*invalid escape sequence")  # from parsing a damaged edge list
@pytest.mark.parametrize("name", TEXTS)
def test_text_that_is_cut_shuffled_or_overwritten(name):
    rng, whole = random.Random(name), TEXTS[name].encode()
    assert outcomes(whole)
    for _ in range(250):
        pieces = re.findall(rb"[\w.]+|.", whole, re.DOTALL)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(pieces) + 1)
            end = at + rng.choice([0, 1, 1, 1, 1, 5, len(pieces)])
            pieces[at:end] = [rng.choice(rng.choice([ODD_BYTES, pieces]))]
        outcomes(b"".join(pieces))


def replaced(value):
    """Every document that differs from this one in one value."""
    yield from ODD_VALUES
    if isinstance(value, dict):
        yield from ({**value, key: other} for key in value for other in replaced(value[key]))
    elif isinstance(value, list):
        yield from (
            [*value[:at], other, *value[at + 1 :]]
            for at, item in enumerate(value)
            for other in replaced(item)
        )


@pytest.mark.parametrize("name", DOCUMENTS)
def test_json_with_any_one_value_of_the_wrong_kind(name):
    results = {bool(outcomes(json.dumps(document).encode())) for document in replaced(DOCUMENTS[name])}
    assert results == {True, False}


@pytest.mark.parametrize(
    "text",
    [
        "<graphml>" + "<graph><node id='a'>" * 5000,
        "digraph " + "{" * 5000,
        "graph " + "[ a " * 5000,
        '{"links": ' + "[" * 100_000,
        'a,"' + "b" * 200_000,
        "digraph { {"
        + " ".join(f"a{n}" for n in range(400))
        + "} -> {"
        + " ".join(map(str, range(400)))
        + "} }",
    ],
    ids=["XML", "DOT", "GML", "JSON", "cell", "edges"],
)
def test_input_that_is_too_deep_or_multiplies_is_refused(text):
    with pytest.raises(InputError):
        read_text(text)
