"""Force-directed layout: a spring between two nodes is as long as the hops between them.

Classical scaling on a few pivots gives the start, and stress majorisation relaxes the springs. Large
networks keep only the springs along links and to the pivots, so time and memory grow linearly.
"""

import math

import numpy as np
from numpy.typing import NDArray

from calp_gui.model.instance import Point
from calp_gui.model.layout.near import SPACING, FreeRoom, Neighbours

_Points = NDArray[np.complex128]  # x + iy
_Table = NDArray[np.float64]

_ALL_PAIRS_UP_TO = 300
_PIVOTS = 50
_ROUNDS = 120


def force_positions(neighbours: Neighbours) -> dict[str, Point]:
    """Connected components are laid out alone and then set in rows, the largest first."""
    components = [(names, _lay_out(names, neighbours)) for names in _components(neighbours)]
    components.sort(key=lambda component: -len(component[0]))
    sizes = [(np.ptp(points.real) + SPACING, np.ptp(points.imag) + SPACING) for _, points in components]
    row_width = math.sqrt(1.5 * sum(width * height for width, height in sizes))
    positions: dict[str, Point] = {}
    left = top = bottom = 0.0
    for (names, points), (width, height) in zip(components, sizes, strict=True):
        if left and left + width > row_width:
            left, top = 0.0, bottom
        moved = points + complex(left - points.real.min(), top - points.imag.min())
        positions.update((name, (z.real, z.imag)) for name, z in zip(names, moved.tolist(), strict=True))
        left, bottom = left + width, max(bottom, top + height)
    return positions


def _components(neighbours: Neighbours) -> list[list[str]]:
    seen: set[str] = set()
    components = []
    for start in neighbours:
        if start not in seen:
            seen.add(start)
            components.append(component := [start])
            for name in component:
                component += (new := [other for other in neighbours[name] if other not in seen])
                seen.update(new)
    return components


def _lay_out(names: list[str], neighbours: Neighbours) -> _Points:
    if len(names) <= 2:
        return np.array([0, SPACING][: len(names)], dtype=np.complex128)
    number = {name: place for place, name in enumerate(names)}
    adjacent = [[number[other] for other in neighbours[name]] for name in names]
    pivots, hops = _pivot_hops(adjacent)
    tails = np.repeat(np.arange(len(names)), [len(others) for others in adjacent])
    heads = np.concatenate(adjacent)
    points = _level(_relax(_scaled(hops), pivots, hops, tails, heads))
    points *= SPACING / np.median(np.abs(points[tails] - points[heads]))
    # A dense network is only a few hops wide, however many nodes it has to hold.
    spread = float(np.sqrt(np.mean(np.abs(points) ** 2)))
    points *= max(1.0, 0.33 * SPACING * math.sqrt(len(names)) / spread)
    room = FreeRoom((), 0.55 * SPACING)
    return np.array([complex(*room.around((z.real, z.imag))) for z in points.tolist()])


def _pivot_hops(adjacent: list[list[int]]) -> tuple[list[int], _Table]:
    """Pivots far from each other, and the hops from each node (row) to each pivot (column)."""
    count = len(adjacent)
    pivots, columns = [], []
    nearest = np.full(count, np.inf)
    for _ in range(count if count <= _ALL_PAIRS_UP_TO else _PIVOTS):
        pivots.append(int(nearest.argmax()))
        hops = [-1] * count
        hops[pivots[-1]] = 0
        queue = [pivots[-1]]
        for node in queue:
            for other in adjacent[node]:
                if hops[other] < 0:
                    hops[other] = hops[node] + 1
                    queue.append(other)
        columns.append(hops)
        nearest = np.minimum(nearest, hops)
    return pivots, np.array(columns, dtype=np.float64).T


def _scaled(hops: _Table) -> _Points:
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes = np.linalg.eigh(centred.T @ centred)[1][:, -2:]
    axes *= np.where(
        axes[np.abs(axes).argmax(axis=0), [0, 1]] < 0, -1, 1
    )  # an eigenvector's sign is arbitrary
    y, x = (centred @ axes).T
    points = x + 1j * y
    # Nodes with the same neighbours start on one spot, where no force would separate them.
    jitter = np.exp(2.4j * np.arange(len(points))) * 0.1
    return np.asarray(points * hops.max() / (2 * np.abs(points).max()) + jitter, dtype=np.complex128)


def _relax(
    points: _Points, pivots: list[int], hops: _Table, tails: NDArray[np.intp], heads: NDArray[np.intp]
) -> _Points:
    count = len(points)
    weights = np.divide(1.0, hops**2, out=np.zeros_like(hops), where=hops > 0)
    # A distant pivot stands for all the nodes around it.
    weights *= np.clip(hops**2 / 4, 1, count / len(pivots))
    pulls, total = weights * hops, weights.sum(axis=1) + np.bincount(tails, minlength=count)
    push, net = np.empty_like(hops), np.empty_like(hops)
    for _ in range(_ROUNDS):
        # The tables stay real and are reused, which is several times as fast. BLAS would start threads.
        x, y = points.real[pivots], points.imag[pivots]
        np.square(np.subtract(points.real[:, None], x, out=push), out=push)
        push += np.square(np.subtract(points.imag[:, None], y, out=net), out=net)
        np.divide(pulls, np.sqrt(np.maximum(push, 1e-12, out=push), out=push), out=push)
        np.subtract(weights, push, out=net)
        wished = points * push.sum(axis=1) + np.einsum("ij,j", net, x) + 1j * np.einsum("ij,j", net, y)
        along = points[tails] - points[heads]
        ends = points[heads] + along / (np.abs(along) + 1e-9)
        wished += np.bincount(tails, ends.real, count) + 1j * np.bincount(tails, ends.imag, count)
        points = 0.1 * points + 0.9 * wished / total
    return points


def _level(points: _Points) -> _Points:
    """Centred, with the long side horizontal."""
    centred = points - points.mean()
    return np.asarray(centred * np.exp(-0.5j * np.angle((centred**2).sum())), dtype=np.complex128)
