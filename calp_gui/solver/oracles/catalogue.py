"""The oracles by name. Light to import: an oracle's own module loads only when it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance

if TYPE_CHECKING:
    from calp_gui.solver.oracles.base import Oracle


@dataclass(frozen=True)
class OracleKind:
    name: str
    title: str
    method: str
    location: str  # module and class, under calp_gui.solver.oracles
    guarantee: Callable[[Instance], str]
    # Why it does not apply to an instance, in the general (False) or restricted (True) class.
    obstacle: Callable[[Instance, bool], str | None] = lambda instance, restricted: None
    restricted_only: bool = False

    def load(self) -> "type[Oracle]":
        module, name = self.location.split(":")
        oracle: type[Oracle] = getattr(import_module(f"{__package__}.{module}"), name)
        return oracle


_KINDS = (
    OracleKind(
        "auto",
        "Automatic",
        "Fast local search, then an exact search for the proof.",
        "auto:Auto",
        lambda _: "The highest rate, with proof, given enough time.",
    ),
    OracleKind(
        "exact",
        "Exact",
        "Finds the cheapest embedding exactly in every round.",
        "exact:Exact",
        lambda _: "The highest rate, with proof, given enough time. Slower than Automatic.",
    ),
    OracleKind(
        "heuristic",
        "Heuristic",
        "Construction and local search alone.",
        "heuristic:Heuristic",
        lambda _: "A rate that is achieved and often the highest, with a bound that may be loose.",
    ),
)
ORACLES = {kind.name: kind for kind in _KINDS}


def oracle_named(name: str) -> OracleKind:
    if name not in ORACLES:
        raise InputError(f'there is no oracle "{name}"; choose from {", ".join(ORACLES)}')
    return ORACLES[name]
