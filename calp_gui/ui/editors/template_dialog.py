"""Choosing a network or a computation from the templates, with a size and a preview."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QListWidget,
    QVBoxLayout,
    QWidget,
)

from calp_gui.figures.export import to_image
from calp_gui.figures.graph.figure import computation_figure, network_figure
from calp_gui.figures.lettering import brief
from calp_gui.model.collectives import hosts, operation_of
from calp_gui.model.edits.auto_place import place_automatically
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.templates.collective import collective_templates
from calp_gui.model.templates.computation import COMPUTATIONS
from calp_gui.model.templates.network import NETWORKS
from calp_gui.model.templates.template import units_after, with_template
from calp_gui.model.wording import counted, listing, memory_text, size_text
from calp_gui.ui.editors.slow_edit import slow_edit
from calp_gui.ui.editors.template_form import TemplateForm
from calp_gui.ui.examples.catalogue import without_example_text
from calp_gui.ui.question import Question
from calp_gui.ui.text import plain_label, sentence
from calp_gui.ui.theme import set_role
from calp_gui.ui.workspace import Workspace

_PREVIEW = (480, 340)
_PAUSE_MS = 60


class TemplateDialog(QDialog):
    def __init__(self, workspace: Workspace, kind: str) -> None:
        super().__init__(workspace.window)
        self._workspace, self._kind = workspace, kind
        ranks, self._ranks_text = _ranks(workspace)
        collectives = collective_templates(workspace.document.instance, ranks)
        self._templates = NETWORKS if kind == "network" else (*COMPUTATIONS, *collectives)
        self._drawing = Question(self, workspace.jobs)
        self.setWindowTitle(f"{kind.capitalize()} from a Template")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.list = QListWidget(self)
        self.list.setAccessibleName("Templates")
        self.list.addItems([template.title for template in self._templates])
        self.list.setProperty("role", "navigation")
        self.list.ensurePolished()
        self.list.setFixedWidth(200)
        self.list.setMinimumHeight(self.list.sizeHintForRow(0) * (len(self._templates) + 1))
        self.form = TemplateForm(kind)
        self.place = QCheckBox("&Place sources automatically")
        self.preview = plain_label(role="empty")
        self.preview.setAccessibleName("Preview")
        self.preview.setMinimumSize(_PREVIEW[0] + 24, _PREVIEW[1] + 24)
        self._summary = plain_label(wrap=True)
        self.message = plain_label(role="muted", wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.create_button = buttons.addButton("Create", QDialogButtonBox.ButtonRole.AcceptRole)
        self.create_button.setDefault(True)
        self._lay_out(buttons)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._draw)
        self.list.currentRowChanged.connect(self._choose)
        self.list.itemDoubleClicked.connect(self.accept)
        self.form.changed.connect(self._changed)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._pause.stop)
        self.place.setChecked(True)
        self.list.setCurrentRow(0)

    def accept(self) -> None:
        try:
            recipe = self.form.recipe(self._workspace.document.instance)
        except InputError as error:
            self._refuse(str(error))
            return
        workspace, place = self._workspace, self.place.isEnabled() and self.place.isChecked()

        def change(instance: Instance) -> Instance:
            instance = with_template(without_example_text(instance), recipe())
            return place_automatically(instance) if place else instance

        slow_edit(workspace, f"Create {self._kind}", change, heavy=True, on_done=workspace.selection.clear)
        super().accept()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        middle = QWidget()
        middle.setFixedWidth(280)
        controls = QVBoxLayout(middle)
        controls.setContentsMargins(0, 4, 0, 0)
        controls.setSpacing(12)
        for widget in (self._summary, self.form, self.place):
            controls.addWidget(widget)
        controls.addStretch(1)
        card = QFrame()
        card.setProperty("role", "card")
        QVBoxLayout(card).addWidget(self.preview)
        self.message.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        right = QVBoxLayout()
        right.addWidget(card, 1)
        right.addWidget(self.message)
        right.addWidget(buttons)
        row = QHBoxLayout(self)
        row.setSpacing(12)
        row.addWidget(self.list)
        row.addWidget(middle)
        row.addLayout(right, 1)

    def _choose(self, row: int) -> None:
        template = self._templates[row]
        is_collective = template.amount == "buffer"
        self._summary.setText(
            f"{template.summary}\n\n{self._ranks_text}" if is_collective else template.summary
        )
        self.place.setVisible(not is_collective)
        instance = self._workspace.document.instance
        other, present = (
            ("computation", instance.functions) if self._kind == "network" else ("network", instance.nodes)
        )
        self.place.setEnabled(bool(present))
        self.place.setToolTip("Outputs too" if present else f"There is no {other} yet")
        self.form.show_template(template, self.list)

    def _changed(self) -> None:
        self._drawing.cancel()
        self.create_button.setEnabled(True)
        self._pause.start()

    def _draw(self) -> None:
        try:
            recipe = self.form.recipe(self._workspace.document.instance)
        except InputError as error:
            self._refuse(str(error))
            return
        figure = network_figure if self._kind == "network" else computation_figure
        palette, scale = self._workspace.theme.palette, self.devicePixelRatioF()

        def work(_: object) -> tuple[Instance, QImage]:
            made = recipe()
            image = to_image(figure(made, palette=palette, size=_PREVIEW), scale)
            image.setDevicePixelRatio(scale)
            return made, image

        self._drawing.ask("Drawing the preview", work, self._show, on_error=self._refuse)

    def _show(self, result: tuple[Instance, QImage]) -> None:
        made, image = result
        self.preview.setPixmap(QPixmap.fromImage(image))
        counts = {"node": made.nodes, "link": made.links, "function": made.functions, "output": made.outputs}
        text = ", ".join(counted(len(v), noun) for noun, v in counts.items() if v) + "."
        if memory := sum(function.memory for function in made.functions):
            text += f" It needs {memory_text(made, memory)} of memory."
        if made.batch and (found := operation_of(made)):
            text += f" The buffer is {counted(made.batch, 'chunk')} of {size_text(made, found.chunk)}."
        old = self._workspace.document.instance
        both = {"network": made.nodes and old.nodes, "computation": made.functions and old.functions}
        if replaced := [half for half, clash in both.items() if clash]:
            text += f" Replaces the {' and the '.join(replaced)}."
        new_units = [
            f"{kind} in {unit}" for kind, unit in units_after(old, made).items() if unit != old.unit(kind)
        ]
        if new_units:
            text += f" The document will count {listing(new_units)}."
        self.message.setText(text)
        set_role(self.message, "muted")

    def _refuse(self, reason: str) -> None:
        self.preview.clear()
        self.create_button.setEnabled(False)
        self.message.setText(sentence(reason))
        set_role(self.message, "error")


def _ranks(workspace: Workspace) -> tuple[list[str], str]:
    """The nodes that take part in a collective, and a sentence that says which."""
    instance = workspace.document.instance
    selected = [n.id for n in instance.nodes if ("node", n.id) in workspace.selection.refs and not n.switch]
    if len(selected) > 1:
        return selected, f"Its ranks are the {len(selected):,} selected nodes."
    found = hosts(instance)
    names = listing([brief(name) for name in found], most=4)
    text = f"Its ranks are all {len(found):,} hosts: {names}. Select nodes first to use others."
    return found, text if len(found) > 1 else ""
