"""What a template is: a family of networks or computations, chosen by a few numbers."""

import math
import random
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from calp_gui.model.attributes import ATTRIBUTES
from calp_gui.model.devices import find_device
from calp_gui.model.edits.fragments import with_computation, with_network
from calp_gui.model.edits.items import change_each
from calp_gui.model.edits.pasted import table_refs
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Link, Mode, Node, Ref
from calp_gui.model.layout.positions import fill_positions
from calp_gui.model.units import Units, bytes_in, document_unit, parse_quantity, scaled, seconds_in

_FASTEST = 100_000  # GB/s. It also catches a bare 400G, which is far more likely to mean 400 Gbps.


@dataclass(frozen=True)
class Parameter:
    title: str
    default: float
    values: Sequence[float]  # ascending
    labels: tuple[str, ...] = ()  # shown in place of the values

    def checked(self, number: float) -> float:
        if number not in (values := self.values):
            allowed = f"{values[0]}, {values[1]}, … {values[-1]:,}"
            raise InputError(f"{self.title.lower()} must be one of {allowed}, not {number}")
        return number


@dataclass(frozen=True)
class SpeedParameter:
    """In GB/s, whatever the document's units are."""

    title: str
    default: float

    def checked(self, number: float) -> float:
        if not 0 < number <= _FASTEST:
            raise InputError(f"a speed must be above 0 and at most {_FASTEST} GB/s, such as 12.5 or 400 Gbps")
        return number

    def parse(self, text: str) -> float:
        return self.checked(parse_quantity(text, "size/time", {"size": "GB", "time": "s"}))


@dataclass(frozen=True)
class DeviceParameter:
    """A name in the catalogue of devices, or empty for none."""

    title: str
    default: str

    def checked(self, name: str) -> str:
        return name and find_device(name).name


AnyParameter = Parameter | SpeedParameter | DeviceParameter


@dataclass(frozen=True)
class Template:
    title: str
    summary: str
    build: Callable[..., Instance]  # takes one value for each parameter
    parameters: tuple[AnyParameter, ...]
    # What the user's amount multiplies: every capacity or size, a collective's buffer, or nothing.
    amount: Literal["each", "buffer", "none"] = "each"
    mode: Mode = "shared"  # the usual one for a network of this kind
    delay: float = 0.0  # in seconds: that of a typical link, once capacities have real units
    # Given the values, the titles of the parameters that then make no difference.
    unused: Callable[..., Collection[str]] = lambda *_: ()

    def make(self, *values: Any) -> Instance:
        """Laid out, with the default of each parameter that is not given."""
        return fill_positions(self.draft(*values))

    def draft(self, *values: Any) -> Instance:
        """Without the layout, which can take longer than a solve."""
        chosen: list[Any] = [*values, *(parameter.default for parameter in self.parameters[len(values) :])]
        checked = [parameter.checked(n) for parameter, n in zip(self.parameters, chosen, strict=True)]
        return self.build(*checked)


def between(title: str, default: int, least: int, most: int, step: int = 1) -> Parameter:
    return Parameter(title, default, range(least, most + 1, step))


SEEDS = range(10_000)
SEED = Parameter("Seed", 1, SEEDS)


def one_of(title: str, *labels: str) -> Parameter:
    """Its value is the number of the label."""
    return Parameter(title, 0, range(len(labels)), labels)


def numbered_names(stem: str, count: int) -> list[str]:
    return [f"{stem}{n + 1}" for n in range(count)]


def with_links(network: Instance, factor: float, mode: Mode) -> Instance:
    if mode == "duplex" and network.channels:
        raise InputError("a radio sends one way at a time, so its links cannot be duplex; choose shared")
    links = enumerate(network.links)
    return change_each(
        network,
        {
            Ref("link", n): {"capacity": k.capacity * factor, "mode": mode, **_in_pieces(k, factor)}
            for n, k in links
        },
    )


def with_typical_delay(network: Instance, seconds: float, units: Units) -> Instance:
    """Without real units a capacity is a bare number, beside which no delay is typical."""
    unit = seconds_in(units.get("time") or "s")
    if not (seconds and unit and bytes_in(units.get("size", ""))):
        return network
    return replace(network, links=tuple(replace(link, delay=seconds / unit) for link in network.links))


def with_drawn_capacities(network: Instance, low: float, high: float, seed: int) -> Instance:
    """Multiplies each capacity by its own uniform draw, which is kept to three digits of the range."""
    if not 0 <= low <= high < math.inf:
        raise InputError(
            f"capacities are drawn from 0 or more up to a larger number, not {low:g} to {high:g}"
        )
    rng = random.Random(f"capacities {seed}")
    digits = 2 - math.floor(math.log10(high - low or 1))

    def drawn() -> float:
        return min(max(round(rng.uniform(low, high), digits), low), high)

    links = enumerate(network.links)
    return change_each(network, {Ref("link", n): {"capacity": k.capacity * drawn()} for n, k in links})


def _in_pieces(item: object, factor: float) -> dict[str, Any]:
    """An increment so many times as large, at the same price."""
    if not (factor and isinstance(item, Link | Node) and item.increment):
        return {}
    return {"increment": item.increment * factor, "cost": item.cost and item.cost / factor}


def with_sizes_scaled(computation: Instance, factor: float) -> Instance:
    sizes = {Ref("function", f.id): {"size": f.size * factor} for f in computation.functions}
    return change_each(computation, sizes)


def with_template(instance: Instance, made: Instance) -> Instance:
    """Replaces the halves that `made` has. Its numbers are converted to the instance's units."""
    made = _converted(made, units := units_after(instance, made))
    instance = with_network(instance, made) if made.nodes else instance
    instance = with_computation(instance, made) if made.functions else instance
    return replace(instance, units=tuple(units.items()))


def units_after(instance: Instance, made: Instance) -> dict[str, str]:
    """The instance keeps each unit that the template's can be converted to, and takes the others."""
    units, brought = dict(instance.units), dict(made.units)
    for kind, label in brought.items():
        own, theirs = document_unit(kind, units), document_unit(kind, brought)
        if not (own and theirs and own.bases == theirs.bases):
            units[kind] = label
    return units


def _converted(made: Instance, units: dict[str, str]) -> Instance:
    changes: dict[Ref, dict[str, float]] = {}
    for kind in ("node", "link", "function"):
        for attribute in ATTRIBUTES[kind]:
            old, new = (document_unit(attribute.unit, labels) for labels in (dict(made.units), units))
            if old and new and old != new:
                for ref, item in zip(table_refs(made, kind), made.items(kind), strict=True):
                    if attribute.is_set(item) or attribute.always_written:
                        value = scaled(attribute.of(item), old.factor / new.factor)
                        changes.setdefault(ref, {})[attribute.key] = value
                        if attribute.key == "increment":
                            changes[ref] = _in_pieces(item, value / attribute.of(item)) | changes[ref]
    return change_each(made, changes)
