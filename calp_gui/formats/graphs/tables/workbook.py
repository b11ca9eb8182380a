"""The sheets of an Excel workbook, as tables."""

import contextlib
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from calp_gui.formats.graphs.notes import listed, quoted
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.tables.rows import Row, Table, is_value, require_few_rows
from calp_gui.formats.graphs.values.vocabulary import is_unit
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import FILE_BYTES

_MOST_CELLS = 5_000_000  # with the empty ones, which cost nothing in the file but time here
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


def claims(file: RawFile) -> bool:
    return file.data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in file.data


def sheets(file: RawFile) -> dict[str, Table]:
    """The sheet that the user chose, or else all that are visible and not empty."""
    from openpyxl import load_workbook

    with _reading(), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        # zipfile never gives more than a member declares.
        if sum(member.file_size for member in archive.infolist()) > FILE_BYTES:
            raise InputError(f"unpacked, the workbook is larger than the limit of {FILE_BYTES // 10**6} MB")
        book, formulas = (
            load_workbook(io.BytesIO(file.data), read_only=True, data_only=values, keep_links=False)
            for values in (True, False)
        )
        file.outline.sheets = [sheet.title for sheet in book.worksheets]
        chosen = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        if file.options.sheet is not None:
            chosen = [book[_sheet_name(file.options.sheet, file.outline.sheets)]]
        # Some writers store 0 for each formula, and leave the calculating to whoever opens the file.
        is_left = re.search(rb'fullCalcOnLoad="[1t]', archive.read("xl/workbook.xml"))
        tables, spanned = {}, 0
        for sheet in chosen:
            xml, rows = archive.read(sheet._worksheet_path), dict[int, list[str]]()
            own = formulas[sheet.title] if re.search(rb"[<:]f[ >]", xml) else None
            for line, cells in enumerate(_texts(sheet, own, (None, 0) if is_left else (None,)), 1):
                if (spanned := spanned + len(cells) + 1) > _MOST_CELLS:
                    raise InputError(f"the workbook spans more than {_MOST_CELLS:,} cells")
                if any(cells):
                    rows[line] = cells[: max(at for at, cell in enumerate(cells) if cell) + 1]
            require_few_rows(len(rows))
            _fill_merged(rows, xml)
            tables[sheet.title] = Table([Row(line, cells) for line, cells in rows.items()])
    if not any(table.rows for table in tables.values()):
        raise InputError(f"the {'workbook' if file.options.sheet is None else 'sheet'} is empty")
    return {name: table for name, table in tables.items() if table.rows}


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    """openpyxl warns of every style that it skips, and reports damage by whatever exception comes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"the workbook is damaged ({quoted(str(error))}); save it again, or as CSV"
            ) from None


def _sheet_name(wanted: str, names: list[str]) -> str:
    known = {str(number): name for number, name in enumerate(names, 1)} | {n.casefold(): n for n in names}
    if wanted.casefold() not in known:
        raise InputError(f"there is no sheet {quoted(wanted)}; there are {listed(map(quoted, names))}")
    return known[wanted.casefold()]


def _texts(sheet: Any, formulas: Any, unsaved: tuple[object, ...]) -> Iterator[list[str]]:
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # some programs state them wrongly, which would cut rows off
    written = formulas and formulas.iter_rows()
    for line, cells in enumerate(sheet.iter_rows(), 1):
        filled = [cell for cell in cells if cell.value is not None]
        if filled and 2 * sum(bool(cell.font.strike) for cell in filled) >= len(filled):
            raise InputError(
                f"row {line} of {quoted(sheet.title)} is struck through; delete it, or the line through it"
            )
        yield [
            "#FORMULA!"
            if own.data_type == "f" and cell.data_type == "n" and cell.value in unsaved
            else _text(cell)
            for cell, own in zip(cells, next(written) if written else cells, strict=True)
        ]


def _fill_merged(rows: dict[int, list[str]], xml: bytes) -> None:
    """A merged cell stands in each of its rows. Across columns only a number does: a heading spans them."""
    from openpyxl.utils import range_boundaries

    last = max(rows, default=0)
    for span in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        left, top, right, bottom = range_boundaries(span.decode())
        text = "".join(rows.get(top, [])[left - 1 : left])
        right = min(right, left + 100) if is_value(text) and sum(map(bool, rows[top])) > 1 else left
        for cells in filter(None, map(rows.get, range(top, min(bottom, last) + 1) if text else ())):
            cells.extend([""] * (right - len(cells)))
            cells[left - 1 : right] = [text] * (right - left + 1)


def _order(a: float, b: float) -> str:
    return "<" if a < b else ">" if a > b else "="


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return unicodedata.normalize("NFC", value or "").strip()
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.15g} s"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).lower()
    # A format such as 0.0 "Gbps" is the only place where some sheets state the unit.
    for section in (cell.number_format or "").split(";"):
        condition = re.search(r"\[([<>=]+)(-?[\d.eE+]+)\]", section)
        if not condition or _order(value, float(condition[2])) in condition[1]:  # so "<>" is "<" or ">"
            break
    unit = "".join(a + b for a, b in _LITERAL.findall(section)).strip()
    thousands = re.search(r"[0#?](,*)[^0#?]*$", _LITERAL.sub("", section))  # each last comma divides by 1,000
    scale = 1000 ** len(thousands[1]) if thousands else 1
    is_only_short = len(unit) == 1 and scale > 1  # as in 10k
    return f"{value / scale:.15g} {unit}" if is_unit(unit) and not is_only_short else f"{value:.15g}"
