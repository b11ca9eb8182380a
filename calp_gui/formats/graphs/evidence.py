"""Whether loose text is a graph at all. Almost any lines can be cut into pairs of words."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection

from calp_gui.model.errors import InputError

_TIME = r"\d{4}[-/]\d\d[-/]\d\d|\d\d?[./]\d\d?[./]\d{4}\b|(?<![\w:])\d\d?:\d\d(?::\d\d)?(?![\w:])"
_LEVEL = r"\b(?:TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|FATAL|CRITICAL)\b"
IS_LOG_LEVEL = re.compile(_LEVEL)
IS_TIME = re.compile(rf"\[?(?:{_TIME})")
_NO_NAME = re.compile(
    rf"""{_TIME} | {_LEVEL} | [=<>{{}}$`!?"\\] | :// | [:;]$ | :\s | [a-z]{{3}}\.(?:$|\s[A-Z]\w+\s)
    | ^[-*#%\[(]*$ | ^[/~]
    | ^\[[^\]]*$ | ^\([^)]*$ | ^[^(]*\)$ | ^[-+]?\d+[.,]\d*[1-9]\d*$
    | ^(?:[Nn]o|[Oo]n)$ | ^(?i:yes|true|false|off|enabled?|disabled?|none|null|auto|default)$
    | ^(?i:ok|done|completed?|failed|running|pending|cached|success|(?:in)?active|connected|planned|up|down)$
    | (?:^|\s)(?:the|is|are|was|were|that|this|with|for|it|we|you|to|and|not)(?:\s|$)""",
    re.VERBOSE,
)
_MOST_WORDS = 5
_LOOKS = {
    "a log": re.compile(rf"{_TIME}|{_LEVEL}"),
    "source code": re.compile(
        r"^\s*(?:import|from|def|class|return|function|if|for|#include|echo)\b|[;{}]\s*$"
    ),
    "a settings file": re.compile(r"^\s*(?:\[[^\]]+\]\s*$|(?:export )?[\w.-]+\s*=)"),
    "YAML or a settings file": re.compile(r"^\s*(?:- )?[\w.-]+:(?:\s|$)|^\s*- "),
    "prose": re.compile(r"(?:[^\W\d]+[,.;]? ){4}|[a-z][.!?]$"),
    "a list of settings and their values": re.compile(r"^\s*[^\W\d][\w.-]*[ \t,]+[^\s,]+\s*$"),
}


class NoGraph(InputError):
    """Nothing shows that these rows are a graph. Cut in another way, they may yet be."""


def is_name(text: str) -> bool:
    """Whether someone would call a node so."""
    return len(text) <= 80 and len(text.split()) <= _MOST_WORDS and not _NO_NAME.search(text)


def components(pairs: Collection[tuple[str, str]], names: Collection[str] = ()) -> list[list[str]]:
    """The connected components, each in the order in which its names come."""
    from networkx.utils import UnionFind

    leader, found = UnionFind(), defaultdict(list)
    for pair in pairs:
        leader.union(*pair)
    for name in names or list(leader):
        found[leader[name]].append(name)
    return list(found.values())


def hang_together(pairs: Collection[tuple[str, str]]) -> bool:
    """In a graph most edges meet another, and one component is large. Rows of other data stand alone."""
    distinct = {tuple(sorted(pair)) for pair in pairs}
    leader = {name: part[0] for part in components(pairs) for name in part}
    sizes = Counter(leader[pair[0]] for pair in distinct).values()
    joined = sum(size for size in sizes if size > 1)
    return 3 * joined >= 2 * len(distinct) > 0 and 4 * max(sizes) >= len(distinct)


def unrecognised(text: str) -> NoGraph:
    """Says what the text looks like."""
    lines = [line[:500] for line in text.split("\n")[:200] if line.strip() and not line.startswith("#")]
    shares = {name: sum(bool(sign.search(line)) for line in lines) for name, sign in _LOOKS.items()}
    look = next((name for name, count in shares.items() if 2 * count > len(lines)), None)
    if look is None and lines and all(re.search(r"[,;\t|]", line) for line in lines):
        look = "a table of something other than links"
    return NoGraph(
        f"the format is not recognised, or holds no graph{f': this looks like {look}' if look else ''}. "
        "Links need a header that names the devices at both ends, such as from and to, "
        "and tasks one such as name and inputs"
    )
