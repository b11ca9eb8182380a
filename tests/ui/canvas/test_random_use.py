import random

import pytest
from PySide6.QtWidgets import QApplication

from calp_gui.model.rules import validate
from calp_gui.solver.api import solve_with
from calp_gui.solver.options import Options
from tests.canvas_user import CONTROL, PLAIN, SHIFT

KEYS = (
    *("Esc", "Del", "Return", "Shift+Return", "F2", "Left", "Ctrl+Down", "Ctrl+A", "Ctrl+C", "Ctrl+X"),
    *("Ctrl+D", "Ctrl+Z", "Ctrl+Shift+Z", "Ctrl+K", "Ctrl+L", "Ctrl+R", "Ctrl+U", "Ctrl+P", "7"),
)


def anywhere(user, rng):
    """Mostly on or near something."""
    canvas = rng.choice(user.hub.both)
    drawing = canvas.drawing
    points = [box.centre for box in (*drawing.bodies.values(), *(spot.box for spot in drawing.spots))]
    x, y = rng.choice(
        [*filter(canvas.camera.frame.contains, points), (rng.uniform(1, 300), rng.uniform(1, 300))]
    )
    return canvas, (x + rng.choice([0, 0, 16, 50]), y)


@pytest.mark.parametrize("seed", [6, 13])
def test_any_clicks_drags_and_keys_leave_a_sound_document_that_undoes_to_the_start(user, seed):
    rng, start = random.Random(seed), user.instance
    user.workspace.answer.show(start, solve_with(start, Options()))
    for _ in range(80):
        place, modifiers, choice = anywhere(user, rng), rng.choice([PLAIN, PLAIN, SHIFT]), rng.random()
        if choice < 0.4:
            user.press(place, modifiers)
            user.move(anywhere(user, rng), modifiers)
            if rng.random() < 0.3:
                user.keys(rng.choice(KEYS))
            user.release(anywhere(user, rng), modifiers)
        elif choice < 0.5:
            user.double_click(place)
        elif choice < 0.55:
            user.wheel(place, rng.choice([-1, 1]), rng.choice([PLAIN, CONTROL]))
        else:
            user.click(place, modifiers)
            user.keys(*rng.choices(KEYS, k=2))
        if QApplication.activePopupWidget():
            user.keys("Return", "Esc")
        if popup := QApplication.activePopupWidget():
            popup.close()
        assert {ref.key for ref in user.network.diagram.vertices} == validate(user.instance).node.keys()
    history = user.workspace.document.history
    assert history.count() > 10
    history.setIndex(0)
    assert user.instance == start
