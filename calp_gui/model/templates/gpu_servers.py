"""A cluster of GPU servers, with the speeds that its device sustains."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import Any

from calp_gui.model.devices import DEVICE_UNITS, find_device, with_device
from calp_gui.model.errors import InputError
from calp_gui.model.fabric import RAILS, with_groups
from calp_gui.model.input_limits import check_counts
from calp_gui.model.instance import ADDING_SWITCH, Instance, Link, Node
from calp_gui.model.layout.positions import in_tiers
from calp_gui.model.templates.template import (
    DeviceParameter,
    Parameter,
    SpeedParameter,
    Template,
    between,
    numbered_names,
    one_of,
)
from calp_gui.model.units import scaled

_CARD_PAYLOAD = 0.94  # users of nccl-tests report 46 to 48 GB/s from a card of 50
# Seconds a link. NCCL reckons 1.9, 2.5 and 4 µs from GPU to GPU over NVLink, PCIe and the network, which is
# two links each (hwLat for Ring and LL128, in its src/graph/tuning.cc). To a spine it is 50 m of fibre.
NVLINK_DELAY, PCIE_DELAY, _CARD_DELAY, _SPINE_DELAY = 0.95e-6, 1.25e-6, 2e-6, 0.25e-6
_BYTES_AN_ADDITION = 2
# Round guesses in dollars: a port with its optics and its share of a switch, and a GPU by its speed.
_PRICE_A_BYTE_A_SECOND, _PRICE_A_FLOP_A_SECOND, _PRICE_OF_ANY_GPU = 40e-9, 30e-12, 25_000.0
_RATIOS = (1, 1.5, 2, 3, 4, 8, 16)


def gpu_servers(
    device_name: str,
    servers: int,
    gpus_each: int,
    inside: float = 300,
    card: float = 50,
    rails: int = 0,
    spines: int = 0,
    oversubscription: float = 1,
    adding: int = 0,
) -> Instance:
    """Speeds are in GB/s, and `inside` counts only without a device.

    With `adding` 1 the switches in the servers add, and with 2 all do.
    """
    device = find_device(device_name) if device_name else None
    inside, card = (scaled(speed, Fraction(10**9)) for speed in (inside, card))
    if device:
        if not (speed := device.nvlinks * (device.nvlink or 0) if device.nvswitch else device.pcie):
            raise InputError(f"{device.name} has neither an NVSwitch nor PCIe, so it fits no GPU server")
        inside, card = speed, min(round(card * _CARD_PAYLOAD, 3), device.pcie or card)
    # Without an NVSwitch a GPU has only its PCIe link, which the card's traffic takes too.
    cards_at_switch = bool(device and not device.nvswitch)

    gpu_price = _round_sum(device.compute * _PRICE_A_FLOP_A_SECOND) if device else _PRICE_OF_ANY_GPU
    # A link inside a server comes only with another GPU.
    with_a_gpu: dict[str, Any] = {"increment": inside, "cost": gpu_price / inside}
    in_ports: dict[str, Any] = {"increment": card, "cost": _round_sum(card * _PRICE_A_BYTE_A_SECOND) / card}
    inner = numbered_names("switch", servers)
    gpus = [numbered_names(f"gpu{n + 1}.", gpus_each) for n in range(servers)]
    links = [
        Link(gpu, switch, inside, delay=PCIE_DELAY if cards_at_switch else NVLINK_DELAY, **with_a_gpu)
        for switch, own in zip(inner, gpus, strict=True)
        for gpu in own
    ]
    outer: list[str] = []
    if servers > 1:
        leaves = numbered_names("rail", gpus_each) if rails else numbered_names("leaf", servers)
        leaves = leaves if rails or spines else ["network"]
        cards = Counter(
            (switch if cards_at_switch else gpu, leaves[(place if rails else server) % len(leaves)])
            for server, switch in enumerate(inner)
            for place, gpu in enumerate(gpus[server])
        )
        delay = _CARD_DELAY - PCIE_DELAY * cards_at_switch
        links += [
            Link(*ends, count * card, delay=round(delay, 12), **in_ports) for ends, count in cards.items()
        ]
        upper = numbered_names("spine", spines)
        downwards = card * servers * gpus_each / len(leaves)
        links += [
            Link(leaf, s, downwards / (oversubscription * spines), delay=_SPINE_DELAY, **in_ports)
            for leaf in leaves
            for s in upper
        ]
        outer = leaves + upper
    check_counts(nodes=servers * (gpus_each + 1) + len(outer), links=len(links))

    adders = {*(inner if adding else ()), *(outer if adding > 1 else ())}
    inflow = dict.fromkeys(adders, 0.0)
    for link in links:
        for end in adders.intersection((link.source, link.target)):
            inflow[end] += link.capacity
    sold: dict[str, Any] = {"increment": device.compute, "cost": gpu_price / device.compute} if device else {}
    nodes = [Node(name, **sold) for own in gpus for name in own]
    names = [node.id for node in nodes]
    for name in inner + outer:
        node = Node(name, switch=name not in adders, kind=ADDING_SWITCH * (name in adders))
        # It adds as fast as its ports fill, and has no room for the weights of a model.
        limited = device and name in adders
        nodes.append(
            replace(node, compute=inflow[name] / _BYTES_AN_ADDITION, memory=0.0) if limited else node
        )
    units = DEVICE_UNITS if device else {"size": "B", "time": "s"}
    made = Instance(tuple(nodes), tuple(replace(k, mode="duplex") for k in links), units=tuple(units.items()))
    homes = {name: f"server{n + 1}" for n, own in enumerate(gpus) for name in (*own, inner[n])}
    homes |= {name: RAILS for name in outer if name.startswith("rail")}
    made = in_tiers(with_groups(made, homes))
    return with_device(made, names, device) if device else made


def _round_sum(price: float) -> float:
    return float(f"{price:.2g}")


GPU_SERVERS = Template(
    "GPU servers",
    "Each GPU has a link to the switch in its server, and a network card. A rail joins the cards of the same "
    "number. With a device, links have the speeds that it sustains. Delays are typical, and prices are "
    "round guesses.",
    gpu_servers,
    (
        DeviceParameter("Device", "H100 SXM"),
        between("Servers", 2, 1, 256),
        between("GPUs per server", 8, 2, 72),
        SpeedParameter("Inside (GB/s)", 300),
        SpeedParameter("Card (GB/s)", 50),
        one_of("Network", "One fabric", "Rails"),
        between("Spines", 0, 0, 64),
        Parameter("Oversubscription", 1, _RATIOS, tuple(f"{ratio}:1" for ratio in _RATIOS)),
        one_of("Switches add", "No", "In the servers", "All"),
    ),
    amount="none",
    mode="duplex",
    unused=lambda device, servers, _gpus, _inside, _card, _rails, spines, *_: [
        *["Inside (GB/s)"] * bool(device),
        *["Card (GB/s)", "Network", "Spines"] * (servers == 1),
        *["Oversubscription"] * (servers == 1 or not spines),
    ],
)
