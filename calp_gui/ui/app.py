"""The `calp-gui` command."""

import os
import sys
from pathlib import Path
from typing import NoReturn


def main() -> NoReturn:
    from PySide6.QtWidgets import QApplication

    from calp_gui.formats.instance_file import load
    from calp_gui.ui.workspace import Workspace

    application = QApplication(sys.argv[:1])
    workspace = Workspace()
    workspace.install_features()
    if sys.argv[1:]:
        workspace.document.reset(load(sys.argv[1]), Path(sys.argv[1]))
    workspace.window.show()
    os._exit(application.exec())
