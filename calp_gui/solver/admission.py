"""Refuses, before any work, what cannot be solved on this machine."""

import os
from pathlib import Path

from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.problems import require_complete
from calp_gui.model.rules import validate

_SMALLEST, _LARGEST = 1e-40, 1e40  # products of a few such numbers still fit a float
_BYTES_AT_START = 250e6
_BYTES_PER_FUNCTION_AND_NODE = 40
_BYTES_PER_LINK = 4000


def admit(instance: Instance) -> None:
    require_complete(validate(instance))
    _check_magnitudes(instance)
    pairs = len(instance.needed) * len(instance.nodes)
    need = _BYTES_AT_START + _BYTES_PER_FUNCTION_AND_NODE * pairs + _BYTES_PER_LINK * len(instance.links)
    memory = machine_memory()
    if memory is not None and need > memory:
        raise InputError(
            f"{len(instance.needed):,} functions on {len(instance.nodes):,} nodes need about "
            f"{need / 1e9:.1f} GB of memory, and this machine allows {memory / 1e9:.1f} GB"
        )


def machine_memory() -> int | None:
    """Bytes of memory, or a container's limit if that is lower. None where the system does not tell."""
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return None
    try:
        return min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text(encoding="ascii")))
    except (OSError, ValueError):
        return memory


def _check_magnitudes(instance: Instance) -> None:
    def check(value: float | None, what: str, owner: object) -> None:
        if value and not _SMALLEST <= value <= _LARGEST:
            raise InputError(
                f"the {what} {owner} is {value:g}; the solver takes 0, or {_SMALLEST:g} to {_LARGEST:g}"
            )

    for number, link in enumerate(instance.links):
        check(link.capacity, "capacity of link", number)
    for node in instance.nodes:
        check(node.compute, "compute limit of", node.id)
    for function in instance.needed:
        check(function.size, "size of", function.id)
        check(function.work, "work of", function.id)
