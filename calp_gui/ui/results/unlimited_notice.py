"""The headline's notice that the answer leans on a node without a compute limit, with the mend."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QEnterEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton

from calp_gui.analysis.unlimited_nodes import can_mend, leaned_on, leaning_text, mended
from calp_gui.model.instance import Ref
from calp_gui.ui.text import plain_label
from calp_gui.ui.theme import set_role
from calp_gui.ui.workspace import Workspace

_MEND_TIP = "Stops the nodes without a compute limit from computing. Undo takes it back."
_SELECT_TIP = "Some function may be computed nowhere else. Selects the node, so that you can type its limit."


class UnlimitedNotice(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._refs: list[Ref] = []
        self._can_mend = False
        self.text, self.button = plain_label(wrap=True), QPushButton()
        self.text.setMinimumWidth(1)
        set_role(self, "notice")
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 4, 4, 4)
        row.addWidget(self.text, 1)
        row.addWidget(self.button, 0, Qt.AlignmentFlag.AlignVCenter)
        self.button.clicked.connect(self._act)

    def refresh(self, wanted: bool) -> None:
        answer = self._workspace.answer
        instance, solution = answer.instance, answer.solution
        self._refs = [Ref("node", name) for name in leaned_on(instance, solution)] if solution else []
        self.setVisible(wanted and bool(self._refs))
        self.setEnabled(not answer.stale)
        if solution and self._refs:
            self._can_mend = can_mend(instance, solution)
            self.text.setText(leaning_text(instance, solution))
            self.button.setText("Mend" if self._can_mend else "Select")
            self.button.setToolTip(_MEND_TIP if self._can_mend else _SELECT_TIP)

    def _act(self) -> None:
        if self._can_mend:
            self._workspace.selection.hover(None)
            self._workspace.edit("Stop unlimited nodes from computing", mended)
        else:
            self._workspace.selection.show(self._refs)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setMinimumHeight(self.heightForWidth(self.width()))  # a crowded column would clip the text

    def enterEvent(self, event: QEnterEvent) -> None:
        self._workspace.selection.hover_all(self._refs if self._workspace.answer.fresh else ())

    def leaveEvent(self, event: QEvent) -> None:
        self._workspace.selection.hover(None)
