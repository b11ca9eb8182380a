"""Imports a large part of the program in the background when it is first used."""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType

from calp_gui.model.errors import InputError
from calp_gui.ui.workspace import Workspace


class LateModule:
    """The module must make no QObject while it is imported, as that would belong to the wrong thread."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        self._workspace, self._name = workspace, name
        self._waiting: list[Callable[[ModuleType], object]] = []

    def use(self, call: Callable[[ModuleType], object]) -> None:
        """Calls at once if the module is loaded, and otherwise when it is, in the order of asking."""
        if self._waiting:
            self._waiting.append(call)
        elif self._name in sys.modules:
            call(import_module(self._name))
        else:
            self._waiting.append(call)
            self._workspace.jobs.start(
                "Loading",
                lambda _: import_module(self._name),
                self._arrive,
                on_error=lambda _: self._waiting.clear(),
            )

    def _arrive(self, module: ModuleType) -> None:
        calls, self._waiting = self._waiting, []
        for call in calls:
            try:
                call(module)
            except InputError as error:
                self._workspace.notices.error(str(error))
