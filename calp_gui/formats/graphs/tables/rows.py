"""Text cut into rows and cells: CSV, TSV, pasted cells, Markdown, or columns set apart by spaces."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from calp_gui.formats.graphs.values.vocabulary import is_unit
from calp_gui.formats.spreadsheet import original_text
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import MOST, MOST_EDGES

_DELIMITERS = "\t;|, "  # in order of preference
SAMPLE_ROWS = 60
MOST_ROWS = MOST_EDGES + MOST["nodes"] + SAMPLE_ROWS
_EXCEL_HINT = re.compile(r'\A\s*"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_FORCED_TEXT = re.compile(r'="(.*)"')
_EMPHASIS = re.compile(r"(\*{1,3}|_{1,3}|`)(\S(?:.*\S)?)\1")
_VALUE = re.compile(r"(?!\d+\.\d+\.\d+\.\d\d?$)[-+]?[.,]?\d|(?:OC|STM)\W?\d", re.IGNORECASE)
IS_ERROR = re.compile(r"#[¡¿]?[A-ZА-ЯÄÖÜÉ/0]{3,12}[!?]|#N/?[AVD]|#{4,}|Err:\d{3}")
TOTALS = ("total", "totals", "sum", "subtotal", "grandtotal", "summe", "gesamt")
_REMARK = re.compile(r"#|%|//")
_RULE = re.compile(r":?[-=]{2,}:?|:-:?|-:|```\w*")  # Markdown's line under a header, or its fence
_SPACED_CELL = re.compile(r'"[^"]*"|\([^()]{0,60}\)(?!\S)|(?<=\s)#\s.*|\S+')


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def is_comment(self) -> bool:
        """Only with a space after the sign: "#1" may be a name."""
        first = self.cells[0]
        return bool(_REMARK.fullmatch(first.partition(" ")[0])) and (" " in first or self.filled == 1)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    rows: list[Row]  # those that are not empty
    decimal_mark: str = "."
    by_spaces: bool = False  # any text can be cut at its spaces, so this is weak evidence of a table


def samples(text: str) -> dict[str, Table]:
    """The first rows, by each delimiter that could be meant."""
    hint = _EXCEL_HINT.match(text)
    marks = [hint[1]] if hint and hint[1] in _DELIMITERS else [m for m in _DELIMITERS if m in text] or [","]
    return {mark: _table(text, mark, SAMPLE_ROWS) for mark in marks}


def whole_table(text: str, delimiter: str) -> Table:
    table = _table(text, delimiter, MOST_ROWS + 1)
    require_few_rows(len(table.rows))
    # An open quotation mark swallows all that follows, even a line added at the end.
    if '"' in text and delimiter != " ":
        *_, last = _rows(f"{text}\nend", delimiter)
        if last.cells != ["end"]:
            raise InputError(f"line {last.line}: a quotation mark is never closed")
    return table


def require_few_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(f"the table has more than {MOST_ROWS:,} rows; the limit is {MOST['links']:,} links")


def is_value(cell: str) -> bool:
    return bool(_VALUE.match(cell))


def plain_cell(cell: str) -> str:
    cell = cell.strip().strip("\u200b\ufeff")
    return forced[1] if (forced := _FORCED_TEXT.fullmatch(cell)) else original_text(cell)


def _table(text: str, delimiter: str, most: int) -> Table:
    """Spreadsheets that write semicolons or tabs may use the point to group thousands."""
    return Table(list(islice(_rows(text, delimiter), most)), "." * (delimiter not in ";\t"), delimiter == " ")


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """Each with the line that it begins on."""
    text = _EXCEL_HINT.sub("", text if "from x" in text[:500] else unicodedata.normalize("NFC", text))
    for row in _spaced_rows(text) if delimiter == " " else _delimited_rows(text, delimiter):
        if row.filled and not all(_RULE.fullmatch(cell) for cell in row.cells if cell):
            yield row


def _delimited_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            framed = delimiter == "|" and len(cells) > 2 and not cells[0].strip() and not cells[-1].strip()
            cells = [_unmarked(cell.strip()) for cell in cells] if delimiter == "|" else cells
            yield Row(line, [plain_cell(cell) for cell in (cells[1:-1] if framed else cells)])
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {line}: a cell is too long; is a quotation mark never closed?") from None


def _unmarked(cell: str) -> str:
    """Markdown's emphasis, links and escapes are no part of a name."""
    while found := _EMPHASIS.fullmatch(cell) or re.fullmatch(r"(\[)([^\]]+)\]\([^)]*\)", cell):
        cell = found[2]
    return re.sub(r"\\(?=[_*])|\*\*|`", "", cell)


def _spaced_rows(text: str) -> Iterator[Row]:
    """A unit stays with its number or its column's name, and a tuple such as (0, 1) is one name."""
    for number, line in enumerate(io.StringIO(text), 1):
        cells: list[str] = []
        for word in _SPACED_CELL.findall(line):
            if len(cells) > 2 and _is_unit(word) and (word[0] in "([" or cells[-1][-1:].isdigit()):
                cells[-1] += f" {word}"
            elif not (cells and re.match(r"#\s", word)):
                cells.append(plain_cell(word[1:-1] if len(word) > 1 and word[0] == word[-1] == '"' else word))
        yield Row(number, [line.strip()] if cells and _REMARK.fullmatch(cells[0]) else cells)


def _is_unit(word: str) -> bool:
    name = word.strip("()[]")
    return name[:1].isalpha() and (len(name) > 1 or name != word) and is_unit(name)
