"""CSV and TSV in which a name stays text: a spreadsheet would run "=A1" or "@x" as a formula."""

import csv
import io
import re
from collections.abc import Iterable

from calp_gui.formats.files import PathLike, write_atomic

Cell = str | float | None  # None is an empty cell
Rows = Iterable[Iterable[Cell]]

# Text that already has apostrophes before the sign gets one more, so that reading back is exact.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")


def cell_text(cell: Cell) -> str:
    """Numbers in full and without prefixes; text that looks like a formula behind an apostrophe."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) else cell
    return str(cell).removesuffix(".0")


def original_text(cell: str) -> str:
    """The inverse of `cell_text` for text. Any other cell comes back as it is."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def table_text(rows: Rows, delimiter: str = ",") -> str:
    """With a tab as the delimiter, this is what spreadsheets expect on the clipboard."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(cell_text, row) for row in rows)
    return text.getvalue()


def write_table(path: PathLike, rows: Rows, delimiter: str = ",") -> None:
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    write_atomic(path, table_text(rows, delimiter).encode("utf-8-sig"))
