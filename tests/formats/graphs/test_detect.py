"""Encodings, packing, and telling formats apart."""

import gzip

import pytest

from calp_gui.formats.graphs import decoding
from calp_gui.formats.graphs.detect import read_file
from calp_gui.formats.graphs.raw_file import Outline, ReadOptions
from calp_gui.formats.instance_file import dumps
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Link, Node
from tests.importing_support import graphml

TEXTS = {
    "edge table": "from,to,capacity\nZürich,b,2\n",
    "GraphML": graphml('<node id="Zürich"/>\n<node id="b"/><edge source="Zürich" target="b"/>'),
    "GEXF": '<gexf><graph><nodes>\n<node id="Zürich"/><node id="b"/></nodes></graph></gexf>',
    "GML": 'Creator "igraph"\nVersion 1\ngraph\n[\n node [ id "Zürich" ]\n node [ id "b" ]\n]',
    "DOT": "// a comment\nstrict graph {\n graph [ rankdir=LR ]\n Zürich -- b\n}",
    "SNDlib": "?SNDlib native format\nNODES (\n Zürich\n b\n)\nLINKS (\n)\n",
    "node-link JSON": '{"nodes": [{"id": "Zürich"}, {"id": "b"}],\n"edges": []}',
    "CALP": dumps(Instance((Node("Zürich"), Node("b")), (Link("Zürich", "b", 1),))),
}


@pytest.fixture
def outline():
    return Outline()


@pytest.fixture
def read(tmp_path, outline):
    def read(data, encoding=None):
        (tmp_path / "misleading.csv").write_bytes(data)
        return read_file(tmp_path / "misleading.csv", ReadOptions(encoding=encoding), outline)

    return read


def ids(contents):
    return [vertex.id for vertex in contents.network.vertices]


@pytest.mark.parametrize("format", TEXTS)
def test_the_content_tells_the_format_however_it_was_saved(read, format):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"):
        for line_end in ("\n", "\r\n", "\r"):
            contents = read(f"\n{TEXTS[format]}".replace("\n", line_end).encode(encoding))
            assert (contents.format, ids(contents)) == (format, ["Zürich", "b"])
    assert ids(read(gzip.compress(TEXTS[format].encode()))) == ["Zürich", "b"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["São Paulo", "Genève"]),
        ("cp1251", ["Москва", "Казань"]),
        ("cp932", ["東京データセンター", "大阪のルーター"]),
    ],
)
def test_a_code_page_is_guessed_aloud(read, outline, encoding, names):
    contents = read(f"from;to\n{';'.join(names)}\n".encode(encoding))
    assert (ids(contents), outline.guessed_encoding) == (names, encoding)
    assert "is not UTF-8" in contents.network.notes[0]


def test_a_code_page_shows_only_at_the_end_of_a_long_file(read):
    rows = "".join(f"hub,host{n},1\n" for n in range(4000))
    assert ids(read(f"from,to,capacity\n{rows * 4}Москва,Казань,1\n".encode("cp1251")))[-1] == "Казань"


def test_a_chosen_or_declared_encoding_is_no_guess(read, outline):
    assert ids(read("from,to\nŁódź,Győr".encode("cp1250"), "cp1250")) == ["Łódź", "Győr"]
    declared = read(graphml('<node id="Łódź"/>').replace("UTF-8", "ISO-8859-2").encode("iso8859-2"))
    assert (ids(declared), outline.guessed_encoding) == (["Łódź"], "")
    with pytest.raises(InputError, match="not a known text encoding"):
        read(b"a,b", "rot13")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "empty"),
        (b"PK\x03\x04\x14\x00", "save the sheet as CSV"),
        (b"\x89PNG\r\n\x1a\n\x00", "not a text file"),
        (gzip.compress(b"a,b,1\n")[:-6], "cut short"),
        (b"<html/>", 'begins with "html"'),
        (b'{"cells": []}', "no known format"),
        (b'// note\n{"links": []}', "line 1, column 1: not valid JSON"),
        (b'{"format": "calp-result"}', "not a calp-instance"),
        (b"hello", "not recognised"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused_with_the_cause(read, data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


def test_the_size_limit_holds_after_unpacking(read, monkeypatch):
    monkeypatch.setattr(decoding, "FILE_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        read(gzip.compress(b"a,b,1\n" * 200))
