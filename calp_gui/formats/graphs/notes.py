"""Wording that the notes of an import share, and the lines that they cite."""

from collections.abc import Iterable

from calp_gui.model.wording import listing

_MOST_LISTED = 10
_LONGEST = 80


def quoted(text: str) -> str:
    text = text.replace("\n", " ")
    return f'"{text}"' if len(text) <= _LONGEST else f'"{text[:_LONGEST]}…"'


def listed(items: Iterable[str]) -> str:
    """The first few distinct items, and how many more there are."""
    return listing(list(dict.fromkeys(items)), most=_MOST_LISTED)


def of_items(text: str, items: Iterable[str]) -> list[str]:
    """A note that ends with the items, if there are any."""
    return [f"{text}: {shown}."] if (shown := listed(items)) else []


def of_names(text: str, names: Iterable[str]) -> list[str]:
    return of_items(text, map(quoted, names))


def numbered_lines(text: str, remark: str = "\n") -> list[tuple[int, str]]:
    """Those that hold something before the sign of a `remark`."""
    lines = (line.partition(remark)[0].strip() for line in text.split("\n"))
    return [(number, line) for number, line in enumerate(lines, 1) if line]


def only_the_first(count: int, things: str = "graphs") -> list[str]:
    return [f"The file holds {count} {things}; only the first was read."] * (count > 1)


def left_out(what: str, lines: Iterable[tuple[int, str]]) -> list[str]:
    """A note on the numbered lines that are not blank, if there are any."""
    return of_items(
        what, (f"line {number} ({quoted(text.strip())})" for number, text in lines if text.strip())
    )
