"""Network templates. Links have capacity 1, unless the template has units of its own."""

import math
import random
from collections.abc import Iterable, Mapping
from itertools import combinations, pairwise, product

from calp_gui.model.edits.radios import no_interference, one_radio, shared_medium, two_hop
from calp_gui.model.fabric import with_groups
from calp_gui.model.input_limits import MOST, check_counts
from calp_gui.model.instance import Instance, Link, Node, Point
from calp_gui.model.layout.near import SPACING, FreeRoom
from calp_gui.model.layout.positions import circle, in_tiers
from calp_gui.model.templates.gpu_servers import GPU_SERVERS
from calp_gui.model.templates.template import SEED, Template, between, numbered_names, one_of


def _network(positions: Mapping[str, Point], ends: Iterable[tuple[str, str]]) -> Instance:
    nodes = tuple(Node(name, (round(x, 1), round(y, 1))) for name, (x, y) in positions.items())
    return Instance(nodes, tuple(Link(source, target, 1.0) for source, target in ends))


def _fabric(
    switches: list[str], hosts: list[str], ends: Iterable[tuple[str, str]], groups: Mapping[str, str]
) -> Instance:
    nodes = (*(Node(name, switch=True) for name in switches), *map(Node, hosts))
    links = tuple(Link(source, target, 1.0, increment=1.0) for source, target in ends)
    return in_tiers(with_groups(Instance(nodes, links), groups))


def _named(points: Iterable[Point]) -> dict[str, Point]:
    return {f"n{number}": point for number, point in enumerate(points, 1)}


def line(count: int) -> Instance:
    nodes = _named((SPACING * number, 0.0) for number in range(count))
    return _network(nodes, pairwise(nodes))


def ring(count: int) -> Instance:
    nodes = _named(circle(count))
    return _network(nodes, pairwise([*nodes, "n1"]))


def star(leaves: int) -> Instance:
    nodes = _named(circle(leaves, least_radius=1.3 * SPACING))
    return _network({"hub": (0.0, 0.0), **nodes}, ((name, "hub") for name in nodes))


def grid(rows: int, columns: int) -> Instance:
    name = {(r, c): f"n{r + 1}.{c + 1}" for r, c in product(range(rows), range(columns))}
    ends = [(name[r, c], name[to]) for r, c in name for to in ((r, c + 1), (r + 1, c)) if to in name]
    return _network({name[r, c]: (SPACING * c, SPACING * r) for r, c in name}, ends)


def torus(rows: int, columns: int) -> Instance:
    """Rows and columns are bowed, so that a link that wraps around does not run through its row."""

    def bow(place: int, count: int) -> float:
        return 0.55 * SPACING * math.sin(math.pi * place / (count - 1))

    name = {(r, c): f"n{r + 1}.{c + 1}" for r, c in product(range(rows), range(columns))}
    step = 1.4 * SPACING
    positions = {name[r, c]: (step * c + bow(r, rows), step * r + bow(c, columns)) for r, c in name}
    ends = [(name[r, c], name[to]) for r, c in name for to in ((r, (c + 1) % columns), ((r + 1) % rows, c))]
    return _network(positions, ends)


def hypercube(dimensions: int) -> Instance:
    """Each dimension is drawn as one direction, longer than those before so that no corners coincide."""
    axes = [(1.6, 0.0), (0.0, 1.6), (0.7, -0.55)]
    for extra in range(dimensions - len(axes)):
        length = 3.2 * 2 ** (extra // 2)
        axes.append((0.24 * length, length) if extra % 2 else (length, 0.24 * length))
    names = [format(corner, f"0{dimensions}b") for corner in range(2**dimensions)]

    def position(corner: int) -> Point:
        steps = [axis for bit, axis in enumerate(axes) if corner >> bit & 1]
        return SPACING * sum(x for x, _ in steps), SPACING * sum(y for _, y in steps)

    pairs = product(range(len(names)), range(dimensions))
    ends = [(names[corner], names[corner | 1 << bit]) for corner, bit in pairs if not corner >> bit & 1]
    return _network({name: position(corner) for corner, name in enumerate(names)}, ends)


def tree(depth: int, children: int) -> Instance:
    widths = [children**level for level in range(depth + 1)]
    check_counts(nodes=sum(widths))
    drop = SPACING * max(1.0, widths[-1] / (3 * depth))
    nodes = _named(
        (SPACING * widths[-1] * (place + 0.5) / width, drop * level)
        for level, width in enumerate(widths)
        for place in range(width)
    )
    names = list(nodes)
    return _network(nodes, ((names[n], names[(n - 1) // children]) for n in range(1, len(names))))


def complete(count: int) -> Instance:
    nodes = _named(circle(count, least_radius=1.5 * SPACING))
    return _network(nodes, combinations(nodes, 2))


def fat_tree(ports: int) -> Instance:
    """Three tiers of switches with `ports` ports each, over ports³/4 hosts."""
    half = ports // 2
    cores, upper = numbered_names("c", half * half), numbered_names("a", ports * half)
    lower, hosts = numbered_names("e", ports * half), numbered_names("h", ports * half * half)
    ends = [(host, lower[n // half]) for n, host in enumerate(hosts)]
    for n, port in product(range(ports * half), range(half)):
        ends += [(lower[n], upper[n - n % half + port]), (upper[n], cores[n % half * half + port])]
    pods = {
        name: f"pod{n * ports // len(tier) + 1}"
        for tier in (upper, lower, hosts)
        for n, name in enumerate(tier)
    }
    return _fabric([*cores, *upper, *lower], hosts, ends, pods)


def leaf_spine(spines: int, leaves: int, hosts_each: int) -> Instance:
    check_counts(nodes=spines + leaves * (1 + hosts_each))
    upper, lower = numbered_names("spine", spines), numbered_names("leaf", leaves)
    hosts = numbered_names("h", leaves * hosts_each)
    ends = [(host, lower[n // hosts_each]) for n, host in enumerate(hosts)]
    racks = {
        name: f"rack{n * leaves // len(tier) + 1}" for tier in (lower, hosts) for n, name in enumerate(tier)
    }
    return _fabric(upper + lower, hosts, [*ends, *product(lower, upper)], racks)


def random_graph(count: int, degree: int, seed: int) -> Instance:
    """A random tree keeps it connected. Random pairs are then linked until the mean degree is reached."""
    wanted = min(count * degree // 2, math.comb(count, 2))
    check_counts(links=wanted)
    rng = random.Random(f"graph {seed}")
    pairs = {(rng.randrange(node), node) for node in range(1, count)}
    while len(pairs) < wanted:
        first, second = sorted(rng.sample(range(count), 2))
        pairs.add((first, second))
    links = tuple(Link(f"n{a + 1}", f"n{b + 1}", 1.0) for a, b in sorted(pairs))
    return Instance(tuple(Node(f"n{number + 1}") for number in range(count)), links)


def random_geometric(count: int, seed: int, radius: float = 1.45 * SPACING) -> Instance:
    """Nodes within a radius are linked. Nearest pairs then join the components that are still apart."""
    from scipy.cluster.hierarchy import DisjointSet
    from scipy.spatial import KDTree

    rng, room = random.Random(seed), FreeRoom((), 0.7 * SPACING)
    side = SPACING * math.sqrt(count)
    points = [room.around((rng.random() * side * 1.2, rng.random() * side / 1.2)) for _ in range(count)]
    index = KDTree(points)
    check_counts(links=(int(index.count_neighbors(index, radius)) - count) // 2)
    components = DisjointSet(range(count))
    pairs = sorted(index.query_pairs(radius))
    for pair in pairs:
        components.merge(*pair)
    while components.n_subsets > 1:
        radius *= 1.5
        apart = [(a, b) for a, b in index.query_pairs(radius) if not components.connected(a, b)]
        apart.sort(key=lambda pair: (math.dist(points[pair[0]], points[pair[1]]), pair))
        pairs += [pair for pair in apart if components.merge(*pair)]
    return _network(_named(points), ((f"n{a + 1}", f"n{b + 1}") for a, b in pairs))


def radio_field(count: int, metres: int, seed: int, interference: int) -> Instance:
    return list(_INTERFERENCE.values())[interference](random_geometric(count, seed, metres * SPACING / 100))


_INTERFERENCE = {
    "Two hops": two_hop,
    "One radio a node": one_radio,
    "One medium": shared_medium,
    "None": no_interference,
}
_MOST = MOST["nodes"]
_DATA_CENTRE_DELAY = 1e-6  # seconds a link, as in HPCC's simulator (simulation/mix/topology.txt)
NETWORKS = (
    Template("Line", "Each node is linked to the next.", line, (between("Nodes", 5, 2, _MOST),)),
    Template("Ring", "A line whose ends are linked.", ring, (between("Nodes", 8, 3, _MOST),)),
    Template("Star", "Every leaf is linked to one hub.", star, (between("Leaves", 6, 2, _MOST - 1),)),
    Template(
        "Grid",
        "Each node is linked to those beside, above and below it.",
        grid,
        (between("Rows", 3, 1, 100), between("Columns", 4, 2, 100)),
    ),
    Template(
        "Torus",
        "A grid whose rows and columns are closed into rings.",
        torus,
        (between("Rows", 4, 3, 100), between("Columns", 4, 3, 100)),
        mode="duplex",
    ),
    Template(
        "Hypercube",
        "Nodes named in binary, linked where they differ in one digit.",
        hypercube,
        (between("Dimensions", 3, 1, 12),),
        mode="duplex",
    ),
    Template(
        "Tree",
        "A root, and the same number of children under every inner node.",
        tree,
        (between("Depth", 3, 1, 12), between("Children", 2, 2, 20)),
    ),
    Template("Complete", "Every pair of nodes is linked.", complete, (between("Nodes", 5, 2, 316),)),
    Template(
        "Random graph",
        "Links between random pairs of nodes, on top of a random tree that connects them all.",
        random_graph,
        (between("Nodes", 12, 2, _MOST), between("Mean degree", 4, 2, 100), SEED),
    ),
    Template(
        "Fat tree",
        "A data centre: hosts (h) under edge (e), aggregation (a) and core (c) switches, all alike.",
        fat_tree,
        (between("Switch ports", 4, 2, 32, step=2),),
        delay=_DATA_CENTRE_DELAY,
    ),
    Template(
        "Leaf-spine",
        "Hosts (h) under leaf switches, each of which is linked to every spine.",
        leaf_spine,
        (between("Spines", 2, 1, 64), between("Leaves", 4, 2, 256), between("Hosts per leaf", 2, 1, 64)),
        mode="duplex",
        delay=_DATA_CENTRE_DELAY,
    ),
    GPU_SERVERS,
    Template(
        "Radio field",
        "Radios, one to a hectare, each linked to those in range. Islands are joined where they are nearest. "
        "With two hops, a link silences the neighbours of its ends too.",
        radio_field,
        (
            between("Nodes", 25, 2, _MOST),
            between("Range (m)", 145, 50, 1000),
            SEED,
            one_of("Interference", *_INTERFERENCE),
        ),
    ),
)
