"""Templates by name, as commands and scripts write them: `grid:rows=3,columns=N`.

N stands for an experiment's size. A template's own seed follows the case's, unless it is given.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, get_args

from calp_gui.model.collectives import hosts
from calp_gui.model.edits.auto_place import place_automatically
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import BATCHES
from calp_gui.model.instance import Instance, Mode
from calp_gui.model.numbers import exact, parse, parse_whole
from calp_gui.model.templates.collective import collective_templates, with_buffer
from calp_gui.model.templates.computation import COMPUTATIONS
from calp_gui.model.templates.max_cut import MAX_CUT
from calp_gui.model.templates.network import NETWORKS
from calp_gui.model.templates.template import (
    SEED,
    AnyParameter,
    DeviceParameter,
    SpeedParameter,
    Template,
    with_drawn_capacities,
    with_links,
    with_template,
)
from calp_gui.model.units import parse_quantity

Half = Literal["network", "computation"]
SIZE = "N"


def key_of(title: str) -> str:
    """The name of a template or a parameter: "Range (m)" is `range`, and "Fat tree" is `fat-tree`."""
    return "-".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)", "", title).lower()))


def templates_of(half: Half, network: Instance | None = None) -> dict[str, Template]:
    """A collective's ranks are the hosts of `network`."""
    network = network or Instance()
    listed = (
        NETWORKS if half == "network" else (*COMPUTATIONS, *collective_templates(network, hosts(network)))
    )
    # The max-cut gadget brings its own network, so it goes on no other.
    return {key_of(template.title): template for template in listed if template is not MAX_CUT}


def default_text(parameter: AnyParameter) -> str:
    if isinstance(parameter, DeviceParameter):
        return parameter.default
    if isinstance(parameter, SpeedParameter) or not parameter.labels:
        return exact(parameter.default)
    return parameter.labels[parameter.values.index(parameter.default)]


def described_templates() -> dict[str, list[str]]:
    """Each template as `Family.parse` reads it, with its defaults."""

    def text(name: str, template: Template) -> str:
        settings = (f"{key_of(p.title)}={default_text(p)}" for p in template.parameters if p is not SEED)
        return f"{name}:{','.join(settings)}".removesuffix(":")

    return {half: [text(*item) for item in templates_of(half).items()] for half in get_args(Half)}


@dataclass(frozen=True)
class Family:
    half: Half
    name: str
    settings: Mapping[str, str]  # as typed, by the parameter's key

    @classmethod
    def parse(cls, half: Half, text: str) -> "Family":
        name, _, rest = text.partition(":")
        if key_of(name) not in (known := templates_of(half)):
            raise InputError(f'there is no {half} template "{name.strip()}"; choose from {", ".join(known)}')
        settings: dict[str, str] = {}
        # Only a comma before a name separates, so that 0,5 stays one number.
        for setting in filter(str.strip, re.split(r"[,;](?=\s*(?:[^\W\d]|$))", rest)):
            key, equals, value = setting.partition("=")
            if not equals or key_of(key) in settings:
                raise InputError(f'"{text}" must give each parameter once, as in grid:rows=3,columns=4')
            settings[key_of(key)] = value.strip()
        return cls(half, key_of(name), settings)

    @property
    def sized_by(self) -> list[str]:
        return [key for key, text in self.settings.items() if text.upper() == SIZE]

    def sized(self) -> "Family":
        """With N as its first number that is not given."""
        parameters = templates_of(self.half)[self.name].parameters
        free = [key_of(p.title) for p in parameters if p is not SEED and default_text(p).isdigit()]
        if not (free := [key for key in free if key not in self.settings]):
            raise InputError(f"write {SIZE} for the parameter that takes the sizes, as in ring:nodes={SIZE}")
        return replace(self, settings={**self.settings, free[0]: SIZE})

    def build(self, size: int | None, seed: int, network: Instance | None = None) -> Instance:
        template = templates_of(self.half, network)[self.name]
        parameters = {key_of(parameter.title): parameter for parameter in template.parameters}
        keys = [*parameters, *["buffer", "chunks"] * (template.amount == "buffer")]
        if unknown := [key for key in self.settings if key not in keys]:
            raise InputError(f'{self.name} has no "{unknown[0]}"; it takes {", ".join(keys) or "nothing"}')
        if self.sized_by and size is None:
            raise InputError(f"{self.name}: {SIZE} is the size in an experiment; give a number here")
        texts = {"seed": str(seed), **self.settings, **dict.fromkeys(self.sized_by, str(size))}
        try:
            made = template.draft(
                *(_value(p, texts[key]) if key in texts else p.default for key, p in parameters.items())
            )
            units = dict(network.units if network else ())
            if template.amount != "buffer" or not (units or "buffer" in texts or "chunks" in texts):
                return made
            # Beside capacities without a unit, 1 GB is 1, as it is in the window.
            units = units or {"size": "GB", "time": "s"}
            chunks = parse_whole(texts["chunks"], BATCHES) if "chunks" in texts else None
            return with_buffer(
                made, parse_quantity(texts.get("buffer", "1 GB"), "size", units), units, chunks
            )
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None


def _value(parameter: AnyParameter, text: str) -> float | str:
    if isinstance(parameter, DeviceParameter):
        return "" if key_of(text) == "other" else text
    if isinstance(parameter, SpeedParameter):
        return parameter.parse(text)
    if not parameter.labels:
        number = parse(text)
        return int(number) if number.is_integer() else number
    for fold in (str, key_of):
        with suppress(ValueError):
            return parameter.values[list(map(fold, parameter.labels)).index(fold(text))]
    raise InputError(f'{parameter.title.lower()} must be one of {", ".join(parameter.labels)}, not "{text}"')


def split_range(text: str) -> Sequence[str]:
    """The ends of "1..10", "1-10" or "1 to 10", or else the one text."""
    return re.split(r"\s*(?:\.\.\.?|…|–|(?<=[\d ])-|\bto\b)\s*", text.strip(), maxsplit=1)


def parse_capacities(text: str) -> tuple[float, float]:
    ends = [parse(end) for end in split_range(text)]
    return ends[0], ends[-1]


def combined(
    network: Family,
    computation: Family,
    size: int | None,
    seed: int,
    capacities: tuple[float, float],
    mode: Mode | None,
) -> Instance:
    """Placed as the template dialog places it, and not laid out."""
    links, usual = network.build(size, seed), templates_of("network")[network.name]
    if usual.amount == "none" and capacities != (1, 1):
        raise InputError(f"{network.name} has speeds of its own, so it takes no capacity")
    links = with_drawn_capacities(with_links(links, 1.0, mode or usual.mode), *capacities, seed)
    return place_automatically(with_template(links, computation.build(size, seed, links)))
