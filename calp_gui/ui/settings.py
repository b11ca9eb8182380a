"""The user's settings, in a JSON file that later releases will read."""

import contextlib
import logging
from typing import Any, TypeVar

from calp_gui.formats.files import decode, read_bytes, write_atomic
from calp_gui.formats.json_text import check_header, one_item_a_line, one_line, parse_json
from calp_gui.locations import user_folder
from calp_gui.model.errors import InputError

T = TypeVar("T")

FORMAT = "calp-settings"
VERSION = 1


class Settings:
    """Values are plain JSON. Keys this release does not know are kept."""

    def __init__(self) -> None:
        self.path = user_folder("config") / "settings.json"
        self._values = self._read()

    def get(self, key: str, default: T) -> T:
        """The stored value, if it has the type of `default`."""
        value = self._values.get(key)
        if type(default) is float and type(value) is int:
            value = float(value)
        return value if isinstance(value, type(default)) and type(value) is type(default) else default

    def set(self, key: str, value: object) -> None:
        self.update({key: value})

    def update(self, values: dict[str, object]) -> None:
        if values.items() <= self._values.items():
            return
        # Read again first: another running copy may have changed other keys.
        self._values |= self._read() | values
        document = {"format": FORMAT, "version": VERSION, "settings": self._values}
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_atomic(self.path, one_item_a_line(document) + "\n")
        except (OSError, InputError, ValueError) as error:
            logging.getLogger(__name__).warning("The settings were not saved: %s", error)

    def _read(self) -> dict[str, Any]:
        with contextlib.suppress(InputError):  # missing or damaged settings must not stop the program
            document = parse_json(decode(read_bytes(self.path)))
            check_header(document, FORMAT, VERSION)
            if isinstance(values := document.get("settings"), dict):
                # Python reads NaN and Infinity, which are not JSON and could not be written back.
                return {key: value for key, value in values.items() if _is_json(value)}
        return {}


def _is_json(value: object) -> bool:
    try:
        one_line(value)
    except ValueError:
        return False
    return True
