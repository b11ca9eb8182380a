"""The controls for one template: its parameters, and the capacity or size to scale it by."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import cast

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from calp_gui.model.attributes import MODES, attribute
from calp_gui.model.devices import catalogue
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import BATCHES
from calp_gui.model.instance import Instance
from calp_gui.model.numbers import exact, parse_whole
from calp_gui.model.templates.collective import with_buffer
from calp_gui.model.templates.template import (
    SEEDS,
    AnyParameter,
    DeviceParameter,
    SpeedParameter,
    Template,
    with_drawn_capacities,
    with_links,
    with_sizes_scaled,
    with_typical_delay,
)
from calp_gui.model.units import UnitsMissing, bytes_in, parse_quantity
from calp_gui.ui.widgets.fields import NUMBER_FORMS
from calp_gui.ui.widgets.number_fields import WholeField, read_field

_BUFFER_TIP = "As in nccl-tests: the larger of what one rank puts in and takes out, such as 128 MiB."
_CHUNKS_TIP = "Each is sent on as soon as it is there. The usual number is up to 4096, of 4 KiB or more."
_SPEED_TIP = "A number of GB/s, or a speed with its unit, such as 400 Gbps."

_Box = QComboBox | QLineEdit | WholeField


class TemplateForm(QWidget):
    changed = Signal()

    def __init__(self, kind: str) -> None:
        super().__init__()
        self._kind, self._mode_chosen = kind, False
        self._scaled = attribute("link", "capacity") if kind == "network" else attribute("function", "size")
        self.sizes: list[_Box] = []
        self.amount, self.buffer, self.mode = QLineEdit("1"), QLineEdit("1 GB"), QComboBox()
        self.amount.setToolTip(NUMBER_FORMS)
        self.highest, self.seed = QLineEdit(placeholderText="Not random"), WholeField(SEEDS, 1)
        self.highest.setToolTip(
            "Draws each link's capacity at random, from the capacity above up to this one."
        )
        self.buffer.setToolTip(_BUFFER_TIP)
        self.chunks = QLineEdit(placeholderText="The usual number")
        self.chunks.setToolTip(_CHUNKS_TIP)
        self.mode.addItems(MODES)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.addRow("&Capacity" if kind == "network" else "&Value size", self.amount)
        self._form.addRow("Ran&dom up to", self.highest)
        self._form.addRow("&Seed of the draw", self.seed)
        self._form.addRow("&Buffer size", self.buffer)
        self._form.addRow("C&hunks", self.chunks)
        self._form.addRow("&Mode", self.mode)
        self._form.setRowVisible(self.mode, kind == "network")
        for line in (self.amount, self.highest, self.buffer, self.chunks):
            line.textEdited.connect(self.changed)
        self.seed.edited.connect(self.changed)
        self.mode.currentIndexChanged.connect(self._choose_mode)
        self.changed.connect(self._hide_unused)

    def show_template(self, template: Template, after: QWidget) -> None:
        """`after` is the control from which Tab leads here."""
        self._template = template
        for box in self.sizes:
            self._form.removeRow(box)
        self.sizes = [self._box(parameter) for parameter in template.parameters]
        for place, (parameter, box) in enumerate(zip(template.parameters, self.sizes, strict=True)):
            self._form.insertRow(place, parameter.title, box)
        fixed = (self.amount, self.highest, self.seed, self.buffer, self.chunks, self.mode)
        for first, second in pairwise([after, *self.sizes, *fixed]):
            self.setTabOrder(first, second)
        self._form.setRowVisible(self.amount, template.amount == "each")
        self._form.setRowVisible(self.highest, template.amount == "each" and self._kind == "network")
        for line in (self.buffer, self.chunks):
            self._form.setRowVisible(line, template.amount == "buffer")
        if not self._mode_chosen:
            with QSignalBlocker(self.mode):
                self.mode.setCurrentText(template.mode)
        self.changed.emit()

    def recipe(self, document: Instance) -> Callable[[], Instance]:
        """What the controls ask for now, to be built in any thread."""
        template, mode = self._template, MODES[self.mode.currentIndex()]
        sizes = [
            _value(parameter, box) if self._form.isRowVisible(box) else parameter.default
            for parameter, box in zip(template.parameters, self.sizes, strict=True)
        ]
        amount, units = 1.0, dict[str, str]()
        if template.amount != "none":
            field = self.buffer if template.amount == "buffer" else self.amount
            amount, units = read_field(field, partial(self._amount, dict(document.units)))
        highest, seed = amount, 0
        if self._draws:
            highest = read_field(self.highest, partial(self._highest, amount, dict(document.units) | units))
            seed = self.seed.value()
        chunks, all_units = None, dict(document.units) | units
        if template.amount == "buffer" and self.chunks.text().strip():
            chunks = read_field(self.chunks, partial(parse_whole, allowed=BATCHES))

        def build() -> Instance:
            made = template.make(*sizes)
            if self._kind == "network":
                made = with_drawn_capacities(with_links(made, 1.0, mode), amount, highest, seed)
                made = with_typical_delay(made, template.delay, all_units)
            elif template.amount == "buffer":
                made = with_buffer(made, amount, all_units, chunks)
            else:
                made = with_sizes_scaled(made, amount)
            return replace(made, units=made.units or tuple(units.items()))

        return build

    @property
    def _draws(self) -> bool:
        return self._form.isRowVisible(self.highest) and bool(self.highest.text().strip())

    def _highest(self, lowest: float, units: dict[str, str], text: str) -> float:
        highest = parse_quantity(text, self._scaled.unit, units)
        if highest < lowest:
            raise InputError("capacities must be drawn up to a number that is no less than the capacity")
        return highest

    def _amount(self, units: dict[str, str], text: str) -> tuple[float, dict[str, str]]:
        """Also the units that it is in, if it was typed with one and the document has none."""
        kind = self._scaled.unit
        try:
            amount, brought = parse_quantity(text, kind, units), {}
        except UnitsMissing as missing:
            # A plain capacity of 1 then reads as 1 GB/s beside a buffer of 1 GB, and not as 1 bit/s.
            brought = missing.units if kind != "size" else {"size": text.lstrip("0123456789.,/ ").strip()}
            brought = (
                {"time": "s"} | units | (brought if bytes_in(brought.get("size", "")) else missing.units)
            )
            amount = parse_quantity(text, kind, brought)
        if self._template.amount == "buffer" and amount <= 0:
            raise InputError("the buffer size must be more than 0")
        if fault := self._scaled.fault(amount):
            raise InputError(fault)
        return amount, brought

    def _hide_unused(self) -> None:
        self._form.setRowVisible(self.seed, self._draws)
        parameters = self._template.parameters
        values: list[float | str] = [parameter.default for parameter in parameters]
        for place, box in enumerate(self.sizes):
            with suppress(InputError):  # the preview tells of it
                values[place] = _value(parameters[place], box)
        unused = self._template.unused(*values)
        for parameter, box in zip(parameters, self.sizes, strict=True):
            self._form.setRowVisible(box, parameter.title not in unused)

    def _choose_mode(self) -> None:
        self._mode_chosen = True
        self.changed.emit()

    def _box(self, parameter: AnyParameter) -> _Box:
        if isinstance(parameter, SpeedParameter):
            line = QLineEdit(exact(parameter.default))
            line.setToolTip(_SPEED_TIP)
            line.textEdited.connect(self.changed)
            return line
        if isinstance(parameter, DeviceParameter):
            return self._device_box(parameter.default)
        values = parameter.values
        if isinstance(values, range) and not parameter.labels:
            whole = WholeField(values, int(parameter.default))
            whole.edited.connect(self.changed)
            return whole
        box = _narrow_combo()
        for label, value in zip(parameter.labels or map(exact, values), values, strict=True):
            box.addItem(label, value)
        box.setCurrentIndex(values.index(parameter.default))
        box.currentIndexChanged.connect(self.changed)
        return box

    def _device_box(self, default: str) -> QComboBox:
        box = _narrow_combo()
        try:
            for device in (each for each in catalogue().values() if each.pcie or each.nvswitch):
                box.addItem(device.name, device.name)
                box.setItemData(box.count() - 1, device.summary, Qt.ItemDataRole.ToolTipRole)
        except InputError:  # the preview then names the fault in the user's file
            box.addItem(default, default)
        box.addItem("Other", "")
        box.setCurrentText(default)
        box.currentIndexChanged.connect(self.changed)
        return box


def _narrow_combo() -> QComboBox:
    box = QComboBox(minimumContentsLength=6)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def _value(parameter: AnyParameter, box: _Box) -> float | str:
    if isinstance(box, QComboBox):
        return cast(float | str, box.currentData())
    try:
        return (
            box.value()
            if isinstance(box, WholeField)
            else read_field(box, cast(SpeedParameter, parameter).parse)
        )
    except InputError as error:
        raise InputError(f"{parameter.title}: {error}") from error
