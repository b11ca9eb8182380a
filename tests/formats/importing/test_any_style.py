"""A random network, written as people keep tables, comes back exactly or is refused: never as another."""

import csv
import io
import random
from collections import Counter

import pytest
from openpyxl import Workbook

from calp_gui.formats.graphs.detect import read_file
from calp_gui.formats.importing.network import NetworkChoices, build_network
from calp_gui.model.errors import InputError

NAMES = [
    ["core", "north", "south", "lab", "depot", "hall 2", "annex", "gate"],
    ["Zürich", "São Paulo", "Łódź", "東京", "Den Haag", "St. Gallen", "Oslo", "NA"],
    [f"cn{n:02}" for n in range(8)],
    [str(n) for n in range(1, 9)],
    [f"10.0.0.{n}" for n in range(1, 9)],
    list("abcdefgh"),
]
ENDS = [
    ("from", "to"), ("Source", "Target"), ("Device A", "Device B"), ("src_host", "dst_host"), ("Von", "Nach"),
    ("side_a_device", "side_b_device"), ("StartNode", "EndNode"), ("Node 1", "Node 2"), ("Mistä", "Mihin"),
]  # fmt: skip
MBPS = [10, 100, 400.5, 1000, 1250, 2500, 10_000, 40_000]
WAYS = ("shared", "down and up", "row each way", "matrix", "no header")


def random_links(rng, way):
    """(from, to, Mbit/s there, Mbit/s back, feet, ms), on a connected graph."""
    names = rng.sample(rng.choice(NAMES), rng.randint(3, 8))
    pairs = [(rng.choice(names[:at]), name) for at, name in enumerate(names) if at]
    for a, b in (rng.sample(names, 2) for _ in range(rng.randint(0, 4))):
        pairs += [(a, b)] * ((a, b) not in pairs and (b, a) not in pairs)
    if way == "down and up":
        pairs = [(names[0], name) for name in names[1:]]
    return [
        (a, b, *rng.choices(MBPS, k=2), rng.randint(1, 900), rng.choice([0.5, 2, 5, 20]))
        for a, b in sorted(pairs)
    ]


def measure(rng, title, unit, values, number):
    """Columns as (upper heading, lower heading, cells), with the unit in one of the places for it."""
    plain = [number(value) for value in values]
    in_cells = [f"{text} {unit}" for text in plain]
    return rng.choice(
        [
            [(f"{title} ({unit})", "", plain)],
            [(title, "", in_cells)],
            [(title, unit, plain)],
            [(title, "", plain), (f"{title} unit", "", [unit] * len(plain))],
        ]
        * 10
        + [[(title, "", [plain[0], *in_cells[1:]])]]  # a unit was forgotten
    )


def table_of_links(rng, way, links, number):
    """Gives the rows of the header and of the data, and the delay that each link must get."""
    if way == "row each way":
        links = [*links, *((b, a, back, there, *rest) for a, b, there, back, *rest in links)]
    starts, ends, there, back, feet, ms = zip(*links, strict=True)
    first, second = rng.choice(ENDS)
    columns = [(first, "", starts), (second, "", ends)]
    ports = [[f"Eth1/{rng.randint(1, 4)}{at}" for at in range(len(links))] for _ in "ab"]
    match rng.choice(["plain", "plain", "ports", "two rows", "labels"]) if way != "row each way" else "plain":
        case "ports":
            columns = [("Port A", "", ports[0]), columns[0], ("Port B", "", ports[1]), columns[1]]
        case "two rows":
            columns = [("A end", "Device", starts), ("", "Port", ports[0])]
            columns += [("Z end", "Device", ends), ("", "Port", ports[1])]
        case "labels":
            ids = {name: str(at + 10) for at, name in enumerate(dict.fromkeys(starts + ends))}
            columns = [("Source", "", [ids[name] for name in starts]), ("Source Label", "", starts)]
            columns += [("Target", "", [ids[name] for name in ends]), ("Target Label", "", ends)]
    title = rng.choice(["Capacity", "bandwidth", "Link speed", "Bandbreite"])
    speeds = [(f"{title} down", there), (f"{title} up", back)] if way == "down and up" else [(title, there)]
    for name, values in speeds:
        columns += measure(rng, name, rng.choice(["Mbps", "Mbit/s"]), values, number)
    if by_length := rng.random() < 0.4:
        columns += measure(rng, "Length", rng.choice(["ft", "feet"]), feet, number)
    else:
        columns += measure(rng, rng.choice(["Latency", "delay"]), "ms", ms, number)
    if rng.random() < 0.4:
        columns.insert(
            rng.choice([0, len(columns)]), ("Status", "", rng.choices(["up", "new"], k=len(links)))
        )
    if rng.random() < 0.3:
        columns.insert(0, (rng.choice(["", "#", "No."]), "", [str(at + 1) for at in range(len(links))]))
    upper, lower, cells = zip(*columns, strict=True)
    return [upper, lower][: 1 + any(lower)], [list(row) for row in zip(*cells, strict=True)], by_length


def matrix(rng, links, number):
    names = list(dict.fromkeys(name for link in links for name in link[:2]))
    speeds = {(a, b): there for a, b, there, *_ in links} | {(b, a): back for a, b, _, back, *_ in links}
    nothing, across, remarks = rng.choice(["", "0", "-"]), rng.sample(names, len(names)), rng.random() < 0.3
    rows = [
        [a, *(number(speeds[a, b]) if (a, b) in speeds else nothing for b in across), *["new"] * remarks]
        for a in names
    ]
    return [[rng.choice(["Mbps", "Bandwidth (Mbit/s)"]), *across, *["Remarks"] * remarks]], rows


def saved(rng, path, kind, head, rows):
    top = [["Our network, as of May"], []] * (rng.random() < 0.3)
    if kind == "xlsx":
        book = Workbook()
        for row in (*top, *head, *rows):
            book.active.append([cell or None for cell in row])
        for column in range(len(rows[0])):
            if rows[0][column] == rows[1][column] != "":
                line = len(top) + len(head) + 1
                book.active.merge_cells(None, line, column + 1, line + 1, column + 1)
        book.save(path)
    elif kind == "|":
        lines = [*head, *([row[0] and f"**{row[0]}**", *row[1:]] for row in rows)]
        lines[1:1] = [["---"] * len(rows[0])] * bool(head)
        path.write_text("\n".join(f"| {' | '.join(line)} |" for line in lines), "utf-8")
    else:
        csv.writer(text := io.StringIO(), delimiter=kind).writerows([*top, *head, *rows])
        path.write_text(text.getvalue(), "utf-8", newline="")


def arcs(links):
    """Each direction of each link, so that a duplex link equals two one-way links."""
    found = Counter()
    for a, b, capacity, is_shared, delay in links:
        found[*(sorted((a, b)) if is_shared else (a, b)), f"{capacity:.9g}", is_shared, f"{delay:.9g}"] += 1
    return found


@pytest.mark.parametrize("way", WAYS)
def test_a_network_comes_back_exactly_or_is_refused(tmp_path, way):
    path, returned, trials = tmp_path / "table", 0, 120
    for seed in range(trials):
        rng = random.Random(f"{way} {seed}")
        links, kind = random_links(rng, way), rng.choice([",", ";", "\t", "|", "xlsx"])
        marks = str.maketrans(",.", ".,") if kind == ";" else {}
        style = rng.choice(["g"] * 5 + [",g"])

        def number(value, style=style, marks=marks):
            return format(value, style).translate(marks)

        if way == "matrix":
            (head, rows), by_length = matrix(rng, links, number), False
        elif way == "no header":
            unit, numbered = rng.choice([" Mbps", "M", ""]), rng.random() < 0.3
            rows = [
                [a, b, number(speed) + unit if unit else f"{speed * 1e6:.0f}"] for a, b, speed, *_ in links
            ]
            head, rows, by_length = [], [[str(at + 1)] * numbered + row for at, row in enumerate(rows)], False
        else:
            head, rows, by_length = table_of_links(rng, way, links, number)
            rows[2:2] = head * (len(rows) > 3 and rng.random() < 0.2)  # as at the top of each page
        saved(rng, path, kind, head, rows)
        wanted, is_shared = [], way in ("shared", "no header")
        for a, b, there, back, feet, ms in links:
            delay = feet * 0.3048e-3 * 5e-6 if by_length else ms / 1e3 * (way not in ("matrix", "no header"))
            wanted += [(a, b, there * 1e6, is_shared, delay)]
            wanted += [(b, a, back * 1e6, False, delay)] * (not is_shared)
        try:
            got = build_network(read_file(path).graph("network"), NetworkChoices(delays_from_distance=True))
        except InputError:
            continue
        read = [
            (*ends, k.capacity, k.mode == "shared", k.delay)
            for k in got.instance.links
            for ends in [(k.source, k.target), (k.target, k.source)][: 1 + (k.mode == "duplex")]
        ]
        assert arcs(read) == arcs(wanted), (seed, kind, head, rows)
        assert set(got.instance.node) == {name for link in links for name in link[:2]}
        returned += 1
    assert returned > 2 / 3 * trials
