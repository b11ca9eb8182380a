"""The headline's notice that every value still has the size 1, with a field for the real size."""

from functools import partial

from PySide6.QtWidgets import QFrame, QGridLayout, QLineEdit, QPushButton

from calp_gui.model.edits.items import change
from calp_gui.model.edits.typed import parse_amount
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.report.default_sizes import unsized, unsized_text
from calp_gui.ui.text import plain_label, sentence
from calp_gui.ui.theme import set_role
from calp_gui.ui.widgets.number_fields import read_field
from calp_gui.ui.workspace import Workspace


class SizeNotice(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._meant: object = None  # the functions and units for which the user has said that 1 is right
        self.text, self.error = plain_label(wrap=True), plain_label(role="error", wrap=True)
        self.field, self.button = QLineEdit(placeholderText="Size, such as 2 MB"), QPushButton("Set")
        self.field.setAccessibleName("Size of every value")
        self.button.setToolTip("Gives every value this size. Undo takes it back.")
        set_role(self, "notice")
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 4, 4, 4)
        grid.addWidget(self.field, 1, 0)
        grid.addWidget(self.button, 1, 1)
        for row, label in ((0, self.text), (2, self.error)):
            label.setMinimumWidth(1)
            grid.addWidget(label, row, 0, 1, 2)
        self.error.hide()
        self.field.returnPressed.connect(self._set)
        self.button.clicked.connect(self._set)

    def refresh(self, wanted: bool) -> None:
        instance = self._workspace.document.instance
        self.text.setText(unsized_text(instance))
        self.setVisible(
            wanted and bool(self.text.text()) and self._meant != (instance.functions, instance.units)
        )

    def _set(self) -> None:
        instance = self._workspace.document.instance
        try:
            sized = read_field(self.field, partial(_with_size, instance))
        except InputError as error:
            self.error.setText(sentence(str(error)))
            self.error.show()
            return
        self.error.hide()
        self.field.clear()
        if sized == instance:
            self._meant = instance.functions, instance.units
            self.hide()
        else:
            self._workspace.document.apply("Set the size of every value", sized)


def _with_size(instance: Instance, text: str) -> Instance:
    if not (size := parse_amount(instance, "size", text)) > 0:
        raise InputError("the size must be above 0")
    return change(instance, unsized(instance), size=size)
