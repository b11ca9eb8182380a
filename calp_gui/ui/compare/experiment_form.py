"""The controls of an experiment: where its instances come from, and the oracles to try."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeVar, cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from calp_gui.analysis.comparison import every_oracle, title_of
from calp_gui.analysis.experiment import cases
from calp_gui.formats.experiment_file import GIVEN_SIZE, cases_in
from calp_gui.formats.files import naming
from calp_gui.model.templates.family import (
    SIZE,
    Family,
    Half,
    default_text,
    key_of,
    parse_capacities,
    templates_of,
)
from calp_gui.model.templates.template import SEED, Parameter
from calp_gui.ui.text import menu_text, plain_label, plain_tip
from calp_gui.ui.widgets.number_fields import read_field
from calp_gui.ui.workspace import Workspace

T = TypeVar("T")

_IN_FOLDER = "Instances in a folder…"


def _form(widget: QWidget) -> QFormLayout:
    form = QFormLayout(widget, verticalSpacing=4)
    form.setContentsMargins(0, 0, 0, 0)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def _combo(name: str) -> QComboBox:
    box = QComboBox(minimumContentsLength=8, maxVisibleItems=24)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setAccessibleName(name)
    return box


class FamilyForm(QWidget):
    """A template and its parameters, any of which may be N."""

    changed = Signal()

    def __init__(self, half: Half, first: str) -> None:
        super().__init__()
        self._half, self._templates = half, templates_of(half)
        self.choice, self._rows = _combo(half.capitalize()), _form(self)
        self.fields: dict[str, QLineEdit | QComboBox] = {}
        for name, template in self._templates.items():
            self.choice.addItem(template.title, name)
        self._rows.addRow(plain_label(half.capitalize(), "heading"))
        self._rows.addRow(self.choice)
        self.choice.setCurrentIndex(self.choice.findData(first))
        self.choice.currentIndexChanged.connect(self._show_parameters)
        self._show_parameters()

    def family(self) -> Family:
        texts = {k: f.text() if isinstance(f, QLineEdit) else f.currentText() for k, f in self.fields.items()}
        return Family(
            self._half, self.choice.currentData(), {key: text.strip() for key, text in texts.items()}
        )

    def _show_parameters(self) -> None:
        for field in self.fields.values():
            self._rows.removeRow(field)
        name, self.fields = self.choice.currentData(), {}
        template, previous = self._templates[name], cast(QWidget, self.choice)
        sized_by = Family(self._half, name, {}).sized().sized_by if self._half == "network" else []
        self.choice.setToolTip(plain_tip(template.summary))
        for parameter in (one for one in template.parameters if one is not SEED):
            key = key_of(parameter.title)
            if isinstance(parameter, Parameter) and parameter.labels:
                field = _combo(parameter.title)
                field.addItems(parameter.labels)
                field.setCurrentText(default_text(parameter))
                field.currentIndexChanged.connect(self.changed)
            else:
                field = QLineEdit(SIZE if key in sized_by else default_text(parameter))
                field.setToolTip(f"{SIZE} takes each of the sizes in turn")
                field.textEdited.connect(self.changed)
            self._rows.addRow(parameter.title, field)
            self.setTabOrder(previous, field)
            self.fields[key] = previous = field
        self.changed.emit()


class ExperimentForm(QWidget):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._folder: Path | None = None
        self.source = _combo("Instances")
        self.source.addItems(["Instances from templates", _IN_FOLDER])
        self._from_templates = QWidget()
        self.network = FamilyForm("network", cases.DEFAULT_NETWORK)
        self.computation = FamilyForm("computation", cases.DEFAULT_COMPUTATION)
        self.sizes = QLineEdit(", ".join(map(str, cases.DEFAULT_SIZES)))
        self.sizes.setToolTip("Such as 10, 20, 30 or 4..8")
        self.seeds = QLineEdit(str(cases.DEFAULT_SEEDS))
        self.seeds.setToolTip("How many cases of each size, or seeds such as 11..20")
        self.capacity = QLineEdit(placeholderText="{:g}..{:g}".format(*cases.DEFAULT_CAPACITIES))
        self.capacity.setToolTip("One number, or a range from which each link's capacity is drawn")
        rows = _form(self._from_templates)
        for title, field in (
            (f"&Sizes ({SIZE})", self.sizes),
            ("Cas&es a size", self.seeds),
            ("&Capacity", self.capacity),
        ):
            rows.addRow(title, field)
            field.textEdited.connect(self.changed)
        for family in (self.network, self.computation):
            rows.addRow(family)
            family.changed.connect(self.changed)
        self.boxes = {name: QCheckBox(title_of(name)) for name in every_oracle()}
        self.own_box, grid = QCheckBox(), QGridLayout()
        self._own: str | None = None
        self.own_box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)  # any name fits
        grid.setVerticalSpacing(2)
        for name in cases.DEFAULT_ORACLES:
            self.boxes[name].setChecked(True)
        for place, box in enumerate((*self.boxes.values(), self.own_box)):
            grid.addWidget(box, *divmod(place, 2))
            box.toggled.connect(self.changed)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 8, 0)
        for widget in (self.source, self._from_templates, plain_label("Oracles", "heading")):
            column.addWidget(widget)
        column.addLayout(grid)
        column.addStretch(1)
        self.source.activated.connect(self._choose_source)
        workspace.solver.changed.connect(self._follow_own_oracle)
        self._follow_own_oracle()

    @property
    def oracles(self) -> list[str]:
        ticked = [name for name, box in self.boxes.items() if box.isChecked()]
        return [*ticked, self._own] if self._own and self.own_box.isChecked() else ticked

    def recipe(self) -> tuple[Callable[[], Iterator[cases.Case]], str]:
        """How to make the cases in any thread, and what their size is."""
        if self._folder:
            return partial(cases_in, self._folder), GIVEN_SIZE
        families = cases.Families(
            self.network.family(),
            self.computation.family(),
            _read("Sizes", self.sizes, cases.parse_sizes),
            _read("Cases a size", self.seeds, cases.parse_seeds),
            _read("Capacity", self.capacity, lambda text: parse_capacities(text) if text.strip() else None),
        )
        return families.cases, families.size_title

    def _choose_source(self, row: int) -> None:
        if row == 0:
            self._folder = None
        elif folder := self._workspace.dialogs.ask_folder("Choose a folder of instances"):
            self._folder = folder
        self.source.setItemText(1, f"Instances in {self._folder.name}" if self._folder else _IN_FOLDER)
        self.source.setCurrentIndex(1 if self._folder else 0)
        self._from_templates.setVisible(not self._folder)
        self.changed.emit()

    def _follow_own_oracle(self) -> None:
        if (own := self._workspace.solver.own_oracle) is not self._own:
            self._own = own
            self.own_box.setText(menu_text(title_of(own)) if own else "")
            self.own_box.setChecked(True)
            self.changed.emit()
        self.own_box.setVisible(own is not None)


def _read(title: str, field: QLineEdit, parse: Callable[[str], T]) -> T:
    with naming(title):
        return read_field(field, parse)
