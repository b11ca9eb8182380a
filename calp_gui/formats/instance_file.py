"""The `.calp` file."""

import re
from typing import Any

import msgspec
from msgspec.structs import asdict

from calp_gui.formats.files import PathLike, decode, naming, read_bytes, unicode_encoding, write_atomic
from calp_gui.formats.json_text import check_header, convert, one_item_a_line, parse_json
from calp_gui.model.attributes import ATTRIBUTES, Attribute
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import FILE_BYTES
from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output, Point
from calp_gui.model.rules import validate, whole_batch

FORMAT = "calp-instance"
NEWEST_VERSION = max(attribute.version for attributes in ATTRIBUTES.values() for attribute in attributes)


class _Strict(msgspec.Struct, forbid_unknown_fields=True):
    pass


# Ranges, choices and whole numbers are left to `validate`, which words its refusals better.
_JSON_TYPES: dict[str, Any] = {"number": float, "whole": float, "flag": bool, "choice": str, "text": str}
_JSON_TYPES |= {"labels": tuple[str, ...], "amounts": dict[str, float]}


def _schema(kind: str, *structure: Any) -> Any:
    """The keys of an item: those given, as msgspec takes them, and the attributes of its kind."""

    def declared(attribute: Attribute) -> tuple[Any, ...]:
        form = _JSON_TYPES[attribute.form]
        if attribute.required:
            return attribute.key, form
        if attribute.form == "amounts":
            return attribute.key, form, {}
        return attribute.key, form | None if attribute.default is None else form, attribute.default

    keys = [*structure, *map(declared, ATTRIBUTES[kind])]
    rename = {"source": "from", "target": "to"}
    return msgspec.defstruct(kind, keys, kw_only=True, forbid_unknown_fields=True, rename=rename)


_ID, _POS = ("id", str), ("pos", Point | None, None)
_Node: Any = _schema("node", _ID, _POS)
_Link: Any = _schema("link", ("source", str), ("target", str))
_Function: Any = _schema(
    "function", _ID, ("inputs", tuple[str, ...], ()), ("at", tuple[str, ...] | None, None), _POS
)
_Limits: Any = _schema("limits")


class _Output(_Strict):
    function: str
    at: str | None = None


class _Network(_Strict):
    nodes: list[_Node]
    links: list[_Link]


class _Computation(_Strict):
    functions: list[_Function]
    outputs: list[_Output]


class _File(_Strict):
    format: str
    version: float
    network: _Network
    computation: _Computation
    name: str = ""
    notes: str = ""
    units: dict[str, str] = {}
    limits: _Limits | None = None
    required_rate: float | None = None
    batch: float | None = None  # 1e4 and 64.0 are whole too


def load(path: PathLike) -> Instance:
    """Reads a `.calp` file. Raises InputError naming the file, the place and the cause."""
    with naming(path):
        return loads(decode(read_bytes(path)))


def save(instance: Instance, path: PathLike) -> None:
    """Writes a `.calp` file atomically. Raises InputError, leaving any old file whole."""
    with naming(path):
        data = dumps(validate(instance)).encode("utf-8")
        if len(data) > FILE_BYTES:
            raise InputError(f"the file would pass the limit of {FILE_BYTES // 10**6} MB and not open again")
    write_atomic(path, data)


def holds_instance(path: PathLike) -> bool:
    """Whether the file says that it is an instance, even one that is damaged or of a newer version."""
    try:
        data = read_bytes(path)
    except InputError:
        return False
    return bool(re.search(rf'"format"\s*:\s*"{FORMAT}"', data.decode(unicode_encoding(data), "replace")))


def loads(text: str) -> Instance:
    return from_document(parse_json(text))


def dumps(instance: Instance) -> str:
    return one_item_a_line(to_document(instance)) + "\n"


def from_document(document: Any) -> Instance:
    check_header(document, FORMAT, NEWEST_VERSION)
    file = convert(document, _File)
    network, computation = file.network, file.computation
    instance = Instance(
        nodes=tuple(Node(**_fields(node)) for node in network.nodes),
        links=tuple(Link(**_fields(link)) for link in network.links),
        functions=tuple(Function(**_fields(function)) for function in computation.functions),
        outputs=tuple(Output(o.function, o.at) for o in computation.outputs),
        name=file.name,
        notes=file.notes,
        units=tuple(file.units.items()),
        limits=Limits(**_item(**asdict(file.limits))) if file.limits else Limits(),
        required_rate=file.required_rate,
        batch=None if file.batch is None else whole_batch(file.batch),
    )
    return validate(instance)


def _fields(item: Any) -> dict[str, Any]:
    return {
        key: tuple(value.items()) if type(value) is dict else value for key, value in asdict(item).items()
    }


def to_document(instance: Instance) -> dict[str, Any]:
    return _item(
        format=FORMAT,
        version=instance.version,
        name=instance.name or None,
        notes=instance.notes or None,
        units=dict(instance.units) or None,
        limits=written_attributes("limits", instance.limits) or None,
        required_rate=instance.required_rate,
        batch=instance.batch,
        network={
            "nodes": [_item(id=n.id, pos=n.pos) | written_attributes("node", n) for n in instance.nodes],
            "links": [_link_item(link) for link in instance.links],
        },
        computation={
            "functions": [_function_item(function) for function in instance.functions],
            "outputs": [_item(function=o.function, at=o.at) for o in instance.outputs],
        },
    )


def written_attributes(kind: str, item: object) -> dict[str, Any]:
    """The item's attributes as a file holds them: most are left out at their default."""
    return {
        attribute.key: _item(**dict(value)) if attribute.form == "amounts" else _plain(value)
        for attribute in ATTRIBUTES[kind]
        if (value := getattr(item, attribute.key)) != attribute.default or attribute.always_written
    }


def _link_item(link: Link) -> dict[str, Any]:
    return {"from": link.source, "to": link.target} | written_attributes("link", link)


def _function_item(function: Function) -> dict[str, Any]:
    head = _item(id=function.id, inputs=function.inputs or None)
    return head | written_attributes("function", function) | _item(at=function.at, pos=function.pos)


def _item(**values: Any) -> dict[str, Any]:
    return {key: _plain(value) for key, value in values.items() if value is not None}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(member) for member in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
