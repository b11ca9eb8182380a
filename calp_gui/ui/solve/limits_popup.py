"""The limits, the required rate and the batch. They are the document's, so they are saved and undone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLabel, QPushButton

from calp_gui.model.collectives import is_chunked
from calp_gui.model.edits.fields import Field, attribute_fields
from calp_gui.model.edits.items import set_batch, set_limits, set_need
from calp_gui.model.edits.typed import parse_field, parse_need
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import BATCHES
from calp_gui.model.instance import Instance, Limits
from calp_gui.model.needs import need_entry, need_scale, need_tip
from calp_gui.model.numbers import exact, parse_whole
from calp_gui.model.wording import result_noun
from calp_gui.solver.least_latency import LeastLatency, least_latency, with_latency_limit
from calp_gui.ui.question import Question
from calp_gui.ui.text import menu_text, plain_label, sentence
from calp_gui.ui.theme import set_role
from calp_gui.ui.widgets.fields import CheckedLineEdit
from calp_gui.ui.widgets.popup import Popup
from calp_gui.ui.workspace import Workspace

*_FIELDS, _PIPELINE = attribute_fields("limits")
_MEMORY = "Memory is limited at each node: select one, and look in the inspector."
_RATE_TIP = "The headline says whether a schedule meets it."
_BATCH_TIP = "Such as 10k. The headline says how long so many results take."
_CHUNKS_TIP = "Together they are the buffer. The limits above are on one chunk."
_WIDTH = 360


class _Need(NamedTuple):
    key: str  # of the instance
    name: str
    title: str
    tip: str
    parse: Callable[[Instance, str], float]
    text: Callable[[Instance, Any], str]
    change: Callable[[Instance, Any], Instance]


def _needs(instance: Instance) -> tuple[_Need, _Need]:
    unit = need_scale(instance)[1].partition(" for ")[0]  # the tip has the rest
    rate = (f"Rate ({unit})", f"{need_tip(instance)} {_RATE_TIP}", parse_need, need_entry, set_need)
    tip = _CHUNKS_TIP if is_chunked(instance) else _BATCH_TIP
    title = f"Batch ({result_noun(instance)}s)"
    batch = _Need(
        "batch",
        "batch",
        title,
        tip,
        lambda _, text: parse_whole(text, BATCHES),
        lambda _, n: exact(n),
        set_batch,
    )
    return _Need("required_rate", "required rate", *rate), batch


class _LeastLatency:
    """It outlives the pop-up. An edit cancels it."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, document = workspace, workspace.document
        self._question = Question(
            workspace.window, workspace.jobs, lambda: document.instance.fingerprint, [document.changed]
        )

    def find(self) -> None:
        instance, options = self._workspace.document.instance, self._workspace.solver.options
        self._question.ask(
            "Finding the least latency", lambda job: least_latency(instance, options, job.stop), self._set
        )

    def _set(self, least: LeastLatency) -> None:
        workspace = self._workspace
        if least.latency is None:
            workspace.status("No plan exists." if least.proven else "No plan was found in time.")
            return
        workspace.edit("Set the least latency", lambda old: with_latency_limit(old, least.latency))
        workspace.status(
            f"The limit is the least latency {'of any plan' if least.proven else 'found in time'}."
        )


class LimitsPopup(Popup):
    """Enter applies a field and leaves the pop-up open, so that one can try values and watch the answer."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace, self._document = workspace, workspace.document
        self.entries: dict[str, CheckedLineEdit] = {}
        self.notes: dict[str, QLabel] = {}
        form = QFormLayout(self)
        form.setContentsMargins(14, 12, 14, 12)
        form.setSizeConstraint(QFormLayout.SizeConstraint.SetFixedSize)
        form.addRow(plain_label("The answer may have at most", "heading"))
        for field in _FIELDS:
            self.entries[field.key] = entry = CheckedLineEdit()
            entry.setPlaceholderText(field.blank or "")
            entry.setAccessibleName(field.title)
            entry.entered.connect(partial(self._enter, field))
            entry.cancelled.connect(partial(self._show, field))
            self.notes[field.key] = note = plain_label(wrap=True)
            note.setFixedWidth(_WIDTH)
            form.addRow(menu_text(field.title_with_unit(self._document.instance)), entry)
            form.addRow(note)
        self.least = QPushButton("Set the Least Latency")
        self.least.setToolTip("The least latency of any plan within memory and the other limits")
        self.least.clicked.connect(self._find_least)
        form.addRow(self.least)
        self.pipeline = QCheckBox("Be a pipeline")
        self.pipeline.setChecked(self._document.instance.limits.pipeline)
        self.pipeline.toggled.connect(self._set_pipeline)
        form.addRow(self.pipeline)
        form.addRow(plain_label(_PIPELINE.tip, "muted", wrap=True))
        memory = plain_label(_MEMORY, "muted", wrap=True)
        form.addRow(memory)
        self.lift = QPushButton("Lift the Limits")
        self.lift.clicked.connect(self._lift)
        form.addRow(self.lift)
        form.addRow(plain_label("I need", "heading"))
        for need in _needs(self._document.instance):
            self._add_need(form, need)
        for field in _FIELDS:
            self._show(field)
        self.adjustSize()

    def _add_need(self, form: QFormLayout, need: _Need) -> None:
        self.entries[need.key] = entry = CheckedLineEdit()
        entry.setPlaceholderText("none")
        entry.setAccessibleName(need.name.capitalize())
        entry.entered.connect(partial(self._enter_need, need))
        entry.cancelled.connect(partial(self._show_need, need))
        self.notes[need.key] = note = plain_label(wrap=True)
        note.setFixedWidth(_WIDTH)
        form.addRow(menu_text(need.title), entry)
        form.addRow(note)
        self._show_need(need)

    def _enter_need(self, need: _Need, text: str) -> None:
        instance = self._document.instance
        try:
            value = need.parse(instance, text) if text.strip().casefold() not in ("", "none") else None
            self._document.apply(f"Change the {need.name}", need.change(instance, value))
        except InputError as error:
            self._say(need.key, sentence(str(error)), refused=True)
        else:
            for each in _needs(self._document.instance):  # a collective's rate is shown by its batch
                if each.key == need.key or not self.entries[each.key].typing:
                    self._show_need(each)
            for field in _FIELDS:  # and a model's sets the latency
                if not self.entries[field.key].typing:
                    self._show(field)

    def _show_need(self, need: _Need) -> None:
        value = getattr(self._document.instance, need.key)
        self.entries[need.key].show_text("" if value is None else need.text(self._document.instance, value))
        self._say(need.key, need.tip, refused=False)

    def hideEvent(self, event: QHideEvent) -> None:
        for key, entry in self.entries.items():
            entry.commit()
            if entry.typing:
                self._workspace.status(f"Not changed. {self.notes[key].text()}")
        super().hideEvent(event)

    def _enter(self, field: Field, text: str) -> None:
        instance = self._document.instance
        try:
            limited = set_limits(instance, **{field.key: parse_field(instance, field, text)})
        except InputError as error:
            self._say(field.key, sentence(str(error)), refused=True)
            return
        self._document.apply(f"Change the limit on {field.title.lower()}", limited)
        self._show(field)

    def _set_pipeline(self, is_on: bool) -> None:
        self._document.apply("Change the limits", set_limits(self._document.instance, pipeline=is_on))
        self.lift.setEnabled(self._document.instance.limits != Limits())

    def _find_least(self) -> None:
        self.close()
        self._workspace.shared(_LeastLatency).find()

    def _lift(self) -> None:
        for entry in self.entries.values():
            entry.typing = False
        self._document.apply("Lift the limits", replace(self._document.instance, limits=Limits()))
        self.close()

    def _show(self, field: Field) -> None:
        instance = self._document.instance
        self.entries[field.key].show_text(field.text(instance, getattr(instance.limits, field.key)))
        self.lift.setEnabled(instance.limits != Limits())
        self._say(field.key, field.tip, refused=False)

    def _say(self, key: str, text: str, refused: bool) -> None:
        self.notes[key].setText(text)
        set_role(self.notes[key], "error" if refused else "muted")
        set_role(self.entries[key], "error" if refused else "")
