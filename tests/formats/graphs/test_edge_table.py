import pytest

from calp_gui.formats.graphs.raw_file import ReadOptions
from calp_gui.model.errors import InputError
from tests.importing_support import capacities, links, modes, names, network, noted

SAME_TABLE = {
    "plain": "from,to,capacity\n007,7,2.5\n7,NA,1200\n",
    "semicolons and decimal commas": "from;to;capacity\n007;7;2,5\n7;NA;1200\n",
    "grouped digits": "from;to;capacity\n007;7;2,5\n7;NA;1.200,0\n",
    "spaced digits": "from;to;capacity\n007;7;2,5\n7;NA;1\u00a0200\n",
    "quoted commas": 'from,to,capacity\n"007","7","2,5"\n"7","NA","1,200.0"',
    "pasted cells": "Source\tTarget\tBandwidth\r\n007\t7\t2,5\r\n7\tNA\t1200\r\n",
    "title and empty rows": "Links from A to B, 2024\n,,\n\nfrom,to,capacity\n\n007,7,2.5\n,,\n7,NA,1200\n\n",
    "title in cells": "Backbone;as of;May\nsrc;dst;speed\n007;7;2,5\n7;NA;1200\n",
    "title with figures": "Graph [v2], 2024, 5\nfrom,to,capacity\n007,7,2.5\n7,NA,1200",
    "title and other words": "Links, draft\n\nRouter,Peer,Capacity\n007,7,2.5\n7,NA,1200",
    "case and spacing": " FROM_NODE , To Node ,  Link  Capacity \n007 , 7 , 2.5\n 7, NA, 1200",
    "columns in any order": "id,capacity,target,source,dist\n1,2.5,7,007,9\n2,1200,NA,7,9",
    "an index column": ",source,target,capacity\n0,007,7,2.5\n1,7,NA,1200",
    "lettered ends": "Site A|Site B|Capacity\n007|7|2.5\n7|NA|1200",
    "other words": "Départ;Arrivée;Capacité\n007;7;2,5\n7;NA;1200",
    "Excel's hints": 'sep=;\nfrom;to;capacity\n="007";7;2,5\n7;NA;1200\x1a',
    "remarks": "# draft\nfrom,to,capacity\n007,7,2.5\nfrom,to,capacity\n7,NA,1200\nTotal,,1202.5\nEnd",
    "a link commented out": "from,to,capacity\n007,7,2.5\n#7,8,1\n7,NA,1200",
    "a comma in a remark": "# backbone, second draft\n007,7,2.5\n7,NA,1200",
    "a row of units": "from,to,capacity\n,,[bit/s]\n007,7,2.5\n7,NA,1200",
    "no header": "007,7,2.5\n7,NA,1200",
    "no header, decimal commas": "007;7;2,5\n7;NA;1200",
    "spaces": "# u v capacity\n007   7  2.5\n7  NA  1200 \n",
    "spaces under a header": "from to capacity\n007 7 2.5\n7 NA 1200\n",
}


@pytest.mark.parametrize("way", SAME_TABLE)
def test_a_table_reads_the_same_however_it_is_written(way):
    assert links(network(SAME_TABLE[way])) == [("007", "7", 2.5), ("7", "NA", 1200)]


def test_what_is_left_out_or_assumed_is_noted():
    assert noted(network(SAME_TABLE["remarks"]), "line 1", "line 4", "line 6", "line 7")
    assert noted(network(SAME_TABLE["no header"]), "no header", '"column 1" and "column 2"')
    assert noted(network(SAME_TABLE["other words"]), '"Départ" and "Arrivée"')
    as_written = ReadOptions(names="as-written")
    assert noted(network("from,to\nParis,b\nparis,b", as_written), "As answered", '"paris"')
    assert noted(network("from,to\n1,2.0\n2,3.0", as_written), "As answered", '"2"')
    assert noted(network(SAME_TABLE["a link commented out"]), "line 3")
    assert noted(network("from,to,Duplex\na,b,auto"), 'Not read: "Duplex"')


@pytest.mark.parametrize(
    "text",
    [
        "a,b,1\nb,c,2",
        "a,b\nb,c",
        "p,q,NA\nr,s,2",
        "node1,node2\nnode2,node3",
        "source,sink,4\nsink,t,1",
        "a,b,\nb,c,2",
    ],
)
def test_a_first_link_is_not_taken_for_a_header(text):
    assert len(links(network(text))) == 2


def test_a_later_link_is_not_taken_for_a_header():
    assert len(links(network("s,source\nsource,sink\nx,y"))) == 3


def test_without_a_header_one_of_several_columns_must_be_chosen():
    assert capacities(network("a,b,1,5")) == [None]
    assert capacities(network("a,b,1,5", capacity_attribute="column 4")) == [5]


def test_a_unit_row_scales_its_column():
    assert capacities(network("from,to,capacity\n,,Mbit/s\na,b,2")) == [2e6]


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (";", ["1,250", "0,5"], [1.25, 0.5]),
        (";", ["1.250", "0.5"], [1.25, 0.5]),
        (";", ["1.250", "2.000.000"], [1250, 2e6]),
        ("\t", ["1,250", "2,000,000"], [1250, 2e6]),
        (";", ["0,5", "1.250"], [0.5, 1250]),
        ("\t", ["2,500", "400.5"], [2500, 400.5]),
        (",", ["1.250", "3"], [1.25, 3]),
    ],
)
def test_the_other_numbers_of_a_column_settle_a_doubtful_one(delimiter, cells, expected):
    rows = [("from", "to", "capacity"), *(("a", "b", cell) for cell in cells)]
    assert capacities(network("\n".join(map(delimiter.join, rows)))) == expected


def test_gephis_type_column_gives_the_direction():
    assert modes(network("Source,Target,Type,Weight\na,b,Directed,1\nb,c,Undirected,1")) == [
        "one-way",
        "shared",
    ]


def test_a_column_named_directed_takes_any_yes_or_no():
    part = network("from,to,directed,type\na,b,1,\nb,c,Yes,\nc,d,no,\nd,e,,1")
    assert modes(part) == ["one-way", "one-way", "shared", "shared"]


def test_names_may_begin_with_a_hash():
    assert len(links(network("from,to\n#1,#2\n#2,hub"))) == 2


def test_columns_about_an_end_belong_to_its_node():
    part = network("src,dst,src_lat,src_lon,dst_lat,dst_lon,src compute\nOslo,Rome,60,11,42,12,5")
    oslo, rome = part.instance.nodes
    assert (names(part), oslo.compute, oslo.pos[1] < rome.pos[1]) == (["Oslo", "Rome"], 5, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "from;to;capacity\na;b;2\n\nb;c;1,250",
            r'line 4, "capacity": "1,250" could mean thousands or decimals',
        ),
        ("from;to;capacity\na;b;1.250", r'line 2, "capacity": "1.250" could mean'),
        ("from\tto\tcapacity\na\tb\t5\nb\tc\t1.250", r'line 3, "capacity": "1.250" could mean'),
        ("from,to,capacity\na,b,2,5", "line 2: there are 4 cells but 3 columns"),
        ("from,to,capacity\na,,2\nb,c,1", "line 2: the link lacks one of its ends"),
        ('from,to,capacity\na,b,1\nb,c,"2\nc,d,3', "line 3: a quotation mark is never closed"),
        ('from,to,capacity\n"a,b,1\nb",c,2', "line 2: .* spans lines"),
        ("from,to,capacity\na,b,1\nb,c,#DIV/0!", 'line 3, "capacity": #DIV/0!'),
        ("\nfrom,to,Capacity,capacity\na,b,1,2", "line 2: two columns are named"),
        ("one,two,three,capacity\na,b,c,1", "line 1: which columns hold the ends"),
        ("from,to,capacity\n", "no links"),
    ],
)
def test_an_ambiguous_table_is_refused_with_the_cause_and_the_line(text, cause):
    with pytest.raises(InputError, match=cause):
        network(text)
