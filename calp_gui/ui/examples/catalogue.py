"""The examples that ship with the program."""

import re
from dataclasses import dataclass, replace
from functools import cache

from calp_gui.locations import shipped
from calp_gui.model.instance import Instance
from calp_gui.ui.examples.paper_answer import PaperAnswer
from calp_gui.ui.files.commands import Files, load_placed
from calp_gui.ui.workspace import Workspace

FIRST = "two-routes"
_FEATURED = (
    FIRST,
    "sensor-aggregation",
    "video-analytics",
    "gradient-aggregation",
    "allreduce",
    "transformer",
    "sensor-field",
    "wifi-cameras",
    "unpack-twice",
)


@dataclass(frozen=True)
class Example:
    stem: str
    instance: Instance

    @property
    def title(self) -> str:
        return self.instance.name or self.stem

    @property
    def heading(self) -> str:
        """The title, and the figure of the paper that its notes cite."""
        cited = re.search(r"Figures? \d+(?: and \d+)?", self.instance.notes)
        return f"{self.title} (the paper's {cited[0]})" if cited else self.title

    @property
    def summary(self) -> str:
        """The first sentence of its notes."""
        return re.split(r"(?<=[.?!])\s+(?=[A-Z])|\n", self.instance.notes, maxsplit=1)[0]


@cache
def example(stem: str) -> Example:
    return Example(stem, load_placed(shipped("resources", "examples", f"{stem}.calp")))


def examples() -> list[Example]:
    """Those that show best what the program is for, then the rest by name."""
    stems = sorted(path.stem for path in shipped("resources", "examples").glob("*.calp"))
    return [example(stem) for stem in dict.fromkeys([*_FEATURED, *stems])]


def without_example_text(instance: Instance) -> Instance:
    """Drops an example's title and notes, for when they no longer describe it. The user's own stay."""
    shipped_ones = [one.instance for one in examples()] if instance.name or instance.notes else []
    return replace(
        instance,
        name="" if any(one.name == instance.name for one in shipped_ones) else instance.name,
        notes="" if any(one.notes == instance.notes for one in shipped_ones) else instance.notes,
    )


def open_example(workspace: Workspace, stem: str) -> None:
    """It opens without a path, so Save asks for one and the shipped file stays as it is."""
    chosen = example(stem)
    if workspace.shared(Files).adopt(chosen.instance, label=chosen.title):
        workspace.shared(PaperAnswer).expect(stem)
        workspace.solver.solve_soon()
