"""The bandwidths between GPUs that p2pBandwidthLatencyTest, nvbandwidth and rocm-bandwidth-test print."""

import re
from itertools import permutations

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex
from calp_gui.formats.graphs.notes import left_out, numbered_lines, quoted
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.readers.gpu_topology import unframed
from calp_gui.model.errors import InputError

_TITLE = re.compile(r"(?i)(?:(?:uni|bi)directional |\(row\) ).{0,60}bandwidth.{0,40}GB/s")
_OF_A_TOOL = re.compile(r"\(column\)|D\\{0,2}/?D\s+0\s|SRC\\DST|\n *+(?:GPU|device)0 +\w+1\s")
_IS_TOTAL = re.compile(r"Bidirectional|Total")  # of both directions
_ENTRY = re.compile(r"N/A|[0-9]{1,9}(?:\.[0-9]{1,9})?")


def claims(file: RawFile) -> bool:
    text = unframed(file.opening)
    return bool(_TITLE.search(text) and _OF_A_TOOL.search(text))


def read(file: RawFile) -> Contents:
    lines = [(number, line) for number, line in numbered_lines(unframed(file.text)) if line.strip("-: `")]
    titles = {at: line for at, (_, line) in enumerate(lines) if _TITLE.search(line)}
    if not (usable := [at for at, title in titles.items() if not re.search(r"CPU|All ", title)]):
        raise InputError(
            "no table is between pairs of GPUs; run nvbandwidth -t device_to_device_memcpy_read_ce"
        )
    start = min(usable, key=lambda at: ("Disabled" in titles[at], bool(_IS_TOTAL.search(titles[at]))))
    title, rows = titles[start], _rows(lines[start:])
    graph = Graph([Vertex(name) for name in rows])
    for (i, a), (j, b) in permutations(enumerate(rows), 2):
        speed, back = rows[a][j], rows[b][i]
        if "<- " in title:
            speed = back
        elif _IS_TOTAL.search(title):  # each pair was measured twice, or in one triangle only
            speed = min(filter(None, (speed, back)), default=0) / 2
        if speed:
            graph.add_edge(Edge(a, b, True, attributes={"bandwidth (GB/s)": f"{speed:.12g}"}))
    halved = " An entry is the sum of both directions, so each gets half." * bool(_IS_TOTAL.search(title))
    graph.notes += [
        f"Read the table {quoted(title)}.{halved}",
        "Pairs were measured one at a time, but here all can send at once. Where they share a GPU's port, as "
        "behind an NVSwitch or on PCIe, the rate is too high; import nvidia-smi topo -m for that.",
        *left_out("To use another table, import it alone", (lines[at] for at in titles if at != start)),
    ]
    return Contents("GPU bandwidth test", network=graph)


def _rows(lines: list[tuple[int, str]]) -> dict[str, list[float]]:
    """By device, the entries under the title that `lines` begin with; 0 where nothing was measured."""
    names = re.sub(r"^D\S*D", "", lines[1][1]).split() if lines[1:] else []
    if len(names) < 2 or not all(name[-1].isdigit() for name in names) or len(lines) < len(names) + 2:
        raise InputError(f"line {lines[0][0]}: this title needs numbered GPUs under it, and a row for each")
    rows = {}
    for name, (number, line) in zip(names, lines[2:], strict=False):
        first, *cells = line.split()
        if first != name or len(cells) != len(names) or not all(map(_ENTRY.fullmatch, cells)):
            raise InputError(f"line {number}: expected {name} and {len(names)} speeds, not {quoted(line)}")
        rows[name] = [0.0 if cell == "N/A" else float(cell) for cell in cells]
    return rows
