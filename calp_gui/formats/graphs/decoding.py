"""Bytes to text, for files whose encoding nobody chose."""

import gzip
import io
import re
import zlib

from calp_gui.formats.files import decode, unicode_encoding
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import FILE_BYTES

CODE_PAGES = {
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1253": "Greek (Windows-1253)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1256": "Arabic (Windows-1256)",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean (Windows-949)",
    "gb18030": "Chinese (GB 18030)",
    "cp950": "Chinese (Big5)",
    "mac-roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["'](?!(?i:utf))([\w.-]+)""")


def decode_any(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and its code page if that was guessed: neither the user nor the file named an encoding."""
    data = _unpacked(data)
    if unicode_encoding(data) != "utf-8":
        return decode(data), ""
    if b"\0" in data:
        raise InputError(f"line {_line_of(data, data.index(0))} holds a NUL byte, so this is not a text file")
    try:
        return _decode_as(data, encoding or "utf-8"), ""
    except InputError:
        if encoding:
            raise
    if declared := _DECLARED.match(data):
        return _decode_as(data, declared[1].decode()), ""
    import chardet

    telling = b" ".join(word for word in data.split() if not word.isascii())  # markup would drown these
    guess = chardet.detect(telling, include_encodings=CODE_PAGES, compat_names=False)["encoding"] or "utf-8"
    return _decode_as(data, guess), guess


def _line_of(data: bytes, offset: int) -> int:
    return len(data[: offset + 1].splitlines())


def _unpacked(data: bytes) -> bytes:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            "this is an archive, or a workbook other than .xlsx; unpack it, or save the sheet as CSV or .xlsx"
        )
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip file is damaged or cut short") from None
    if len(data) > FILE_BYTES:
        raise InputError(f"unpacked, the file is larger than the limit of {FILE_BYTES // 10**6} MB")
    return data


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
        text.encode("utf-8")  # a few codecs can yield halves of characters
    except UnicodeDecodeError as error:
        raise InputError(f"line {_line_of(data, error.start)} is not valid {encoding} text") from None
    except (LookupError, ValueError):
        raise InputError(f'"{encoding}" is not a known text encoding') from None
    return text
