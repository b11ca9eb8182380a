"""CALP's own instances and formulas, as sources of one half."""

import re

from calp_gui.formats import instance_file
from calp_gui.formats.graphs.graph import Contents
from calp_gui.formats.graphs.instance_graphs import computation_graph, network_graph
from calp_gui.formats.graphs.raw_file import COMMENTS, RawFile
from calp_gui.model.errors import InputError
from calp_gui.model.formula.apply import with_formula
from calp_gui.model.instance import Instance

_ASSIGNMENT = re.compile(rf"{COMMENTS}(?!sep=)\w+\s*=", re.I)
_EXPRESSION = re.compile(r"\s*+(?=[^\n]*[({*+])[^\n\t;]++\s*+\Z")
# A lone / or - is more often part of a path or a name. No setting is named by one letter.
_OPERATION = re.compile(r"\w[({]|[\w)\]]\s*(?:[*+^×·⊕⊗]|\s[-/&|@−]\s)\s*[\w(]|=\s*\[[^\W\d]|^\s*[a-z]\d*\s*=")
_PROSE = re.compile(r"\w\s+\w")


def claims_instance(file: RawFile) -> bool:
    return file.is_json and str(file.json.get("format")).startswith("calp-")


def read_instance(file: RawFile) -> Contents:
    return _of_instance("CALP", instance_file.from_document(file.json))


def claims_formula(file: RawFile) -> bool:
    """Settings are written `name = value` too, but they neither compute nor read one another."""
    text = file.opening
    if file.is_json or not (_ASSIGNMENT.match(text) or _EXPRESSION.match(text)):
        return False
    lines = [line for line in re.split(r"[\n;]", re.sub(r'#.*|"[^"\n]*"', " ", text)) if line.strip()]
    read = {name for line in lines for name in re.findall(r"\w+", line.partition("=")[2])}
    active = [line for line in lines if _OPERATION.search(line) or line.partition("=")[0].strip() in read]
    if 2 * len(active) < len(lines) or 2 * sum(bool(_PROSE.search(line)) for line in lines) > len(lines):
        return False
    if re.search(r"\w[({]", text) or not re.search(r"[,;\t]", text):
        return True
    try:  # it may yet be a table with odd names
        return bool(read_formula(file.text))
    except InputError:
        return False


def read_formula(text: str) -> Contents:
    if not text.strip():
        raise InputError("the formula is empty")
    return _of_instance("formula", with_formula(Instance(), text))


def _of_instance(format: str, instance: Instance) -> Contents:
    network = network_graph(instance) if instance.nodes else None
    computation = computation_graph(instance) if instance.functions else None
    return Contents(format, network, computation, "computation" if computation else "network")
