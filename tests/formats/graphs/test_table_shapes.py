"""Matrices, tables of tasks and nodes, workbooks, and what a user may say about a table."""

import io
import zipfile

import numpy as np
import pytest
from openpyxl import Workbook

from calp_gui.formats.graphs.detect import read_file
from calp_gui.formats.graphs.raw_file import Outline, ReadOptions
from calp_gui.formats.graphs.tables import workbook
from calp_gui.formats.importing.computation import build_computation
from calp_gui.formats.importing.network import NetworkChoices, build_network
from calp_gui.model.errors import InputError
from tests.importing_support import capacities, computation, links, modes, names, network, noted

TRIANGLE = [("a", "b", 10), ("a", "c", 40), ("b", "c", 2.5)]
NUMBERS = np.array([[0, 10, 40], [10, 0, 2.5], [40, 2.5, 0]])


def saved(matrix):
    np.savetxt(text := io.StringIO(), matrix)
    return text.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,10,40\nb,10,0,2.5\nc,40,2.5,0",
        "from/to;a;b;c\na;-;10;40\nb;10;-;2,5\nc;40;2,5;-",
        "Capacities, May\n\nnode,a,b,c\na,,10,40\nb,10,,2.5\nc,40,2.5,\n\nas measured",
        "a b c\na 0 10 40\nb 10 0 2.5\nc 40 2.5 0",
        "\tc\ta\tb\na\t40\tinf\t10\nb\t2.5\t10\tinf\nc\tinf\t40\t2.5",
        ",a,b,c\na,900,10,40\nb,10,900,2.5\nc,40,2.5,900",
        "a,0,10,40\nb,10,0,2.5\nc,40,2.5,0",
        "| | a | b | c |\n|---|---|---|---|\n| a | x | 10 | 40 |\n| b | 10 | x | 2.5 |\n| c | 40 | 2.5 | x |",
        "Site,A,B,C\na,0,10,40\nb,10,0,2.5\nc,40,2.5,0",
        ",,To,,\n,,a,b,c\nFrom,a,0,10,40\n,b,10,0,2.5\n,c,40,2.5,0",
        ",a,b,c,Total\na,0,10,40,50\nb,10,0,2.5,12.5\nc,40,2.5,0,42.5\nTotal,50,12.5,42.5,105",
        ",,a,b,c\n,a,0,10,40\n,b,10,0,2.5\n,c,40,2.5,0",
    ],
)
def test_a_labelled_matrix_however_it_is_written(text):
    half = network(text)
    assert (links(half), modes(half)) == (TRIANGLE, ["duplex"] * 3)


@pytest.mark.parametrize(
    "text",
    [
        saved(NUMBERS), str(NUMBERS), repr(NUMBERS), str(NUMBERS.tolist()),
        "-1,10,40\n10,-1,2.5\n40,2.5,-1", "900 10 40\n10 900 2.5\n40 2.5 900",
        "0,1,2\n0,10,40\n10,0,2.5\n40,2.5,0", ",0,1,2\n0,0,10,40\n1,10,0,2.5\n2,40,2.5,0",
    ],
)  # fmt: skip
def test_a_matrix_as_numpy_and_pandas_write_it(text):
    assert links(network(text)) == [("0", "1", 10), ("0", "2", 40), ("1", "2", 2.5)]


@pytest.mark.parametrize("text", [",a,b,c\na,,10,40\nb,,,2.5\nc,,,", "a b c\na 0\nb 10 0\nc 40 2.5 0"])
def test_one_triangle_gives_two_way_links(text):
    half = network(text)
    assert (sorted(capacities(half)), modes(half)) == ([2.5, 10, 40], ["shared"] * 3)


def test_the_corner_or_the_title_says_what_the_entries_are():
    assert capacities(network("Gbps,a,b\na,0,2\nb,2,0")) == [2e9]
    assert capacities(network("Bandwidth Matrix (GB/s)\nD\\D 0 1\n0 700.5 2.00\n1 2.00 701.5")) == [16e9]
    assert capacities(network(",a,b\na,0,1\nb,1,0")) == [None]
    latencies = network("Latency (ms),a,b\na,0,2\nb,2,0")
    assert (capacities(latencies), latencies.instance.links[0].delay) == ([None], 0.002)
    assert capacities(network("Traffic in Mbps,a,b\na,0,2\nb,2,0")) == [None]


def test_a_matrix_can_be_a_computation():
    functions = computation(",x,f,g\nx,0,8,0\nf,0,0,2\ng,0,0,0").instance.functions
    assert [(f.inputs, f.size) for f in functions] == [((), 8), (("x",), 2), (("f",), 1)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",a,b,c\na,0,1,2\nb,1,0,3", '"c" has only a row or only a column'),
        (",a,b,c\na,0,1,2\nb,1,0,fast\nc,2,3,0", 'line 3: .*"fast" is not a number'),
        ("a b c\na 0 1\nb 1 0 3\nc 2 3 0", "line 2: .* fewer entries"),
        ("5 4\n0 1 10\n1 2 20\n2 3 30", "line 1 is shorter"),
        ("3 2\n0 10 20\n1 15 25\n2 30 40\n0 1 5\n1 2 6", "line 1 is shorter"),
        ("0,10,40,5\n10,0,25,6\n40,25,0,7", "only 3 rows"),
    ],
)
def test_a_broken_matrix_or_count_is_not_read_as_links(text, cause):
    with pytest.raises(InputError, match=cause):
        network(text)


@pytest.mark.parametrize(
    "text",
    [
        "a b 10 Gbps\nb c 1 Gbps",
        "a b 10Gbps 5ms\nb c 1Gbps 2ms",
        "a\tb 1e10\nb c\t1e9",
        "% comment\na b 1e10 # backbone\nb c 1e9",
        "from to capacity (Gbps)\na b 10\nb c 1",
        "| from | to | bandwidth |\n|:--|:--|--:|\n| a | b | 10G |\n| b | c | 1G |",
        ",0,1,2\n0,a,b,1e10\n1,b,c,1e9",
        "#source,target,capacity\na,b,1e10\nb,c,1e9",
        "Router,Peer,Gbps,lat\na,b,10,3\nb,c,1,4",
    ],
)
def test_ordinary_edge_lists(text):
    assert links(network(text)) == [("a", "b", 1e10), ("b", "c", 1e9)]


@pytest.mark.parametrize(
    "text",
    [
        "name,inputs,size,work\nx,,8,\ny,,8,\nf,x;y,1,5",
        'Task,Depends on,Size,Runtime\nx,-,8,\ny,none,8,\nf,"x, y",1,5',
        "task,size,work,deps\nx,8,,\ny,8,,\nf,1,5,x,y",
        "id;name;predecessors;size;work\n1;x;;8;\n2;y;;8;\n3;f;1 2;1;5",
        "task,depends_on,size,work\nx,,8,\ny,,8,\nf,x,1,5\nf,y,1,5",
        "```csv\nname,inputs,size（bit）,work\nx,,8,\ny,,8,\nf,x;y,1,5\n```",
        "step,children,size,work\nx,f,8,\ny,['f'],8,\nf,[],1,5",
        "job,parents,children,size,work\nx,,f,8,\ny,,f,8,\nf,x|y,,1,5",
        "Plan\n\ntask,start,end,after,size,work\nx,0,1,,8,\ny,0,1,,8,\nf,1,6,x y,1,5\nTotal,,,,17,5",
    ],
)
def test_one_task_a_row(text):
    functions = computation(text).instance.functions
    assert [(f.id, f.inputs, f.size, f.work) for f in functions] == [
        ("x", (), 8, 1), ("y", (), 8, 1), ("f", ("x", "y"), 1, 5),
    ]  # fmt: skip


def test_one_node_a_row():
    half = network(
        "node,TFLOPS,memory (GB),neighbours,bandwidth,latency_ms\n"
        "a,2,16,b;c,10 Gbps; 1 Gbps,5\nb,0,,c,1G,\nc,,80,,,"
    )
    assert links(half) == [("a", "b", 1e10), ("a", "c", 1e9), ("b", "c", 1e9)]
    assert [link.delay for link in half.instance.links] == [0.005, 0.005, 0]
    assert [(n.compute, n.memory) for n in half.instance.nodes] == [(2e12, 16e9), (0, None), (None, 80e9)]


def test_the_header_and_the_roles_can_be_set():
    text = "Links\nrate,ms,Ziel,Start\n10,2,a,b\n20,3,b,c"
    roles = {"rate": "capacity (Mbps)", "2": "delay (ms)", "Ziel": "from", "4": "to"}
    half = network(text, ReadOptions(columns=roles))
    assert (links(half), half.instance.links[1].delay) == ([("a", "b", 1e7), ("b", "c", 2e7)], 0.003)
    assert len(links(network("from,to\nto,c", ReadOptions(header_row=0)))) == 2
    assert links(network("1,2,3\n5,6,7", ReadOptions(header_row=1, columns={"3": "capacity"}))) == [
        ("5", "6", 7)
    ]
    assert capacities(network("from,to,capacity,x\na,b,1,2", ReadOptions(columns={"x": "capacity"}))) == [2]
    assert capacities(network("from,to,weight\na,b,1", ReadOptions(columns={"weight": "ignore"}))) == [None]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (ReadOptions(columns={"speed": "capacity"}), 'no column "speed"'),
        (ReadOptions(columns={"3": "pace"}), 'no role "pace"'),
        (ReadOptions(header_row=9), "row 9"),
        (ReadOptions(sheet="1"), "no sheets"),
        (ReadOptions(format="csv"), "edge-table"),
        (ReadOptions(format="matrix"), "no matrix"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        network("from,to,capacity\na,b,1", options)


@pytest.fixture
def book(tmp_path):
    def save(adjust=None, **sheets):
        made = Workbook()
        made.remove(made.active)
        for name, rows in sheets.items():
            sheet = made.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if adjust:
            adjust(made)
        made.save(tmp_path / "book.bin")
        return tmp_path / "book.bin"

    return save


LINKS = [[], [None, "From", "To", "Capacity"], [None, 7, "007", 1.25], [None, "007", "c", 1200]]


def test_the_sheets_of_a_workbook_are_taken_together_or_one_is_chosen(book):
    path = book(
        About=[["Our plan for the new site, as of May."]],
        Nodes=[["name", "compute"], ["c", 4]],
        Links=LINKS,
        Tasks=[["task", "inputs"], ["f", "x"]],
        Old=[[None, "p", "q"], ["p", 0, 3], ["q", 3, 0]],
    )
    contents = read_file(path, outline=(outline := Outline()))
    half = build_network(contents.network, NetworkChoices())
    assert links(half) == [("7", "007", 1.25), ("007", "c", 1200)] and half.instance.node["c"].compute == 4
    assert list(build_computation(contents.computation).instance.function) == ["f", "x"]
    assert noted(half, 'not "About" and "Old"') and len(outline.sheets) == 5
    for sheet in ("old", "5"):
        assert names(build_network(read_file(path, ReadOptions(sheet=sheet)).network, NetworkChoices())) == [
            "p",
            "q",
        ]
    with pytest.raises(InputError, match='no sheet "New"; there are "About"'):
        read_file(path, ReadOptions(sheet="New"))


def test_the_answer_to_one_sheets_question_leaves_the_others_alone(book):
    sites = [["Site", "Provider", "Mbps"], ["a", "p", 1], ["c", "p", 2]]
    path = book(Nodes=[["name", "compute"], ["c", 4]], Sites=sites)
    with pytest.raises(InputError, match='sheet "Sites": line 1: which columns'):
        read_file(path)
    half = build_network(
        read_file(path, ReadOptions(columns={"1": "from", "2": "to"})).network, NetworkChoices()
    )
    assert links(half) == [("a", "p", 1e6), ("c", "p", 2e6)] and half.instance.node["c"].compute == 4
    assert len(read_file(book(Sites=sites, Links=LINKS)).network.edges) == 2


def test_a_number_format_may_hold_the_unit(book):
    def in_gigabits(made):
        for cell in ("D3", "D4"):
            made["Links"][cell].number_format = '0.00 "Gbps"'

    half = build_network(read_file(book(in_gigabits, Links=LINKS)).network, NetworkChoices())
    assert capacities(half) == [1.25e9, 1.2e12]


def test_a_workbook_that_cannot_be_trusted_is_refused(book, monkeypatch):
    with pytest.raises(InputError, match=r'line 2, "capacity": .* formula with no saved value'):
        read_file(book(Links=[["from", "to", "capacity"], ["a", "b", "=2*5"]]))
    with pytest.raises(InputError, match=r'sheet "Bad": line 2: .* lacks one of its ends'):
        read_file(book(Bad=[["from", "to", "capacity"], ["a", None, 1], ["a", "b", 1]], Links=LINKS))
    path = book(Links=LINKS)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged"):
        read_file(path)
    monkeypatch.setattr(workbook, "_MOST_CELLS", 5)
    with pytest.raises(InputError, match="more than 5 cells"):
        read_file(book(Links=LINKS))


def test_the_size_limit_holds_for_a_workbook_after_unpacking(book, monkeypatch):
    with zipfile.ZipFile(path := book(Links=LINKS), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/padding", b" " * 2_000_000)
    monkeypatch.setattr(workbook, "FILE_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacked, the workbook is larger"):
        read_file(path)


def test_a_line_of_counts_may_count_a_node_without_links():
    assert names(network("5 3\n0 1\n1 2\n2 3")) == ["0", "1", "2", "3"]
    assert len(links(network("5 3\n0 1\n1 2\n2 3", ReadOptions(header_row=0)))) == 4
