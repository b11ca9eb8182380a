"""The catalogue of devices: what each sustains, from `resources/devices.toml` and the user's own file."""

import difflib
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Annotated

import msgspec

from calp_gui.locations import shipped, user_folder
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.units import Units, UnitsMissing, parse_quantity, quantity_text, split_quantity

DEVICE_UNITS = {"work": "FLOP", "memory": "B", "size": "B", "time": "s"}
_NODE_FIGURES = {"compute": "work/time", "memory": "memory", "memory_bandwidth": "memory/time"}
_FIGURES = _NODE_FIGURES | {"nvlink": "size/time", "pcie": "size/time"}
_BRANDS = re.compile(r"\b(?:nvidia|geforce|apple|gpu)\b|\brtx")


@dataclass(frozen=True, slots=True)
class Device:
    """What it sustains, in `DEVICE_UNITS`. Links are in each direction. None is not known, or not there."""

    name: str
    compute: float
    memory: float | None = None
    memory_bandwidth: float | None = None
    nvlink: float | None = None  # one link
    pcie: float | None = None
    nvlinks: int = 0
    nvswitch: bool = False  # whether its servers have one
    spellings: frozenset[str] = frozenset()

    @property
    def summary(self) -> str:
        """Such as "791 TFLOP/s, 81.6 GB at 1.84 TB/s, NVLink 360 GB/s, PCIe 48 GB/s"."""

        def text(before: str, value: float | None, key: str) -> str:
            return before + quantity_text(value, _FIGURES[key], DEVICE_UNITS) if value else ""

        return (
            text("", self.compute, "compute")
            + text(", ", self.memory, "memory")
            + text(" at " if self.memory else ", memory at ", self.memory_bandwidth, "memory_bandwidth")
            + text(", NVLink ", self.nvlinks * (self.nvlink or 0), "nvlink")
            + text(", PCIe ", self.pcie, "pcie")
        )

    @property
    def brief(self) -> str:
        """The summary without its links."""
        return replace(self, nvlinks=0, pcie=None).summary

    def node_values(self, units: Units) -> dict[str, float | None]:
        """Its attributes as a node, in a document's units. Raises UnitsMissing if that lacks one."""
        known = {key: kind for key, kind in _NODE_FIGURES.items() if getattr(self, key)}
        needed = [part for kind in known.values() for part in kind.split("/")]
        if missing := {part: DEVICE_UNITS[part] for part in needed if not units.get(part)}:
            raise UnitsMissing(quantity_text(self.compute, "work/time", DEVICE_UNITS), missing)
        values: dict[str, float | None] = dict.fromkeys(_NODE_FIGURES)
        for key, kind in known.items():
            try:
                values[key] = parse_quantity(self.quantity(key), kind, units)
            except InputError as error:
                raise InputError(f"the {key.replace('_', ' ')} of {self.name}: {error}") from None
        return values

    def quantity(self, key: str) -> str:
        """A figure with its unit, as one would type it."""
        return f"{getattr(self, key):g} " + "/".join(DEVICE_UNITS[part] for part in _FIGURES[key].split("/"))


def users_file() -> Path:
    return user_folder("config") / "devices.toml"


def catalogue() -> Mapping[str, Device]:
    """By name. The user's file is read each time, so that a change counts at once; a bad one raises."""
    path = users_file()
    try:
        return _catalogue(path.read_text("utf-8-sig") if path.exists() else "")
    except UnicodeDecodeError:
        raise InputError(f"{path}: save it as UTF-8") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (InputError, tomllib.TOMLDecodeError, msgspec.ValidationError) as error:
        raise InputError(f"{path}: {error}") from None


def find_device(name: str) -> Device:
    """Raises InputError with the nearest names. "H100" is refused, since there are several."""
    devices, wanted = catalogue(), _spelling(name)
    found = [device for device in devices.values() if wanted in device.spellings]
    if len(found) == 1:
        return found[0]
    if name in devices:
        return devices[name]

    def likeness(device: Device) -> float:
        return max(
            (bool(wanted) and (wanted in spelling or spelling in wanted))
            + difflib.SequenceMatcher(None, wanted[:100], spelling).ratio()
            for spelling in device.spellings
        )

    nearest = [device.name for device in sorted(devices.values(), key=likeness, reverse=True)[:3]]
    raise InputError(
        f'there is no device "{name}"; the nearest are {", ".join(nearest)}. Add your own to {users_file()}'
    )


def with_device(instance: Instance, nodes: Collection[str], device: Device) -> Instance:
    """Makes those nodes that device. Its name becomes their kind, unless they have one of the user's."""
    values, names, chosen = device.node_values(dict(instance.units)), catalogue(), set(nodes)
    changed = tuple(
        replace(
            node,
            switch=False,
            kind=node.kind if node.kind and node.kind not in names else device.name,
            compute=values["compute"],
            memory=values["memory"],
            memory_bandwidth=values["memory_bandwidth"],
        )
        if node.id in chosen
        else node
        for node in instance.nodes
    )
    return replace(instance, nodes=changed)


_Share = Annotated[float, msgspec.Meta(gt=0, le=1)]


class _Family(msgspec.Struct, forbid_unknown_fields=True):
    compute: _Share = 1.0
    memory: _Share = 1.0
    memory_bandwidth: _Share = 1.0
    nvlink: _Share = 1.0
    pcie: _Share = 1.0


class _Datasheet(msgspec.Struct, forbid_unknown_fields=True):
    compute: str | float
    memory: str | float | None = None
    memory_bandwidth: str | float | None = None
    nvlink: str | float | None = None
    pcie: str | float | None = None
    nvlinks: Annotated[int, msgspec.Meta(ge=0, le=1000)] = 0
    nvswitch: bool = False
    family: str = ""
    aliases: list[str] = []
    source: str = ""
    unchecked: list[str] = []


class _File(msgspec.Struct, forbid_unknown_fields=True):
    family: dict[str, object] = {}
    device: dict[str, object] = {}


@lru_cache(maxsize=1)
def _catalogue(users_text: str) -> Mapping[str, Device]:
    texts = (shipped("resources", "devices.toml").read_text("utf-8"), users_text)
    ours, theirs = (msgspec.convert(tomllib.loads(text), _File) for text in texts)
    families, devices, place = {"": _Family()}, {}, ""
    try:
        for name, table in (ours.family | theirs.family).items():
            place = f'family "{name}"'
            families[name] = msgspec.convert(table, _Family)
        for name, table in (ours.device | theirs.device).items():
            place = f'device "{name}"'
            devices[name] = _sustained(name, msgspec.convert(table, _Datasheet), families)
    except (InputError, msgspec.ValidationError) as error:
        raise InputError(f"{place}: {error}") from None
    return devices


def _sustained(name: str, sheet: _Datasheet, families: Mapping[str, _Family]) -> Device:
    if sheet.family not in families:
        raise InputError(
            f'there is no family "{sheet.family}"; there are {", ".join(filter(None, families))}'
        )
    if not _spelling(name):
        raise InputError("the name must say which model it is")
    if bool(sheet.nvlink) != bool(sheet.nvlinks) or (sheet.nvswitch and not sheet.nvlinks):
        raise InputError("NVLink needs both nvlink, the speed of one link, and nvlinks, their number")
    figures = {}
    for key, kind in _FIGURES.items():
        if (text := getattr(sheet, key)) is not None:
            number, unit = split_quantity(str(text), kind)
            if unit is None or number <= 0:
                example = {"compute": "80 TFLOP/s", "memory": "24 GiB"}.get(key, "900 GB/s")
                raise InputError(f'{key} must be above 0 and have a unit, like "{example}"')
            share = getattr(families[sheet.family], key)
            figures[key] = float(f"{parse_quantity(text, kind, DEVICE_UNITS) * share:.4g}")
    names = {_spelling(each) for each in (name, *sheet.aliases)}
    with_memory = {each + _spelling(str(sheet.memory or "").replace("GiB", "GB")) for each in names}
    return Device(
        name,
        **figures,
        nvlinks=sheet.nvlinks,
        nvswitch=sheet.nvswitch,
        spellings=frozenset(names | with_memory),
    )


def _spelling(name: str) -> str:
    """What is left without brands, capitals and punctuation."""
    return re.sub(r"[\W_]", "", _BRANDS.sub("", name.casefold().replace("_", " ")))
