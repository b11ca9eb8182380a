"""The line of the headline that names what is full. Each name is a link to its item."""

import html
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from calp_gui.analysis.air_time import TAKING_TURNS
from calp_gui.analysis.limiting import Cause, is_linear
from calp_gui.model.alike import Alike
from calp_gui.model.instance import Ref
from calp_gui.model.wording import listing
from calp_gui.report.limits import NOT_LINEAR, TIE, limited_by, named_causes, tie_words
from calp_gui.ui.text import plain_tip, unbroken
from calp_gui.ui.workspace import Workspace

if TYPE_CHECKING:
    from calp_gui.ui.results.capacity_pane import CapacityPane

_LETTERS = 64  # about two lines
_MOST_NAMED = 5
_REST = "all"
_TURNS = ". Links that share the air must take turns, and their turns fill all the time."


class LimitedBy(QLabel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self._workspace = workspace
        self._targets: dict[str, Alike[Cause]] = {}  # what each link stands for
        links = Qt.TextInteractionFlag
        self.setTextInteractionFlags(links.LinksAccessibleByMouse | links.LinksAccessibleByKeyboard)
        self.linkActivated.connect(self._select)
        self.linkHovered.connect(self._hover)
        for signal in (workspace.answer.changed, workspace.answer.ties_changed, workspace.theme.changed):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        answer = self._workspace.answer
        instance, solution = answer.instance, answer.solution
        found = named_causes(instance, solution, answer.ties) if solution else []
        self._targets = _first_few(found)
        tips = [TAKING_TURNS] * any(group.members[0].kind == "air" for group in found)
        tips += [TIE] * bool(answer.ties.causes) + [NOT_LINEAR] * (not is_linear(instance))
        self.setToolTip(plain_tip("\n".join(tips)))
        links = [self._link(target, group.name) for target, group in self._targets.items()]
        tail = tie_words(answer.ties)
        tail += _TURNS * any(group.members[0].kind in ("air", "channel") for group in found)
        self.setText(
            f"{limited_by(instance, solution)} {listing(links, most=len(links))}{tail}"
            if solution and links
            else ""
        )

    def _link(self, target: str, text: str) -> str:
        colours = self._workspace.theme.colours
        colour = colours.disabled if self._workspace.answer.stale else colours.accent
        shown = html.escape(unbroken(text)).replace("–", "–\u2060")
        return f'<a href="{target}" style="color: {colour}; text-decoration: none">{shown}</a>'

    def _refs(self, target: str) -> list[Ref]:
        """While the answer is stale, a link's number may name another link."""
        found = (
            self._targets[target].members if target in self._targets and self._workspace.answer.fresh else ()
        )
        return list(dict.fromkeys(ref for cause in found for ref in cause.refs))

    def _select(self, target: str) -> None:
        found = self._targets[target].members
        kinds = {cause.kind for cause in found}
        self._workspace.selection.show(self._refs(target))
        if len({cause.refs for cause in found}) > 1 or kinds & {"air", "memory"}:
            pane = cast("CapacityPane", self._workspace.drawer.open("capacity"))
            pane.choose("memory" if kinds == {"memory"} else "air" if kinds <= {"air", "channel"} else "load")

    def _hover(self, target: str) -> None:
        self._workspace.selection.hover_all(self._refs(target))


def _first_few(groups: list[Alike[Cause]]) -> dict[str, Alike[Cause]]:
    """Those that fit by their names, then the others in one link."""
    named: dict[str, Alike[Cause]] = {}
    letters = _LETTERS
    for number, (name, members) in enumerate(groups[:_MOST_NAMED]):
        letters -= len(name := _clipped(name)) + 2
        if named and letters < 0 and number + 1 < len(groups):
            break
        named[str(number)] = Alike(name, members)
    if rest := groups[len(named) :]:
        members = tuple(cause for group in rest for cause in group.members)
        named[_REST] = Alike(f"{len({(cause.kind, cause.refs) for cause in members})} more", members)
    return named


def _clipped(name: str) -> str:
    name = f"{name[: _LETTERS // 3]}…{name[-_LETTERS // 3 :]}" if len(name) > _LETTERS else name
    return f"“{name}”" if ", " in name else name  # or it would read as several
