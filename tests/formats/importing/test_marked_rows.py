"""Marks that people and terminals leave in a table."""

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font

from calp_gui import InputError, from_files

pytestmark = pytest.mark.filterwarnings("ignore:notes on the import")


def links(tmp_path, text):
    (path := tmp_path / "links.csv").write_text(text, encoding="utf-8")
    return [(link.source, link.target, link.mode) for link in from_files(path).links]


@pytest.mark.parametrize(("title", "cells"), [("Bidirectional", ("yes", "no")), ("One-way", ("no", "yes"))])
def test_a_column_of_ticks_gives_the_direction(tmp_path, title, cells):
    text = f"from,to,capacity,{title}\na,b,3,{cells[0]}\nb,c,4,{cells[1]}\n"
    assert links(tmp_path, text) == [("a", "b", "shared"), ("b", "c", "one-way")]


def test_colours_are_no_part_of_a_name(tmp_path):
    text = "from,to,capacity\na,\x1b[01;31mb\x1b[0m,3\nb,c,4\n"
    assert links(tmp_path, text) == [("a", "b", "shared"), ("b", "c", "shared")]


def test_a_row_that_is_struck_through_is_named(tmp_path):
    book = Workbook()
    for row in (["from", "to", "capacity"], ["a", "b", 3], ["b", "c", 4]):
        book.active.append(row)
    for cell in book.active[3]:
        cell.font = Font(strike=True)
    book.save(path := tmp_path / "links.xlsx")
    with pytest.raises(InputError, match=r"row 3 .* struck through"):
        from_files(path)
