"""What `nvidia-smi topo -m` prints: how each pair of GPUs and network cards is connected, without speeds."""

import re
from collections.abc import Mapping
from itertools import combinations, islice

from calp_gui.formats.graphs.evidence import components
from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex
from calp_gui.formats.graphs.notes import left_out, numbered_lines, of_items, quoted
from calp_gui.formats.graphs.questions import ImportQuestion
from calp_gui.formats.graphs.raw_file import RawFile, ReadOptions
from calp_gui.formats.graphs.values.speeds import typed_speed
from calp_gui.model.devices import Device, catalogue, find_device
from calp_gui.model.errors import InputError
from calp_gui.model.templates.gpu_servers import NVLINK_DELAY, PCIE_DELAY
from calp_gui.model.wording import counted

_KINDS = {"nvlink": "one NVLink", "pcie": "PCIe", "cpu": "a link between CPUs"}
_BETWEEN_CPUS = 20e9  # bytes a second; no GPU's datasheet tells it
_MOST_NVLINKS = 18  # that one GPU has
_LEAST_AT_A_SWITCH = 6  # the links of a V100, the first GPU behind an NVSwitch
_MOST_DEVICES = 300
_FRAME = re.compile(r'(?:\x1b|\^\[|\ufffd|␛)?\[\d{1,2}m|[|*"\t\xa0]|^[ >]*>', re.M)
_RELATION = re.compile(r"X|NV\d{1,2}|PIX|PXB|PHB|NODE|SYS|SOC")
_PEER_ACCESS = r"[\s,;]*+(?:OK|[CGT]?NS|DR|U)\b"  # the cells of nvidia-smi topo -p2p
# A terminal that wraps a line drops a tab there, or breaks the row. In the legend, "=" follows.
_ROW = re.compile(
    rf"(?<![\w.-])(?!NV\d)([A-Za-z][A-Za-z_.-]*+\d[\w.-]*+)[ ,;]++((?:(?:{_RELATION.pattern})[\s,;]*+)+)"
    rf"(?!=|{_PEER_ACCESS})(?:(?<=[\s,;])|(?![A-Za-z]))"
)
_AFFINITY = re.compile(r"(\d+)[\d,-]*+(?:[ ;]+(\d+)(?![\d-]))?")
_BELOW_A_SWITCH = ("PIX", "PXB")
_ACROSS_SOCKETS = ("SYS", "SOC")

_FORWARDER, _SWITCH = {"compute": "0"}, {"switch": "true"}

_Pairs = Mapping[tuple[str, str], str]


def unframed(text: str) -> str:
    """Without a terminal's colours, or the bars, stars and quoting of Markdown."""
    return _FRAME.sub(" ", text)


def claims(file: RawFile) -> bool:
    text = unframed(file.opening)
    signs = rf"Affinity|[\s,;](?:NV\d+|PIX|PXB|PHB|NODE|SYS|SOC)|X{_PEER_ACCESS}"
    return bool(re.search(r"\bGPU0[ ,;]+X", text) and re.search(signs, text))


def read(file: RawFile) -> Contents:
    file.outline.has_gpus = True
    catalogue()  # the devices to choose from, so a fault in them is told before one is chosen
    device = find_device(file.options.device) if file.options.device is not None else None
    speeds = _speeds_of(device) | _typed_speeds(file.options)
    relations, affinity = _matrix(unframed(file.text), file.notes)
    devices = list(affinity)
    pairs = {(a, b): relations[a][devices.index(b)] for a, b in combinations(devices, 2)}
    for (a, b), relation in pairs.items():
        if relation != relations[b][devices.index(a)] or relation == "X":
            raise InputError(f"the rows of {a} and {b} disagree on how the two are connected")
    builder = _Builder(file, device, speeds)
    graph, of_a_gpu = builder.graph, {"device": device.name} if device else {}
    for name in devices:
        builder.add_node(name, of_a_gpu if name.startswith("GPU") else _FORWARDER)
    builder.add_nvlinks([name for name in devices if name.startswith("GPU")], pairs)
    builder.add_host(pairs, affinity)
    kinds = [kind for kind in _KINDS if kind in file.outline.speeds]
    graph.lacks_speeds = [kind for kind in kinds if kind not in speeds]
    taken = (f"{speeds[kind]} for {_KINDS[kind]} ({kind})" for kind in kinds if kind in speeds)
    graph.notes[:0] = of_items("The file gives no speeds. Taken, in each direction", taken)
    graph.notes.append("Only the GPUs compute." + " Delays are typical ones." * bool(device))
    return Contents("nvidia-smi topology", network=graph)


def _speeds_of(device: Device | None) -> dict[str, str]:
    known = {"nvlink": device.nvlink, "pcie": device.pcie, "cpu": _BETWEEN_CPUS} if device else {}
    return {kind: f"{speed / 1e9:g} GB/s" for kind, speed in known.items() if speed}


def _typed_speeds(options: ReadOptions) -> dict[str, str]:
    chosen = {kind.casefold(): text for kind, text in options.speeds.items()}
    for kind, text in chosen.items():
        if kind not in _KINDS:
            raise InputError(f"there is no speed {quoted(kind)}; there are {', '.join(_KINDS)}")
        if not typed_speed(text).in_bits:
            raise InputError(f"the speed {quoted(text)} of {kind} needs a unit, as in 25 GB/s")
    return chosen


def _matrix(text: str, notes: list[str]) -> tuple[dict[str, list[str]], dict[str, str]]:
    """By device, its row of relations, and its socket where the NUMA node or the first core shows that."""
    relations: dict[str, list[str]] = {}
    places, cores, numa = {}, {}, {}
    rows = (row for row in _ROW.finditer(text) if "X" in _RELATION.findall(row[2]))
    for row in islice(rows, _MOST_DEVICES):
        name, line = row[1], text.count("\n", 0, row.start()) + 1
        if name in relations:
            raise InputError(f"line {line}: {name} has a second row; import one machine's table at a time")
        relations[name], places[name] = _RELATION.findall(row[2]), line
        if name.startswith("GPU") and (near := _AFFINITY.match(text, row.end())):
            cores[name], numa[name] = near.groups()
    if not relations:
        raise InputError('no row is like "GPU0 X NV4 SYS": topo -p2p does not show the links, topo -m does')
    for at, (name, cells) in enumerate(relations.items()):
        if len(cells) != len(relations) or cells[at] != "X":
            raise InputError(
                f"line {places[name]}: the row of {name} has {counted(len(cells), 'cell')} like X or SYS, "
                f"but {len(relations)} rows were found; is a cell mistyped, or a line cut or missing?"
            )
    others = ((n, line) for n, line in numbered_lines(text) if re.search(rf"\d +X{_PEER_ACCESS}|GB/s", line))
    notes += left_out("Left out, as only the table of topo -m is read", others)
    # Cores that all devices share say nothing, as in a virtual machine.
    sockets = max(numa if all(numa.values()) else {}, cores, key=lambda each: len(set(each.values())))
    sockets = sockets if sockets is numa or len(set(cores.values())) > 1 else {}
    return relations, {name: sockets.get(name, "") for name in relations}


class _Builder:
    def __init__(self, file: RawFile, device: Device | None, speeds: Mapping[str, str]) -> None:
        self.graph, self.file, self.device = Graph(boxes={"server": "server1"}), file, device
        self.speeds = {kind: typed_speed(text).value for kind, text in speeds.items()}

    def add_nvlinks(self, gpus: list[str], pairs: _Pairs) -> None:
        counts = {pair: int(relation[2:]) for pair, relation in pairs.items() if relation.startswith("NV")}
        for number, group in enumerate(each for each in components(counts, gpus) if len(each) > 1):
            self._offer("nvlink")  # even if a question follows
            inner = {pair: counts.get(pair, 0) for pair in combinations(group, 2)}
            each = max(inner.values())
            if set(inner.values()) == {each} and self._is_switched(len(group), each):
                self._check_links(each)
                switch = self.add_node(f"NVSwitch{number or ''}", _SWITCH)
                for gpu in group:
                    self._link(gpu, switch, "nvlink", each, NVLINK_DELAY)
                self.graph.notes.append(f"{len(group)} GPUs with NV{each} between them share an NVSwitch.")
            else:
                self._check_links(max(sum(n for pair, n in inner.items() if gpu in pair) for gpu in group))
                for pair in filter(inner.get, inner):
                    self._link(*pair, "nvlink", inner[pair], 2 * NVLINK_DELAY)

    def _is_switched(self, gpus: int, each: int) -> bool:
        """Behind an NVSwitch, each pair shows all the links of a GPU, which it has only once."""
        most = self.device.nvlinks if self.device and self.device.nvlinks else _MOST_NVLINKS
        if each * (gpus - 1) > most:
            return True
        if gpus == 2:  # they get the same speed either way
            return False
        # NV6 among four is a board of H100s wired directly, or a quarter of a DGX-2.
        is_open = each >= _LEAST_AT_A_SWITCH and not (self.device and self.device.nvlinks)
        if is_open and not self.file.options.nvlink:
            raise ImportQuestion(
                f"{gpus} GPUs with NV{each} to each other may be joined directly, or be part of a machine "
                "with an NVSwitch. Unless you name their device: how are they joined?",
                "nvlink",
                {"directly": "direct", "through an NVSwitch": "switch"},
            )
        return self.file.options.nvlink == "switch"

    def _check_links(self, count: int) -> None:
        """More links than the device has mean another device, unless the user has given their speed."""
        if self.device and count > self.device.nvlinks and "nvlink" not in _typed_speeds(self.file.options):
            raise InputError(
                f"a GPU has {counted(count, 'NVLink')} here, but {self.device.name} has "
                f"{self.device.nvlinks or 'none'}; choose another device"
            )

    def add_host(self, pairs: _Pairs, affinity: Mapping[str, str]) -> None:
        """NVLinks hide a pair's PCIe path, and some machines say SYS within one socket."""
        devices = list(affinity)
        one_socket = set(pairs.values()).isdisjoint(_ACROSS_SOCKETS) and len({*affinity.values(), ""}) < 3
        shown = {pair for pair in pairs if not pairs[pair].startswith(("NV", *_ACROSS_SOCKETS))}
        near = [(a, b) for a, b in pairs if one_socket or (a, b) in shown or affinity[a] == affinity[b] != ""]
        switched = components([pair for pair in pairs if pairs[pair] in _BELOW_A_SWITCH], devices)
        cpus, switches = [], 0
        for number, socket in enumerate(components(near, devices)):
            cpus.append(cpu := self.add_node(f"CPU{number}", _FORWARDER))
            for group in (group for group in switched if group[0] in socket):
                uplink = group[0]
                if len(group) > 1:
                    uplink, switches = self.add_node(f"PCIe switch {switches}", _SWITCH), switches + 1
                    for device in group:
                        self._link(device, uplink, "pcie")
                self._link(uplink, cpu, "pcie")
        for pair in combinations(cpus, 2):
            self._link(*pair, "cpu")

    def add_node(self, name: str, attributes: Mapping[str, str]) -> str:
        self.graph.vertices.append(Vertex(name, parent="server", attributes=dict(attributes)))
        return name

    def _offer(self, kind: str) -> None:
        self.file.outline.speeds[kind] = _speeds_of(self.device).get(kind, "")

    def _link(self, source: str, target: str, kind: str, count: int = 1, delay: float = PCIE_DELAY) -> None:
        self._offer(kind)
        stated = {"speed (bit/s)": repr(count * self.speeds[kind])} if kind in self.speeds else {}
        stated |= {"delay (s)": repr(delay)} if self.device else {}
        self.graph.edges.append(Edge(source, target, attributes=stated | {"mode": "duplex"}))
