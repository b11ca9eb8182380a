"""The answer as a page opens with it: the rate, how sure it is, what limits it, and a picture."""

from collections.abc import Sequence
from dataclasses import replace

from calp_gui.analysis.unlimited_nodes import leaning_text
from calp_gui.analysis.what_if.ties import Ties
from calp_gui.figures.export import to_svg
from calp_gui.figures.graph.diagram import Diagram, LegendEntry
from calp_gui.figures.graph.figure import drawing_figure, whole_drawing
from calp_gui.figures.graph.marks import NO_MARKS, Marks, draw_marks
from calp_gui.figures.graph.network import network_diagram
from calp_gui.figures.graph.overlay import overlay_of
from calp_gui.figures.palette import LIGHT
from calp_gui.formats import html_page as html
from calp_gui.formats.html_page import Html
from calp_gui.model.instance import Instance
from calp_gui.model.layout.overview import overview
from calp_gui.model.solution import Solution
from calp_gui.model.wording import shows_latency
from calp_gui.report.default_sizes import unsized_text
from calp_gui.report.limits import limit_line
from calp_gui.report.verdict import NeedLine, for_buffer, judge, latency_span, side_figures

_COLUMN = 470  # pixels; a larger picture would be scaled down until its labels cannot be read


def answer_blocks(
    instance: Instance, solution: Solution, ties: Ties, timed: bool = False, need: Sequence[NeedLine] = ()
) -> list[Html]:
    """`timed` gives the latency even where no link has a delay."""
    said, limit = judge(instance, solution), limit_line(instance, solution, ties)
    said = for_buffer(instance, solution, said, need)
    span = latency_span(instance, solution) if timed and not shows_latency(instance) else ""
    return [
        html.large_figure(said.figure, said.unit),
        html.paragraph(said.status, said.tone),
        html.paragraph(said.advice),
        html.paragraph(unsized_text(instance), "warning"),
        *(html.paragraph(line.text, line.tone) for line in need),
        html.paragraph(leaning_text(instance, solution), "warning"),
        html.paragraph(limit and f"{limit}."),
        *map(html.paragraph, side_figures(instance, solution)),
        html.paragraph(span and f"Latency {span} for a result alone."),
    ]


def network_picture(
    instance: Instance, solution: Solution, ties: Ties, title: str, marks: Marks = NO_MARKS
) -> Html:
    overlay = overlay_of(instance, solution)
    overlay = overlay and replace(overlay, tied=ties.resources)
    return picture(network_diagram(overview(instance), LIGHT, overlay), title, marks)


def picture(diagram: Diagram, title: str, marks: Marks) -> Html:
    """For half the width of a page."""
    drawn = {*diagram.vertices, *(edge.ref for edge in diagram.edges)}
    ends = {end for pair in marks.missing for end in pair}
    if not drawn.isdisjoint(map(diagram.stand_in, marks.items | ends)):
        entry = LegendEntry("band", "differs" + "; dashed if missing" * bool(ends), LIGHT.highlight)
        diagram = replace(diagram, legend=[*diagram.legend, entry])
    drawing, frame = whole_drawing(diagram, _COLUMN)
    under = draw_marks(drawing, diagram, marks)
    drawing.lines.update(under.lines)
    drawing.shapes[:0] = under.shapes
    return html.drawing(to_svg(drawing_figure(drawing, frame, title, LIGHT.background)), title)
