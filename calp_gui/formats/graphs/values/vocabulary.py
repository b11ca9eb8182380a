"""What files call the attributes that matter."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from calp_gui.formats.graphs.graph import Graph, Role, folded
from calp_gui.formats.graphs.values.amounts import length_unit
from calp_gui.formats.graphs.values.speeds import states_speed, unit_factor
from calp_gui.model.attributes import ATTRIBUTES, Attribute
from calp_gui.model.units import Unit, parse_unit

# In order of preference. The short ones count only as whole words.
_STEMS = (
    "capacit", "kapazit", "capacidad", "bandwidth", "bandbreite", "bandepassante", "anchodebanda", "带宽",
    "speedraw", "speed", "geschwindigkeit", "débit", "velocidad", "snelheid", "bitrate", "datarate",
)  # fmt: skip
_SHORT = frozenset(["cap", "bw"])
_ABOUT_CAPACITY = re.compile(
    r"unit|cost|price|used|usage|utili[sz]|type|class|note|source|percent|ratio|mem|vram|increment"
)
_NEVER = frozenset(["id", "key", "suid", "pos", "lp"])
LABELS = ("label", "linklabel", "edgelabel", "xlabel")
FLAGS = dict.fromkeys(("true", "yes", "y", "x", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
UNLIMITED = ("inf", "infinity", "∞", "unlimited")
LENGTH = Attribute("length", "Length", "", unit="length")  # of a link; the model keeps only its delay
# Besides its own key, each attribute of the model goes by these names.
_SYNONYMS = {
    "compute": "computelimit computecapacity computepower computespeed",
    "memory": "mem ram vram gpumemory memorysize memorycapacity peakmemory speicher mémoire memoria",
    "memory_bandwidth": "membandwidth memorybw membw",
    "memory_traffic": "memtraffic",
    "switch": "isswitch",
    "increment": "capacityincrement bandwidthincrement computeincrement purchasesize",
    "delay": "latency propagationdelay propdelay onewaydelay onewaylatency latenz latence latencia "
    "délai retardo",
    "size": "datasize outputsize filesize messagesize resultsize output data größe taille tamaño",
    "work": "runtime duration executiontime exectime cputime computetime walltime elapsed time "
    "laufzeit dauer durée duración",
    "op": "operation",
    "length": "distance dist länge longueur cablelength fibrelength fiberlength",
}
_ONLY_WITH_A_UNIT = ("output", "data", "time")  # "output (MB)" is a size, and "output" a mark
_OWNER = re.compile("^(?:link|edge|node|task)")
_TYPICAL = re.compile(r"(?i)(?:^|[ _])(?:avg|average|mean|median|typical|measured|est|estimated)(?:\.? |_|$)")
OTHER_MEASURE = re.compile(r"(?i)latenc?[yz]|delay|rtt|ping|distance|cost|traffic|demand|hops|correlation")
_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[](.+)[)\]]\s*")
_WORD_END = re.compile(r"(?<=[^\W_])(?=[\s_/,-])|(?<=[a-z])(?=[A-Z])")
_NO_DATA = re.compile(
    r"""(?:position|pos|viz)?[xyz] | pos(?:ition)? | lat(?:itude)? | lon(?:g|gitude)? | lng | [rgbwh] | bb
    | x?lp | .*colou?r.* | font.* | pen.* | fill.* | width | height | shape | style | arrowsize | len | minlen
    | margin | peripheries | opacity | rects | (?:head|tail)(?:lp|port) | label(?:angle|distance|font.*)
    | zorder | .*id | key | index | unnamed0 | (?:shared)?name | isgroup | internal | hyperedge | geocode.*
    | .*units?""",
    re.VERBOSE,
)


class Naming(NamedTuple):
    """How a column's name states an attribute of the model."""

    rank: int  # 0 for the attribute's own key
    unit: Unit | None = None


@lru_cache(maxsize=256)
def capacity_rank(name: str) -> int | None:
    """How much an attribute's name sounds like a capacity, 0 being most; None if it does not."""
    compact = folded(name)
    if _ABOUT_CAPACITY.search(compact):
        return None
    for rank, stem in enumerate(_STEMS):
        if stem in compact:
            return rank
    is_short = _SHORT.intersection(re.split(r"[\W_]+", name.casefold()))
    return len(_STEMS) if is_short or ("b" in compact and unit_factor(name.strip(" ()[]"))) else None


def capacity_choices(graph: Graph) -> list[str]:
    """The attributes of edges that a user could sensibly pick: those with a number somewhere."""
    found: dict[str, str] = {}
    for edge in graph.edges:
        for name, value in edge.attributes.items():
            if folded(name) not in found and re.search(r"\d|^\s*(?:inf|gig|gb?e|fast\s?eth)", value, re.I):
                found[folded(name)] = name
    return [name for key, name in found.items() if key and key not in _NEVER]


def usual_role(graph: Graph) -> Role:
    """DOT, Mermaid and arrow lists are as likely to draw a computation as a network."""
    signs = (not e.directed or e.get("mode") or states_speed(e.get("amount", "label")) for e in graph.edges)
    has_capacities = any(capacity_rank(name) is not None for name in capacity_choices(graph))
    return "network" if has_capacities or any(signs) else "computation"


@lru_cache(maxsize=4096)
def naming_of(name: str, attribute: Attribute) -> Naming | None:
    """Whether a name such as "delay", "Latency (ms)", "sizeInBytes" or "TFLOPS" means this attribute."""
    name = re.sub(r"^\w+\.(?=[^\W\d])", "", name[:80])  # "properties.delay"
    name = _TYPICAL.sub("", name)
    stems = [folded(attribute.key), *_SYNONYMS.get(attribute.key, "").split()]
    if len(name) > 12 and not any(stem in folded(name) for stem in stems):
        return None
    bracketed = _BRACKETED.fullmatch(name)
    splits = [(name[: end.start()], name[end.start() :]) for end in _WORD_END.finditer(name)]
    for words, rest in [(bracketed[1], bracketed[2])] if bracketed else [(name, ""), *splits]:
        stem, unit = _OWNER.sub("", folded(words)), unit_in_name(rest, attribute.unit)
        if stem in stems and (unit or (stem not in _ONLY_WITH_A_UNIT and (bracketed or not rest))):
            return Naming(stems.index(stem), unit)
    # A bare "ms" or "GB" could measure several things.
    unit = unit_in_name(name, attribute.unit)
    alone = {"size": ("bytes", "bits"), "length": ("km", "miles", "metres", "meters", "feet")}
    if unit and (unit.bases[0] == "FLOP" or folded(name) in alone.get(attribute.key, ())):
        return Naming(len(stems), unit)
    return None


def unit_in_name(text: str, kind: str) -> Unit | None:
    """A name in lower case cannot tell MB from Mb, and for an amount of data it nearly always means bytes."""
    text = re.sub(r"^(?:in[\s_]|In(?=[A-Z]))", "", text.strip(" _/,-")).strip(" _")
    if kind == "size/time":
        return Unit(Fraction(factor), ("bit", "s")) if (factor := unit_factor(text)) else None
    if kind in ("size", "memory") and re.fullmatch("[kmgtp]i?b", text):
        text = f"{text[:-1]}B"
    return length_unit(text) if kind == "length" else parse_unit(text, kind) if kind and text else None


@lru_cache(maxsize=4096)
def unit_of_column(name: str, attribute: Attribute) -> Unit | None:
    """As in "Latency (ms)", "bw_mbps" or "speedMbps". The Topology Zoo's raw speed is in bit/s."""
    if attribute.key != "capacity":
        naming, bracketed = naming_of(name, attribute), name.partition("(")[2].removesuffix(")")
        return naming.unit if naming else unit_in_name(bracketed, attribute.unit)
    spaced = re.sub(r"(?i)(capacity|bandwidth|speed|rate|bw)", r"\1 ", name.replace("LinkSpeedRaw", "bit/s"))
    spaced = re.sub(r"(?i)(?<=[a-z])[\s_]per[\s_]s(?:ec(?:ond)?)?|(?<=bit|yte)_s\b", "/s", spaced)
    words = re.findall(
        r"(?i)(?<![a-z\d])(?:[a-z]{2,}(?:\s?/\s?[a-z]+)?|b/s|(?<=[(\[])[a-z](?=[)\]]))", spaced
    )
    return next(filter(None, (unit_in_name(word, attribute.unit) for word in reversed(words))), None)


@lru_cache(maxsize=4096)
def attribute_named(name: str, *kinds: str) -> str | None:
    """The key of the model's attribute that the name means, among these kinds of item."""
    if "link" in kinds and capacity_rank(name) is not None:
        return "capacity"
    known = [a for kind in kinds for a in ATTRIBUTES[kind]] + [LENGTH] * ("link" in kinds)
    return next((a.key for a in known if naming_of(name, a)), None)


def is_no_data(name: str, where: str) -> bool:
    """Whether the attribute of a "node" or an "edge" only identifies, places or styles it."""
    word = folded(name.rpartition(".")[2])
    is_figure = where == "edge" and word in ("lat", "w")  # latency, weight
    return bool(_NO_DATA.fullmatch(word)) and not is_figure


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Of anything that a column could hold."""
    kinds = ("size/time", "size", "time", "work", "work/time", "length")
    return text[:1].isalpha() and any(unit_in_name(text, kind) for kind in kinds)
