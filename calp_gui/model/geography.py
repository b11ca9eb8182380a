"""Link delays from distances. Light in fibre takes about 5 microseconds a kilometre."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Point
from calp_gui.model.units import TIME_UNITS, seconds_in

SECONDS_PER_KILOMETRE = 5e-6
_EARTH_RADIUS = 6371.0
_seconds_in = lru_cache(maxsize=4)(seconds_in)


def great_circle(a: Point, b: Point) -> float:
    """Kilometres between two points, each (longitude, latitude) in degrees."""
    lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
    across = math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    haversine = math.sin((lat_b - lat_a) / 2) ** 2 + across
    return 2 * _EARTH_RADIUS * math.asin(math.sqrt(min(haversine, 1.0)))


def drawn_lengths(instance: Instance) -> dict[int, float]:
    """By link number, its length on the canvas, where both ends have a position."""
    ends = ((instance.node[link.source].pos, instance.node[link.target].pos) for link in instance.links)
    return {number: math.dist(a, b) for number, (a, b) in enumerate(ends) if a and b}


def delay_over(instance: Instance, kilometres: float, digits: int = 4) -> float:
    """In the instance's unit of time, or in seconds if it has none."""
    unit = instance.unit("time") or "s"
    seconds = _seconds_in(unit)
    if seconds is None:
        raise InputError(f'delays need a unit of time such as {", ".join(TIME_UNITS)}, but it is "{unit}"')
    delay = float(f"{kilometres * SECONDS_PER_KILOMETRE / seconds:.{digits}g}")
    if not (math.isfinite(delay) and delay >= 0):
        raise InputError(f"a link cannot be {kilometres:g} km long")
    return delay


def with_delays(instance: Instance, kilometres: Mapping[int, float], digits: int = 4) -> Instance:
    """Sets the delay of the links given by number. An instance without a unit of time gets seconds."""
    links = list(instance.links)
    for number, length in kilometres.items():
        links[number] = replace(links[number], delay=delay_over(instance, length, digits))
    units = dict(instance.units) | {"time": instance.unit("time") or "s"}
    return replace(instance, links=tuple(links), units=tuple(units.items()))
