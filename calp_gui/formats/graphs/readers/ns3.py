"""The topology text of ns-3's RDMA simulators, which ASTRA-sim and SimAI read too.

A line of counts begins with that of the nodes. The ids of the switches follow, and then each link
as `from to rate delay error-rate`.
"""

import re

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex
from calp_gui.formats.graphs.notes import left_out, numbered_lines, quoted
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import check_counts
from calp_gui.model.wording import counted

_LINK = re.compile(r"([0-9]{1,9})\s+([0-9]{1,9})\s+([0-9.]\S*)\s+([0-9.]\S*)\s+([0-9.]\S*)")
_COUNTS = re.compile(r"[0-9]{1,9}(?:\s+[0-9]{1,15}){2,}(?:\s+[A-Za-z]\w*(?:\s+[0-9]{1,9})?)?")
_IDS = re.compile(r"[0-9]{1,9}(?:\s+[0-9]{1,9})*+")


def claims(file: RawFile) -> bool:
    lines = [line for _, line in numbered_lines(file.text[:200_000], "#")]
    first_link = next((line for line in lines[1:] if not _IDS.fullmatch(line)), "")
    found = _LINK.fullmatch(first_link)
    return bool(found and _COUNTS.fullmatch(lines[0]) and (found[3][-1] + found[4][-1]).strip("0123456789."))


def read(file: RawFile) -> Contents:
    lines = numbered_lines(file.text, "#")
    if not lines or not _COUNTS.fullmatch(lines[0][1]):
        raise InputError("the first line must count the nodes, the switches and the links")
    nodes, switch_count, link_count = _counts(lines[0][1].split())
    check_counts(nodes=nodes, links=link_count)
    body = next((at for at, (_, line) in enumerate(lines) if at and not _IDS.fullmatch(line)), len(lines))
    switches = {int(word) for _, line in lines[1:body] for word in line.split()}
    if len(switches) != switch_count or any(number >= nodes for number in switches):
        raise InputError(
            f"line {lines[0][0]} announces {switch_count} switches among {nodes} nodes, but others follow"
        )
    graph = Graph([Vertex(str(n), attributes={"switch": str(n in switches)}) for n in range(nodes)])
    for number, line in lines[body : body + link_count]:
        if not (link := _LINK.fullmatch(line)):
            raise InputError(f'line {number}: expected a link like "0 1 100Gbps 1us 0", not {quoted(line)}')
        # ns-3 takes a bare rate as bit/s, and a bare time as seconds.
        attributes = {"data rate (bit/s)": link[3], "delay (s)": link[4], "mode": "duplex"}
        if link[5].strip("0."):
            attributes["error rate"] = link[5]
        ends = str(int(link[1])), str(int(link[2]))
        graph.edges.append(Edge(*ends, attributes=attributes, place=f"line {number}"))
    if len(graph.edges) < link_count:
        raise InputError(f"line {lines[0][0]} announces {link_count} links, but {len(graph.edges)} follow")
    graph.notes.append(f"Links are duplex, and the file lists {counted(len(switches), 'node')} as switches.")
    graph.notes += left_out(
        "Left out, as ns-3 reads no more links than the first line counts", lines[body + link_count :]
    )
    return Contents("ns-3 topology", network=graph)


def _counts(words: list[str]) -> tuple[int, int, int]:
    """Nodes, switches and links."""
    if len(words) > 5 and not words[5].isdigit():  # SimAI: nodes, GPUs a server, NVSwitches, switches, links
        return int(words[0]), int(words[2]) + int(words[3]), int(words[4])
    numbers = [int(word) for word in words if word.isdigit()]
    return numbers[0], numbers[1], numbers[:4][-1]  # some count the rack switches third
