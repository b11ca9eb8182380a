"""Asking for a file. Both dialogs start in the folder used last."""

import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from calp_gui.formats.recovery_file import path_text, text_path
from calp_gui.ui.settings import Settings

Kinds = Mapping[str, str]  # such as {"SVG image": "*.svg", "Tables": "*.csv *.tsv"}


class FileDialogs:
    def __init__(self, parent: QWidget, settings: Settings) -> None:
        self._parent, self._settings = parent, settings

    def ask_open(self, title: str, kinds: Kinds) -> Path | None:
        dialog = self._dialog(title, {**kinds, "All files": "*"})
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        return self._ask(dialog)

    def ask_save(self, title: str, kinds: Kinds, stem: str) -> Path | None:
        """A name typed without an ending gets that of the chosen kind."""
        dialog = self._dialog(title, kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        endings = [patterns.split()[0].removeprefix("*.") for patterns in kinds.values()]
        dialog.setDefaultSuffix(endings[0])
        ending_of = dict(zip(dialog.nameFilters(), endings, strict=True))
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(ending_of[chosen]))
        dialog.selectFile(re.sub(r'[\\/:*?"<>|\x00-\x1f]+', "-", stem).strip("-. ") + f".{endings[0]}")
        return self._ask(dialog)

    def start_in(self, folder: Path) -> None:
        self._settings.set("folder", path_text(folder))

    def _dialog(self, title: str, kinds: Kinds) -> QFileDialog:
        dialog = QFileDialog(self._parent, title, str(text_path(self._settings.get("folder", "")).absolute()))
        dialog.setNameFilters([f"{name} ({patterns})" for name, patterns in kinds.items()])
        return dialog

    def _ask(self, dialog: QFileDialog) -> Path | None:
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        if path:
            self.start_in(path.parent)
        return path
