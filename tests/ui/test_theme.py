"""Light and dark, and text that stays text."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QTextDocumentFragment

from calp_gui.ui.text import plain_tip
from calp_gui.ui.theme import DARK, LIGHT


def middle_colour(icon):
    return icon.pixmap(32).toImage().pixelColor(16, 16).name()


def test_the_window_and_its_icons_follow_the_system_unless_told_otherwise(bare, monkeypatch):
    icon, hints = bare.theme.icon("square"), QGuiApplication.styleHints()
    assert middle_colour(icon) == LIGHT.text
    monkeypatch.setattr(type(hints), "colorScheme", lambda _: Qt.ColorScheme.Dark)
    hints.colorSchemeChanged.emit(Qt.ColorScheme.Dark)
    assert middle_colour(icon) == DARK.text
    assert bare.window.grab().toImage().pixelColor(2, 300).name() == DARK.window
    bare.theme.set_scheme("light")
    assert bare.window.grab().toImage().pixelColor(2, 300).name() == LIGHT.window


def test_a_tooltip_shows_markup_as_typed():
    assert QTextDocumentFragment.fromHtml(plain_tip("<b>x</b> &amp;")).toPlainText() == "<b>x</b> &amp;"
