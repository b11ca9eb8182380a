"""How a file is read: its format, sheet, encoding, header and columns. Only what applies is shown."""

from collections.abc import Mapping
from contextlib import suppress

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from calp_gui.formats.graphs.catalogue import FORMATS
from calp_gui.formats.graphs.decoding import CODE_PAGES
from calp_gui.formats.graphs.raw_file import FileColumn, Outline, ReadOptions
from calp_gui.formats.graphs.tables.column_names import way_of
from calp_gui.formats.graphs.values.roles import ATTRIBUTE_ROLES, TABLE_ROLES
from calp_gui.model.devices import catalogue
from calp_gui.model.errors import InputError
from calp_gui.model.language import chain
from calp_gui.model.language.shapes import QUANTISATIONS
from calp_gui.ui.text import plain_label
from calp_gui.ui.widgets.number_fields import WholeField

_MOST_COLUMNS = 40
_LAST_HEADER_ROW = 1_000_000
_COLUMN_WIDTH = 132
_AUTOMATIC = "(automatic)"
_SPEED_TITLES = {"nvlink": "One NVLink", "pcie": "PCIe", "cpu": "CPU to CPU"}


class ReadingPanel(QWidget):
    changed = Signal()
    restarted = Signal()  # another format or sheet was chosen

    def __init__(self) -> None:
        super().__init__()
        self.format, self.sheet, self.encoding = (narrow_combo() for _ in range(3))
        self.format.addItem("Automatic")
        for each in sorted(FORMATS.values(), key=lambda each: each.title.casefold()):
            self.format.addItem(each.title, each.key)
        for name, title in CODE_PAGES.items():
            self.encoding.addItem(title, name)
        self.header_row = WholeField(range(_LAST_HEADER_ROW + 1), 0, zero="None")
        self.device = narrow_combo()
        self.speeds = {kind: QLineEdit() for kind in _SPEED_TITLES}
        self.weights = narrow_combo(8)
        self.weights.addItem("Automatic")
        for name in QUANTISATIONS:
            self.weights.addItem(name, name)
        self.context = WholeField(chain.CONTEXTS, chain.CONTEXT)
        self.users = WholeField(chain.USER_COUNTS, chain.USERS)
        self._counts: dict[str, int] = {}  # the context and the users, once they are entered
        self.roles: list[QComboBox] = []
        self._columns: list[FileColumn] = []
        self._is_table = False
        self._given: dict[str, str] = {}
        self._chosen_header: int | None = None
        self._header_text = self.header_row.text()  # as last shown or entered
        self.refusal = ""  # why a typed number cannot be taken
        self._chosen_encoding: str | None = None
        self._fields = QHBoxLayout()
        self._fields.addStretch()
        self._holders: dict[QWidget, QWidget] = {}
        for title, field in (
            ("F&ormat", self.format),
            ("&Sheet", self.sheet),
            ("&Encoding", self.encoding),
            ("&Header row", self.header_row),
            ("De&vice", self.device),
            ("&Weights", self.weights),
            ("Conte&xt", self.context),
            ("&Users", self.users),
            *((_SPEED_TITLES[kind], line) for kind, line in self.speeds.items()),
        ):
            self._add_field(title, field)
        self._strip = QScrollArea(widgetResizable=True)
        self._strip.setFrameShape(QFrame.Shape.NoFrame)
        self._strip.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._strip.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._strip.hide()
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 4, 0, 0)
        whole.addLayout(self._fields)
        whole.addWidget(self._strip)
        for box in (self.format, self.sheet):
            box.activated.connect(self._choose_other_table)
        for whole_field in (self.context, self.users):
            whole_field.edited.connect(self._choose_counts)
        for box in (self.device, self.weights):
            box.activated.connect(self.changed)
        for line in self.speeds.values():
            line.setMaximumWidth(100)
            line.textEdited.connect(self.changed)
        self.encoding.activated.connect(self._choose_encoding)
        for signal in (self.header_row.editingFinished, self.header_row.stepped):
            signal.connect(self._choose_header)

    def options(self) -> ReadOptions:
        # A table's columns go by number, because their names change with the header row.
        names = [str(at) if self._is_table else each.name for at, each in enumerate(self._columns, 1)]
        roles = ((name, _role(box)) for name, box in zip(names, self.roles, strict=True))
        return ReadOptions(
            format=self.format.currentData(),
            encoding=self._chosen_encoding,
            sheet=self.sheet.currentData(),
            header_row=self._chosen_header,
            columns={name: role for name, role in roles if role},
            speeds={kind: field.text() for kind, field in self.speeds.items() if field.text().strip()},
            device=self.device.currentData(),
            weights=self.weights.currentData(),
            context=self._counts.get("context"),
            users=self._counts.get("users"),
        )

    def show_outline(self, outline: Outline) -> None:
        """Fits the fields to what reading found, whether or not it came to an end."""
        detected = FORMATS.get(outline.format) if self.format.currentIndex() == 0 else None
        self.format.setItemText(0, f"Automatic: {detected.title}" if detected else "Automatic")
        if outline.sheets and not self.sheet.count():
            self.sheet.addItem("Automatic")
            for name in outline.sheets:
                self.sheet.addItem(name, name)
        if outline.guessed_encoding:
            self.encoding.setCurrentIndex(self.encoding.findData(outline.guessed_encoding))
        if self._chosen_header is None:
            self.header_row.show_value(outline.header_row or 0)
            self._header_text = self.header_row.text()
        if outline.has_gpus and not self.device.count():
            self._list_devices()
        shown: dict[QWidget, object] = {
            self.format: True,
            self.sheet: len(outline.sheets) > 1,
            self.encoding: outline.guessed_encoding or self._chosen_encoding,
            self.header_row: outline.header_row is not None,
            self.device: outline.has_gpus,
            **dict.fromkeys((self.weights, self.context, self.users), outline.is_model),
        }
        for kind, line in self.speeds.items():
            line.setPlaceholderText(outline.speeds.get(kind, ""))
            shown[line] = kind in outline.speeds or line.text() or line.hasFocus()
        for widget, holder in self._holders.items():
            holder.setVisible(bool(shown[widget]))
        if outline.columns or not self.options().columns:  # a role that was refused must stay within reach
            self._show_columns(outline.columns[:_MOST_COLUMNS], outline.header_row is not None)

    def show_roles(self, roles: Mapping[str, str]) -> None:
        """What each column was taken for. `roles` goes by names like "edge delay"."""
        for column, box in zip(self._columns, self.roles, strict=True):
            names = (
                column.name,
                f"edge {column.name}",
                f"node {column.name}",
                f"edge {way_of(column.name)[1]}",
            )
            taken = column.role or next((roles[name] for name in names if roles.get(name)), "")
            of_an_end = (
                role for name, role in roles.items() if self._is_table and column.name.endswith(name[4:])
            )
            if field := box.lineEdit():
                field.setPlaceholderText(taken or next(of_an_end, "not used" * bool(roles)))

    def _show_columns(self, columns: list[FileColumn], is_table: bool) -> None:
        same = [each[:2] for each in columns] == [each[:2] for each in self._columns]
        kept = list(map(_role, self.roles)) if len(columns) == len(self.roles) else [""] * len(columns)
        self._columns, self._is_table = columns, is_table
        self._strip.setVisible(bool(columns))
        if same:  # the box that has the focus lives on
            return
        self.roles, body = [], QWidget()
        grid = QGridLayout(body)
        grid.setContentsMargins(0, 4, 0, 0)
        grid.setVerticalSpacing(2)
        for at, (column, role) in enumerate(zip(columns, kept, strict=True)):
            box = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
            box.addItems([_AUTOMATIC, *(TABLE_ROLES if is_table else ()), *ATTRIBUTE_ROLES])
            box.setCurrentIndex(-1)  # the placeholder then shows what the column was taken for
            box.setCurrentText(role)
            box.activated.connect(lambda index, box=box: index or box.setCurrentIndex(-1))
            box.setAccessibleName(f"Role of the column {column.name}")
            box.setToolTip("What this column holds. A unit may follow, as in: delay (ms)")
            box.currentTextChanged.connect(self._role_changed)
            self.roles.append(box)
            for row, widget in enumerate(
                (plain_label(column.name), plain_label(column.example, "muted"), box)
            ):
                widget.setFixedWidth(_COLUMN_WIDTH)
                grid.addWidget(widget, row, at)
        grid.setColumnStretch(len(columns), 1)
        grid.setRowStretch(3, 1)
        self._strip.setWidget(body)
        self._strip.setFixedHeight(
            body.sizeHint().height() + self._strip.horizontalScrollBar().sizeHint().height()
        )
        self._given = dict(self.options().columns)

    def _add_field(self, title: str, field: QWidget) -> None:
        holder, label = QWidget(), plain_label(title)
        label.setBuddy(field)
        column = QVBoxLayout(holder)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(label)
        column.addWidget(field)
        holder.hide()
        self._fields.insertWidget(self._fields.count() - 1, holder, 3 if isinstance(field, QComboBox) else 0)
        self._holders[field] = holder

    def _list_devices(self) -> None:
        self.device.addItem("Choose…")
        with suppress(InputError):  # reading has named the fault in the user's file
            for device in (each for each in catalogue().values() if each.pcie):
                self.device.addItem(device.name, device.name)
                self.device.setItemData(self.device.count() - 1, device.summary, Qt.ItemDataRole.ToolTipRole)

    def _role_changed(self) -> None:
        given = dict(self.options().columns)
        if given != self._given:
            self._given = given
            self.changed.emit()

    def _choose_other_table(self) -> None:
        """What was said of the last one's rows and columns does not carry over."""
        self._chosen_header, self.refusal = None, ""
        self._show_columns([], is_table=False)
        for field in self.speeds.values():
            field.clear()
        for box in (self.device, self.weights):
            box.setCurrentIndex(0)
        self._counts = {}
        self.context.show_value(chain.CONTEXT)
        self.users.show_value(chain.USERS)
        self.restarted.emit()
        self.changed.emit()

    def _choose_counts(self) -> None:
        self.refusal = ""
        for name, field in (("context", self.context), ("users", self.users)):
            try:
                self._counts[name] = field.value()
            except InputError as error:
                self.refusal = f"{name}: {error}"
        self.changed.emit()

    def _choose_encoding(self) -> None:
        self._chosen_encoding = self.encoding.currentData()
        self.changed.emit()

    def _choose_header(self) -> None:
        if self.header_row.text() == self._header_text:
            return
        self._header_text, self.refusal = self.header_row.text(), ""
        try:
            self._chosen_header = self.header_row.value()
        except InputError as error:
            self.refusal = f"header row: {error}"
        self.changed.emit()


def narrow_combo(characters: int = 12) -> QComboBox:
    box = QComboBox(minimumContentsLength=characters)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def _role(box: QComboBox) -> str:
    text = box.currentText().strip()
    return "" if text == _AUTOMATIC else text
