"""The answer to "How is this proven?"."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QVBoxLayout

from calp_gui.report.proof import ProofText
from calp_gui.ui.text import plain_label
from calp_gui.ui.widgets.popup import Popup
from calp_gui.ui.workspace import Workspace

_WIDTH = 340


class ProofPopup(Popup):
    def __init__(self, workspace: Workspace, proof: ProofText) -> None:
        super().__init__(workspace.window)
        self.setAccessibleName(proof.claim)
        column = QVBoxLayout(self)
        column.setContentsMargins(14, 12, 14, 12)
        column.setSpacing(2)
        column.setSizeConstraint(QVBoxLayout.SizeConstraint.SetFixedSize)
        column.addWidget(_paragraph(proof.claim, "heading"))
        for title, text in (
            ("Method", proof.method),
            ("Holds for", proof.scope),
            ("Evidence", proof.evidence),
        ):
            column.addSpacing(8)
            column.addWidget(plain_label(title, "muted"))
            column.addWidget(_paragraph(text))
        self.adjustSize()
        workspace.answer.changed.connect(self.close)


def _paragraph(text: str, role: str = "") -> QLabel:
    """All have one width, since Qt finds the height of wrapped text for that of the widest."""
    label = plain_label(text, role, wrap=True)
    label.setFixedWidth(_WIDTH)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label
