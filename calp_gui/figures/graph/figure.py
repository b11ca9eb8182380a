"""The network and the computation as figures for files, reports and thumbnails."""

from collections.abc import Iterable, Sequence

from PySide6.QtGui import QPainter

from calp_gui.figures import export
from calp_gui.figures.drawing import Drawing
from calp_gui.figures.export import Figure
from calp_gui.figures.geometry import Box, Camera
from calp_gui.figures.graph.blocks import repeated
from calp_gui.figures.graph.compose import compose
from calp_gui.figures.graph.computation import computation_diagram
from calp_gui.figures.graph.diagram import Diagram, LegendEntry
from calp_gui.figures.graph.legend import draw_legend
from calp_gui.figures.graph.network import network_diagram
from calp_gui.figures.graph.overlay import overlay_of
from calp_gui.figures.painting import paint_drawing
from calp_gui.figures.palette import LIGHT, Palette
from calp_gui.figures.tikz import to_tikz
from calp_gui.formats.files import PathLike, require_ending, write_atomic
from calp_gui.model.instance import Instance
from calp_gui.model.language.chain import load_of
from calp_gui.model.layout.overview import overview
from calp_gui.model.layout.positions import fill_function_positions
from calp_gui.model.solution import Solution

Size = tuple[float, float]

FILE_KINDS = {**export.FILE_KINDS, ".tex": "TikZ for LaTeX"}
_LONGEST_SIDE = 2600
_LABEL_MARGIN = 160
_BORDER = 10
_NARROWEST_LEGEND = 400


def network_figure(
    instance: Instance,
    solution: Solution | None = None,
    embeddings: Iterable[int] | None = None,
    *,
    palette: Palette = LIGHT,
    size: Size | None = None,
) -> Figure:
    """With the embeddings of those numbers, or all. Without a size, it is as large as its labels need."""
    diagram = network_diagram(overview(instance), palette, overlay_of(instance, solution, embeddings))
    return diagram_figure(diagram, instance.name or "Network", size)


def computation_figure(
    instance: Instance,
    solution: Solution | None = None,
    embeddings: Iterable[int] | None = None,
    *,
    palette: Palette = LIGHT,
    size: Size | None = None,
) -> Figure:
    """Like `network_figure`; embeddings show as the nodes where each function runs, and fold what repeats."""
    overlay = overlay_of(instance, solution, embeddings)
    folded = repeated(instance) if overlay or (size and load_of(instance)) else frozenset()
    diagram = computation_diagram(fill_function_positions(instance), palette, overlay, folded)
    return diagram_figure(diagram, instance.name or "Computation", size)


def diagram_figure(diagram: Diagram, title: str, size: Size | None = None) -> Figure:
    drawing, frame = whole_drawing(diagram) if size is None else _thumbnail(diagram, size)
    return drawing_figure(drawing, frame, title, diagram.palette.background)


def drawing_figure(drawing: Drawing, frame: Box, title: str, background: str) -> Figure:
    def paint(painter: QPainter) -> None:
        painter.save()
        painter.translate(frame.half_width - frame.x, frame.half_height - frame.y)
        paint_drawing(painter, drawing)
        painter.restore()

    return Figure(2 * frame.half_width, 2 * frame.half_height, paint, title, background)


def save_diagram(diagram: Diagram, title: str, path: PathLike) -> None:
    """Writes the format that the file's ending names, one of FILE_KINDS."""
    save_drawing(*whole_drawing(diagram), title, diagram.palette.background, path)


def save_drawing(drawing: Drawing, frame: Box, title: str, background: str, path: PathLike) -> None:
    if require_ending(path, FILE_KINDS) == ".tex":
        write_atomic(path, to_tikz(drawing, frame, background))
    else:
        export.save(drawing_figure(drawing, frame, title, background), path)


def whole_drawing(diagram: Diagram, most_pixels: float = _LONGEST_SIDE) -> tuple[Drawing, Box]:
    """All of the graph above its legend, and the frame around both."""
    export.ensure_application()
    extent = diagram.extent
    longest = 2 * max(extent.half_width, extent.half_height)
    zoom = min(diagram.ample_room / diagram.spacing, most_pixels / (longest or diagram.spacing))
    page = Camera(*(2 * (half * zoom + _LABEL_MARGIN) for half in extent[2:]))
    drawing = compose(diagram, page.showing(extent.centre, page.frame.centre, zoom))
    return with_legend(drawing, diagram.legend, diagram.palette)


def with_legend(drawing: Drawing, legend: Sequence[LegendEntry], palette: Palette) -> tuple[Drawing, Box]:
    graph = drawing.extent
    width = max(2 * graph.half_width, _NARROWEST_LEGEND)
    left, top = graph.x - graph.half_width, graph.y + graph.half_height + _BORDER
    draw_legend(drawing, legend, palette, left, top, width)
    return drawing, drawing.extent.grown(_BORDER)


def _thumbnail(diagram: Diagram, size: Size) -> tuple[Drawing, Box]:
    export.ensure_application()
    page = Camera(*size)
    inside = page.frame.grown(-min(min(size) * 0.16, 40))
    return compose(
        diagram, page.fitting(diagram.extent, inside, diagram.ample_room / diagram.spacing)
    ), page.frame
