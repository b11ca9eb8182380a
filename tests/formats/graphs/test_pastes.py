"""What GPU tools, Mermaid and Airflow print, in the states in which people paste it."""

import html
import re
import textwrap

import pytest

from calp_gui.formats.graphs.raw_file import ReadOptions
from calp_gui.model.errors import InputError
from tests.importing_support import computation, graphml, links, modes, names, network, noted

SPEEDS = ReadOptions(speeds={"nvlink": "25GB/s", "pcie": "32GB/s", "cpu": "20GB/s"})
TOPO = """\
\tGPU0\tGPU1\tGPU2\tGPU3\tmlx5_0\tNIC1\tCPU Affinity\tNUMA Affinity\tGPU NUMA ID
GPU0\t X \tNV4\tSYS\tSYS\tPIX\tSYS\t0-15,32-47\t0\t\tN/A
GPU1\tNV4\t X \tSYS\tSYS\tNODE\tSYS\t0-15,32-47\t0\t\tN/A
GPU2\tSYS\tSYS\t X \tNV12\tSYS\tPHB\t16-31,48-63\t1\t\tN/A
GPU3\tSYS\tSYS\tNV12\t X \tSYS\tNODE\t16-31,48-63\t1\t\tN/A
mlx5_0\tPIX\tNODE\tSYS\tSYS\t X \tSYS
NIC1\tSYS\tSYS\tPHB\tNODE\tSYS\t X
"""
LEGEND = (
    "\nLegend:\n\n  X    = Self\n  SYS  = Across sockets\n  NV#  = Bonded\n\nNIC Legend:\n\n  NIC1: mlx5_1\n"
)
PEERS = " \tGPU0\tGPU1\tGPU2\n GPU0\tX\tCNS\tOK\n GPU1\tCNS\tX\tNS\n GPU2\tOK\tNS\tX\n\nLegend:\n  X = Self\n"
PASTED = {
    "with its legend": lambda text: f"$ nvidia-smi topo -m\n{text}{LEGEND}$ ",
    "with spaces": lambda text: text.expandtabs(),
    "from a web page": lambda text: text.expandtabs().replace(" ", "\xa0"),
    "quoted": lambda text: textwrap.indent(text, "> "),
    "fenced": lambda text: f"My machine:\n\n```text\n{text}```\n",
    "as Markdown": lambda text: re.sub(r"(?m)^(\w+)\t", r"| **\1**\t", text).replace("\t", " | "),
}
TOPO_PASTED = {
    "in a log": lambda text: textwrap.indent(text, "2031-05-06 07:08:09 [rank0] "),
    "in one line": lambda text: " ".join((text + LEGEND).split()),
    "wrapped": lambda text: text.replace("SYS\tSYS\t", "SYS\nSYS\t"),
    "run together": lambda text: re.sub(r"(SYS|NODE|PHB)\t", r"\1", text),
    "with colours spelled out": lambda text: re.sub(r"\tGPU0(.*)", "\t^[[4mGPU0\\1^[[0m", text),
    "without the header": lambda text: text.partition("\n")[2],
    "as CSV": lambda text: re.sub(r"(\d+-\d+,\d+-\d+)", r'"\1"', text).replace("\t", ","),
    "after peer access": lambda text: PEERS + text,
    "before peer access": lambda text: text + PEERS,
}


@pytest.mark.parametrize("how", PASTED | TOPO_PASTED)
def test_a_topology_is_the_same_however_it_was_pasted(how):
    clean = network(TOPO, SPEEDS)
    assert [name for name in names(clean) if "CPU" in name] == ["CPU0", "CPU1"]
    assert links(network((PASTED | TOPO_PASTED)[how](TOPO), SPEEDS)) == links(clean)


@pytest.mark.parametrize(
    ("near", "sockets"),
    [
        (["0-7\t0"] * 3, 1),
        (["0-7", "0-7", "8-15"], 2),
        (["0-15\t0", "0-15\t1", "0-15\t1"], 2),
        (["0-7"] * 3, 3),
    ],
)
def test_the_affinity_tells_the_sockets_where_every_pair_says_sys(near, sockets):
    rows = ["GPU0 X SYS SYS", "GPU1 SYS X SYS", "GPU2 SYS SYS X"]
    text = "\n".join(map("\t".join, zip(rows, near, strict=True)))
    assert sum("CPU" in name for name in names(network(text, SPEEDS))) == sockets


def table(title, there, back, corner="   D\\D", own="900.10"):
    return f"{title}\n{corner}     0      1\n     0 {own} {there}\n     1 {back} {own}\n"


def of_nvbandwidth(between, there, back):
    return table(f"memcpy CE {between} bandwidth (GB/s)", there, back, "", "N/A") + "\nSUM some_test 7.00\n\n"


P2P = (
    "[P2P (Peer-to-Peer) GPU Bandwidth Latency Test]\nDevice: 0, Some GPU, pciBusID: 1, pciDeviceID: 0\n"
    + "Device=0 CAN Access Peer Device=1\n\n"
    + table("P2P Connectivity Matrix", 1, 1, own="1")
    + table("Unidirectional P2P=Disabled Bandwidth Matrix (GB/s)", 5.5, 5.5)
    + table("Unidirectional P2P=Enabled Bandwidth (P2P Writes) Matrix (GB/s)", 24.5, 26)
    + table("Bidirectional P2P=Enabled Bandwidth Matrix (GB/s)", 50, 48)
    + table("P2P=Enabled Latency (P2P Writes) Matrix (us)", 1.2, 1.3, "   GPU")
)
TO_THE_HOST = "memcpy CE CPU(row) -> GPU(column) bandwidth (GB/s)\n   0   1\n 0  25.10  25.20\n\n"


@pytest.mark.parametrize("how", PASTED)
@pytest.mark.parametrize(
    ("text", "speeds"),
    [
        (P2P, [("0", "1", 24.5), ("1", "0", 26)]),
        (table("Bidirectional P2P=Enabled Bandwidth Matrix (GB/s)", 50, 48), [("0", "1", 24)]),
        (table("Bidirectional copy peak bandwidth GB/s\n", 70, "N/A", "D/D", "N/A"), [("0", "1", 35)]),
        ("Bidirectional bandwidth GB/s\n  GPU0 GPU1\nGPU0 0 8\nGPU1 8 0\n", [("GPU0", "GPU1", 4)]),
        (TO_THE_HOST + of_nvbandwidth("GPU(row) <- GPU(column)", 3, 4), [("0", "1", 4), ("1", "0", 3)]),
        (of_nvbandwidth("GPU(row) -> GPU(column)", 3, "N/A"), [("0", "1", 3)]),
        (of_nvbandwidth("GPU(row) <-> GPU(column)", 3, 3), [("0", "1", 3)]),
        (of_nvbandwidth("GPU(row) <-> GPU(column) Total", 6, 6), [("0", "1", 3)]),
    ],
    ids=range(8),
)
def test_measured_bandwidths_are_those_of_one_direction(text, speeds, how):
    half = network(PASTED[how](text))
    assert [(a, b, capacity / 8e9) for a, b, capacity in links(half)] == speeds
    assert noted(half, "one at a time")


def test_tables_that_are_not_read_are_named():
    assert noted(network(P2P), "another table", "Disabled", "Bidirectional")
    assert noted(network(TOPO + PEERS + P2P, SPEEDS), "Left out", "CNS", "Unidirectional")


def inputs(text):
    return {f.id: " ".join(f.inputs) for f in computation(text).instance.functions if f.inputs}


@pytest.mark.parametrize(
    "body",
    [
        "a == x -- y ==> b -. p == q .-> c",
        'a -- "x --> y" --> b\nb o--> c',
        'subgraph "A [1]; B"\na --> b\nend\nb --> c',
        'subgraph s["x] y"]; a --> b; end; subgraph t[T]; b --> c; end',
        "subgraph Two words %% remark\na --> b --> c\nend",
    ],
)
def test_more_of_mermaids_ways_to_write_a_chain(body):
    text = f"flowchart LR\n{body}\n"
    page = f'<!DOCTYPE html>\n<body><div id="x" class="mermaid">\n{html.escape(text)}</div><br></body>'
    assert inputs(text) == inputs(page) == {"b": "a", "c": "b"}


def test_a_node_called_x_may_begin_a_line():
    assert inputs("graph LR\na-->b\nx-->c\no-->c") == {"b": "a", "c": "x o"}


def test_mermaids_names_and_lines_without_a_head():
    half = network("graph LR\n R&D <=== C++ & h:80\n x[Lab (old)] x--x h:80")
    assert (names(half), modes(half)) == (["R&D", "C++", "h:80", "Lab (old)"], ["shared", "shared", "duplex"])


def test_arrows_at_a_group_reach_its_first_and_last_steps():
    text = """flowchart LR
        cam --> all --> show
        subgraph all
            one --> two
            subgraph one; a --> b; a --> c; end
            subgraph two; d; end
            e
        end"""
    assert inputs(text) == {"show": "d e", "a": "cam", "b": "a", "c": "a", "d": "b c", "e": "cam"}


@pytest.mark.parametrize(
    "text",
    [
        "a >> Label('x >> y, #1') >> [b, c] >> Label(label=\"it's\") >> d",
        'd << Label("late") << [b, c] << a',
        "(\n    a\n    >> [b, c]  # both\n    >> d\n)",
        "a >> [\n    b,\n    c,\n] >> d",
        "a >> \\\n  (b, c) >> d",
    ],
)
def test_airflows_ways_to_write_a_diamond(text):
    assert inputs(text) == {"b": "a", "c": "a", "d": "b c"}


def test_all_that_stands_beside_an_arrow_is_read():
    link = network("a -- b [10 Gbps, delay=5 ms]").instance.links[0]
    assert (link.capacity, link.delay) == (1e10, 0.005)


def test_figures_in_a_label_are_pointed_out_and_inner_lists_read():
    half = computation('digraph { a [label="Conv\\nsize=8, time: 3 ms"]; a -> b }')
    assert noted(half, "Not read", "size in label", "time in label")
    text = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 data [ capacity 4 ] ] ]"
    assert links(network(text)) == [("1", "2", 4)]


TWICE = '<edge source="a" target="a"><data key="capacity">1</data><data key="capacity">2</data></edge>'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PEERS, "topo -p2p does not show"),
        (TOPO + TOPO, "line 9: GPU0 has a second row"),
        (TOPO.replace("NV4\tSYS", "NV4\tSYZ"), "line 2: the row of GPU0"),
        (TOPO.rpartition("NIC1")[0], "cut or missing"),
        (TO_THE_HOST, "between pairs of GPUs"),
        (P2P.replace(" 26 ", " "), "line 16: expected 1 and 2 speeds"),
        (P2P.partition("     1 26")[0], "a row for each"),
        ("WEIGHT TABLE:\n  0000:0c:00.0 0000:22:00.0\n0000:0c:00.0 0 15\n0000:22:00.0 15 0", "distances"),
        ("**Hops Between Two GPUs**\n| | GPU0 | GPU1 |\n| GPU0 | 0 | 1 |\n| GPU1 | 1 | 0 |", "distances"),
        ("# racks\nswitchname=s0 nodes=n[0-3] LinkSpeed=100", "Slurm"),
        ("graph LR\nsubgraph s a --> b end", "line 2: not valid Mermaid"),
        ("graph LR\nsubgraph s\na --> b", 'line 2: .* no "end"'),
        ("graph LR\na --> b\nend", "line 3: .* closes no subgraph"),
        ("graph LR\na <-- b", "line 2: not valid Mermaid"),
        ('<html>\n<pre class="mermaid">\ngraph LR\na -> b</pre>', "line 4: not valid Mermaid"),
        ("a >> b\nb >> c\nchain(c, [d, e])", "line 3: .*chain"),
        ("a >> b\nfor t in rest:\n    b >> t", "line 2: .*for t in"),
        ("a -> b\nb -> c\nc => d", "line 3: .*c => d"),
        ('a >> Label("x")', "line 1: .*Label"),
        ("a -- 10 Gbps --> b", '"10 Gbps" is no name'),
        ("a -10G-> b", "is no name"),
        ("graph { a -- b [capacity=10 Gbps] }", '"Gbps" stands alone'),
        ("graph { a -- b [capacity=2,5] }", '"5" stands alone'),
        ("graph [ node [ id 1 ] edge [ source 1 target 1 speed 1 speed 2 ] ]", 'second "speed"'),
        (graphml(f'<node id="a"/>{TWICE}'), "second value"),
    ],
    ids=lambda value: value[:16],
)
def test_what_cannot_be_read_whole_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        network(text)
