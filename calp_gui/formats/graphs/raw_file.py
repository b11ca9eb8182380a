"""A file before its format is known, what a user may say about how to read it, and what reading found."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from calp_gui.formats.graphs.decoding import CODE_PAGES, decode_any
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.json_text import parse_json
from calp_gui.model.attributes import ATTRIBUTES
from calp_gui.model.errors import InputError

COMMENTS = r"(?:\s|//[^\n]*|\#[^\n]*|/\*.*?\*/)*+"
# JSON behind a comment or a Markdown fence is refused as JSON, not puzzled over as a table.
_JSON = re.compile(rf"{COMMENTS}(?:```\w*\s*+)?(?:\{{|\[\s*+[\[{{\]])", re.S)
_XML_ROOT = re.compile(r"<(?![?!])(?:[\w.-]+:)?([\w.-]+)|<!--.*?-->", re.S)
_ANSWERS = {
    "units": " ".join({a.key: a for of in ("link", "function", "node") for a in ATTRIBUTES[of] if a.unit})
    + " length",
    "blanks": "work size",
    "decimal": "point comma",
    "nvlink": "direct switch",
    "both_ways": "directions once parallel",
    "names": "as-written",
}


@dataclass(frozen=True)
class ReadOptions:
    """What is None or empty is left to detection."""

    format: str | None = None  # a key of the catalogue
    encoding: str | None = None
    sheet: str | None = None  # a name, or a number from 1
    header_row: int | None = None  # counted from 1; 0 if there is no header
    columns: Mapping[str, str] = field(default_factory=dict)  # a role, by name or by number from 1
    speeds: Mapping[str, str] = field(default_factory=dict)  # for the kinds of link in an nvidia-smi table
    device: str | None = None  # its GPUs, by their name in the catalogue
    nvlink: str | None = None  # "direct" or "switch", where it does not tell
    weights: str | None = None  # a language model's quantisation
    context: int | None = None
    users: int | None = None
    units: Mapping[str, str] = field(default_factory=dict)  # of numbers that have none, by keys like "delay"
    blanks: Mapping[str, str] = field(default_factory=dict)  # what a blank "work" or "size" stands for
    decimal: str | None = None  # "point" or "comma", where a column does not tell
    both_ways: str | None = None  # what a table means by listing some links in both directions
    names: str | None = None  # "as-written", where those in a table look like slips

    @property
    def describes_model(self) -> bool:
        return (self.weights, self.context, self.users) != (None, None, None)

    def __post_init__(self) -> None:
        given = (self.units, self.blanks, [self.decimal], [self.nvlink], [self.both_ways], [self.names])
        for (what, known), answers in zip(_ANSWERS.items(), given, strict=True):
            if odd := [each for each in answers if each not in (None, *known.split())]:
                raise InputError(f'"{odd[0]}" is not one of {known.replace(" ", ", ")}, as {what} needs')


class FileColumn(NamedTuple):
    """A column of a table, or an attribute of a graph, such as "node size"."""

    name: str
    example: str
    role: str = ""  # where the shape of a table settles it


@dataclass
class Outline:
    """What a user could change, filled in as reading goes. It is of most use when reading fails."""

    format: str = ""
    guessed_encoding: str = ""
    sheets: list[str] = field(default_factory=list)
    header_row: int | None = None  # None unless it is a table
    columns: list[FileColumn] = field(default_factory=list)
    speeds: dict[str, str] = field(default_factory=dict)  # by kind of link in the file, the device's if any
    has_gpus: bool = False
    is_model: bool = False


class RawFile:
    def __init__(self, content: bytes | str, ending: str, options: ReadOptions, outline: Outline) -> None:
        self._content = content
        self.data = content if isinstance(content, bytes) else b""
        self.ending, self.options, self.outline = ending, options, outline
        self.notes: list[str] = []

    @cached_property
    def text(self) -> str:
        text = self._content
        if isinstance(text, bytes):
            text, guess = decode_any(text, self.options.encoding)
            self.outline.guessed_encoding = guess
            if guess and (word := re.search(r"\w{0,30}[^\x00-\x7f][\w\x80-\uffff]{0,30}", text)):
                self.notes.append(
                    f"The file is not UTF-8, so it was read as {CODE_PAGES.get(guess, guess)}. "
                    f"If {quoted(word[0])} looks wrong, choose another encoding."
                )
        text = re.sub(r"\x1b\[[\d;]*m", "", text)  # a terminal's colours
        # DOS tools end a file with Ctrl+Z.
        text = re.sub(r"\r\r?\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")
        if not text.strip():
            raise InputError("the file is empty")
        return text

    @cached_property
    def opening(self) -> str:
        """As much of the text as detection looks at."""
        return self.text[:20_000]

    @cached_property
    def xml_root(self) -> str:
        """The name of the first element; empty unless this is XML."""
        tags = _XML_ROOT.finditer(self.opening) if self.opening.lstrip().startswith("<") else ()
        return next((tag[1] for tag in tags if tag[1]), "")

    @cached_property
    def is_json(self) -> bool:
        return bool(_JSON.match(self.opening))

    @cached_property
    def json(self) -> dict[str, Any]:
        """A bare list counts as a list of links."""
        document = parse_json(self.text)
        return document if isinstance(document, dict) else {"links": document}
