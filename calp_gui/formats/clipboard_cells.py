"""Cells as a spreadsheet puts them on the clipboard: tabs between them, and quotes where needed."""

import csv
import io
from typing import Literal

from calp_gui.formats.spreadsheet import original_text
from calp_gui.model.errors import InputError


def cells_of(text: str) -> list[list[str]]:
    if not text:
        raise InputError("the clipboard holds no text; copy some cells first")
    text = text.removeprefix("\ufeff")
    try:
        try:
            rows = _rows(text, csv.QUOTE_MINIMAL)
        except csv.Error:
            # Spreadsheets quote only cells with a line break, so a stray quote is part of a name.
            rows = _rows(text, csv.QUOTE_NONE)
    except csv.Error as error:
        raise InputError(f"the clipboard's text cannot be read as cells: {error}") from None
    return [[original_text(cell) for cell in row] or [""] for row in rows]


def _rows(text: str, quoting: Literal[0, 3]) -> list[list[str]]:
    return list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", quoting=quoting, strict=True))
