"""Aligning the selection, and laying out a whole graph."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt

from calp_gui.model import edits, layout
from calp_gui.model.instance import Instance, Point
from calp_gui.ui.canvas.canvas import Canvas
from calp_gui.ui.jobs import Job

ACROSS, DOWN = 0, 1


def align(canvas: Canvas, axis: int) -> None:
    """Gives the selected vertices one value on that axis."""
    _set_axis(canvas, "Align", axis, lambda values: [sum(values) / len(values)] * len(values))


def space_evenly(canvas: Canvas, axis: int) -> None:
    def spread(values: Sequence[float]) -> list[float]:
        step = (values[-1] - values[0]) / (len(values) - 1)
        return [values[0] + number * step for number in range(len(values))]

    _set_axis(canvas, "Space evenly", axis, spread)


def _set_axis(canvas: Canvas, title: str, axis: int, new: Callable[[Sequence[float]], list[float]]) -> None:
    vertices = canvas.diagram.vertices
    refs = sorted(canvas.selected_vertices(), key=lambda ref: vertices[ref].pos[axis])
    positions = {}
    for ref, value in zip(refs, new([vertices[ref].pos[axis] for ref in refs]), strict=True):
        (x, y), value = vertices[ref].pos, canvas.settled((value, value))[0]
        positions[ref] = (x, value) if axis == DOWN else (value, y)
    canvas.edit(title, lambda instance: edits.move(instance, positions))


def lay_out(canvas: Canvas, method: Callable[[Instance], Instance]) -> None:
    workspace, side, instance = canvas.workspace, canvas.side, canvas.workspace.document.instance

    def work(job: Job | None = None) -> dict[str, Point]:
        found = {vertex.id: vertex.pos for vertex in side.vertices(method(instance)) if vertex.pos}
        return {} if job and job.stop.is_set() else found

    def apply(positions: dict[str, Point]) -> None:
        if positions:  # the document may have been edited meanwhile, so only the positions are taken
            moves = {side.ref(name): pos for name, pos in positions.items()}
            workspace.edit(f"Lay out the {side.name}", lambda now: edits.move(now, moves))
            canvas.fit()

    if not layout.is_large(instance):
        apply(work())
        return
    job = workspace.jobs.start(f"Laying out the {side.name}", work, apply)
    workspace.document.opened.connect(lambda: job.cancel(), Qt.ConnectionType.SingleShotConnection)
