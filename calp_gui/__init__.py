"""CALP: the highest rate at which a network can compute a function.

    instance = calp_gui.from_networkx(network, "f = x*(y+z)", place={"x": 0, "y": 1, "z": 2}, sink=3)
    result = calp_gui.solve(instance)
    calp_gui.draw(instance, result)

The names in `__all__` are the whole public API. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "2.0.0"
__all__ = [
    "Function",
    "InputError",
    "Instance",
    "Limits",
    "Link",
    "Node",
    "Output",
    "__version__",
    "build_schedule",
    "cheapest_embedding",
    "compare",
    "draw",
    "experiment",
    "from_files",
    "from_networkx",
    "from_templates",
    "launch_commands",
    "load",
    "save",
    "solve",
    "templates",
    "to_networkx",
    "what_if",
]

if TYPE_CHECKING:
    from calp_gui.api.drawing import draw
    from calp_gui.api.experiments import compare, experiment, from_templates, templates
    from calp_gui.api.files import from_files, launch_commands, load, save
    from calp_gui.api.networkx_graphs import from_networkx, to_networkx
    from calp_gui.api.scheduling import build_schedule
    from calp_gui.api.solving import cheapest_embedding, solve, what_if
    from calp_gui.model.errors import InputError
    from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output
else:
    # Loaded on first use, so that `calp --help` does not wait for the numerical libraries.
    _HOMES = {
        "api.drawing": ("draw",),
        "api.experiments": ("compare", "experiment", "from_templates", "templates"),
        "api.files": ("from_files", "launch_commands", "load", "save"),
        "api.networkx_graphs": ("from_networkx", "to_networkx"),
        "api.scheduling": ("build_schedule",),
        "api.solving": ("cheapest_embedding", "solve", "what_if"),
        "model.errors": ("InputError",),
        "model.instance": ("Function", "Instance", "Limits", "Link", "Node", "Output"),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
