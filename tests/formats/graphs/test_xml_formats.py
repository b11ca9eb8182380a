import networkx as nx
import pytest

from calp_gui.model.errors import InputError
from tests.importing_support import capacities, graphml, links, modes, names, network, noted


def test_graphml_defaults_apply_and_the_order_of_elements_does_not_matter():
    text = """<graphml><graph edgedefault="undirected">
        <edge source="a" target="b"/><edge source="b" target="c" directed="true"><data key="k">2</data></edge>
        <node id="c"/><node id="b"/><node id="a"/></graph>
        <key id="k" for="edge" attr.name="Capacity"><default>5</default></key></graphml>"""
    assert (links(network(text)), modes(network(text))) == (
        [("a", "b", 5), ("b", "c", 2)],
        ["shared", "one-way"],
    )


@pytest.mark.parametrize(
    "key",
    [
        '<key id="k" for="node" attr.name="name"/><key id="k" for="edge" attr.name="weight"/>',
        '<key id="k" for="node" attr.name="shared name"/>',
        '<key id="k" attr.name="Label"/>',
    ],
    ids=["igraph", "Cytoscape", "for all"],
)
def test_graphml_names(key):
    assert names(network(graphml('<node id="n0"><data key="k">A &amp; B</data></node>', key))) == ["A & B"]


def shape(label, y=0):
    return (
        f'<data key="d"><y:ShapeNode><y:Geometry x="0" y="{y}" width="30" height="30"/>'
        f"<y:NodeLabel/><y:NodeLabel>{label}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data>"
    )


def test_yed_labels_positions_and_groups():
    inner = f'<node id="g::n0">{shape("core", 0)}</node>'
    body = f"""<node id="g">{shape("Site")}<graph><node id="g::g"><graph>{inner}</graph></node></graph></node>
        <node id="n1">{shape("&lt;html&gt;&lt;b&gt;edge&lt;/b&gt;", 200)}</node>
        <edge source="g::n0" target="n1">
        <data key="e"><y:PolyLineEdge><y:EdgeLabel>2.5G</y:EdgeLabel></y:PolyLineEdge></data></edge>"""
    part = network(graphml(body, default="directed"))
    assert (names(part), links(part)) == (["core", "edge"], [("core", "edge", 2.5e9)])
    assert part.instance.node["core"].pos[1] < part.instance.node["edge"].pos[1]
    assert part.instance.groups == {"g::g": ("core",)} and part.offers_two_way


def test_a_group_with_edges_stays_and_hyperedges_are_noted():
    body = '<node id="g"><graph><node id="a"/></graph></node><edge source="g" target="a"/><hyperedge/>'
    part = network(graphml(body))
    assert names(part) == ["g", "a"]
    assert noted(part, "stay as nodes", '"g"') and noted(part, "1 hyperedge")


@pytest.mark.parametrize("write", [nx.generate_graphml, nx.generate_gexf, nx.generate_gml])
def test_what_networkx_writes(write):
    graph = nx.MultiGraph()
    graph.add_edges_from([("007", "7"), ("007", "7")], capacity=2.5)
    graph.add_edge("7", 'São "P" & Q', capacity=1e-7)
    assert links(network("\n".join(write(graph)))) == [("007", "7", 2.5)] * 2 + [("7", 'São "P" & Q', 1e-7)]


@pytest.mark.parametrize(
    ("namespace", "reference"),
    [
        ("http://www.gephi.org/gexf", "id"),
        ("http://www.gexf.net/1.1draft", "for"),
        ("http://www.gexf.net/1.2draft", "for"),
        ("http://gexf.net/1.3", "for"),
    ],
)
def test_every_gexf_version(namespace, reference):
    part = network(f"""<gexf xmlns="{namespace}"><graph defaultedgetype="directed">
        <attributes class="edge"><attribute id="0" title="bandwidth"><default>4 bps</default></attribute>
        </attributes><nodes><node id="g"><nodes><node id="0" label="A"/></nodes></node>
        <node id="h"/><node id="1" pid="h"/></nodes>
        <edges><edge source="0" target="1" weight="9"/><edge source="0" target="1" type="undirected"/>
        <edge source="0" target="1" type="mutual">
        <attvalues><attvalue {reference}="0" value="1G"/></attvalues></edge>
        </edges></graph></gexf>""")
    assert (names(part), capacities(part)) == (["A", "1"], [4, 4, 1e9])
    assert modes(part) == ["one-way", "shared", "duplex"]


def test_gexf_weights_default_to_1_unless_there_are_none():
    text = """<gexf><graph><nodes><node id="a"/><node id="b"/></nodes>
        <edges><edge source="a" target="b"/><edge source="a" target="b" {}/></edges></graph></gexf>"""
    assert capacities(network(text.format('weight="3"'))) == [1, 3]
    assert capacities(network(text.format(""))) == [None, None]


def test_sndlib_xml_takes_only_the_installed_capacity():
    link = "<link><source>a</source><target>b</target>{}<additionalModules><addModule><capacity>40</capacity>"
    link += "</addModule></additionalModules></link>"
    installed = link.format("<preInstalledModule><capacity>7.0</capacity></preInstalledModule>")
    text = f"""<network xmlns="http://sndlib.zib.de/network"><networkStructure>
        <nodes><node id="a"/><node id="b"/></nodes>
        <links>{installed}{link.format("")}</links></networkStructure>
        <demands><demand><source>b</source><target>a</target></demand></demands></network>"""
    assert capacities(network(text)) == [7, None]
    assert capacities(network(text, capacity_attribute="first module")) == [40, 40]


def test_entities_are_refused_and_a_doctype_is_not_followed(tmp_path):
    outside = tmp_path / "outside.dtd"
    outside.write_text('<!ATTLIST node label CDATA "from outside">')
    body = '<graphml><graph><node id="a">{}</node></graph></graphml>'
    for entity in ('"text"', f'SYSTEM "{outside.as_uri()}"'):
        with pytest.raises(InputError, match="entities"):
            network(f"<!DOCTYPE graphml [<!ENTITY e {entity}>]>" + body.format("&e;"))
    assert names(network(f'<!DOCTYPE graphml SYSTEM "{outside.as_uri()}">' + body.format(""))) == ["a"]


def test_errors_name_the_line():
    with pytest.raises(InputError, match=r"line 5, column .*: not valid XML"):
        network(graphml('<node id="a">'))
    with pytest.raises(InputError, match='line 5: an edge names the unknown node "b"'):
        network(graphml('<node id="a"/>\n<edge source="a" target="b"/>'))
