"""CSV and TSV in which a name stays text: a spreadsheet would run "=A1", and make 7 of "007"."""

import csv
import io
import re
from collections.abc import Iterable
from functools import lru_cache

from calp_gui.formats.files import PathLike, write_atomic

Cell = str | float | None  # None is an empty cell
Rows = Iterable[Iterable[Cell]]

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec|march|april|june|july)"
_VALUE = re.compile(
    rf"""[($€£]?(?:\d+(?:[.,]\d{{3}})*|\d+[.,]\d*|[.,]\d+)(?:e[+-]?\d+)?\ ?[%)€]?  # a number
    | \d{{1,4}}(?:[-/.:]\d{{1,4}}){{1,2}} | \d\d?\ [ap]m?  # a date or a time
    | {_MONTH}[-/ ]?\d{{1,4}} | \d\d?[-/ ]?{_MONTH}
    | true | false""",
    re.IGNORECASE | re.VERBOSE,
)
# These become numbers too, but look the same afterwards. Nodes are often named so.
_SHOWN_AS_TYPED = re.compile(r"0|[1-9][0-9]{0,10}")


def cell_text(cell: Cell) -> str:
    """Numbers in full and without prefixes; text that a spreadsheet would alter behind an apostrophe."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return f"'{cell}" if _needs_apostrophe(cell) else cell
    return str(cell).removesuffix(".0")


def original_text(cell: str) -> str:
    """The inverse of `cell_text` for text. Any other cell comes back as it is."""
    return cell[1:] if cell.startswith("'") and _needs_apostrophe(cell) else cell


@lru_cache(maxsize=16_384)  # a long table repeats its names
def _needs_apostrophe(text: str) -> bool:
    text = text.lstrip("'")  # text that has some already gets one more, so that reading back is exact
    return bool(_FORMULA.match(text) or (_VALUE.fullmatch(text) and not _SHOWN_AS_TYPED.fullmatch(text)))


def table_text(rows: Rows, delimiter: str = ",") -> str:
    """With a tab as the delimiter, this is what spreadsheets expect on the clipboard."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(cell_text, row) for row in rows)
    return text.getvalue()


def csv_bytes(rows: Rows) -> bytes:
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    return table_text(rows).encode("utf-8-sig")


def write_table(path: PathLike, rows: Rows) -> None:
    write_atomic(path, csv_bytes(rows))
