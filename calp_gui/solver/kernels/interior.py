"""Newton steps toward the central path of the packing LP: maximise gain . x where A x <= 1 and x >= 0.

There each row's price times its slack, and each column's value times its surplus cost, equal `barrier`.
The linear algebra is written out because BLAS threads would fight the window for cores.
"""

import numpy as np

from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.kernels.jit import helper, kernel
from calp_gui.solver.kernels.vectors import dot, subtract

_SLACK_FOR_NEW = 0.3


@kernel
def recentre(
    first: Ints,
    row: Ints,
    entry: Floats,
    gain: Floats,
    barrier: float,
    light_load: float,
    steps: int,
    known: int,
    x: Floats,
    surplus: Floats,
    price: Floats,
) -> bool:
    """Updates the last three in place. False on numerical failure.

    The columns from `known` on are new. Each starts small enough that together they use part of the slack.
    A row with less than `light_load` bends the path so little that only its diagonal enters a step.
    """
    width, height = len(x), len(price)
    padded = (width + 3) // 4 * 4
    matrix, dx = np.empty((padded, padded)), np.empty(padded)
    slack, change, pull, bend = np.empty(height), np.empty(height), np.empty(height), np.empty(height)
    slot, used = np.empty(height, np.int64), np.empty(height + padded, np.int64)
    _times(first, row, entry, x, known, slack)
    for j in range(known, width):
        heaviest = 0.0
        for i in range(first[j], first[j + 1]):
            heaviest = max(heaviest, entry[i] / (1 - slack[row[i]]))
        x[j] = _SLACK_FOR_NEW / (width - known) / heaviest
        surplus[j] = barrier / x[j]
    _times(first, row, entry, x, width, slack)
    for r in range(height):
        slack[r] = 1 - slack[r]
    for _ in range(steps):
        busy = 0
        for r in range(height):
            if not slack[r] > 0:
                return False
            pull[r], bend[r], slot[r] = barrier / slack[r], np.sqrt(price[r] / slack[r]), -1
            if slack[r] < 1 - light_load:
                slot[r] = busy
                busy += 1
        dense = np.zeros((busy, padded))
        for j in range(padded):
            for k in range(padded):
                matrix[j, k] = 0.0
            matrix[j, j], dx[j] = 1.0, 0.0
        for j in range(width):
            diagonal, slope = surplus[j] / x[j], gain[j] + barrier / x[j]
            for i in range(np.uint64(first[j]), np.uint64(first[j + 1])):
                place = np.uint64(row[i])
                slope -= entry[i] * pull[place]
                bent = entry[i] * bend[place]
                if slot[place] >= 0:
                    dense[slot[place], j] = bent
                else:
                    diagonal += bent * bent
            matrix[j, j], dx[j] = diagonal, slope
        if not _factorise(matrix, dense, used):
            return False
        _substitute(matrix, dx)
        # Each side goes as far as it can while staying positive.
        loading, primal_heaviest, dual_heaviest = pull, 0.95, 0.95
        _times(first, row, entry, dx, width, loading)
        for r in range(height):
            change[r] = (barrier + price[r] * loading[r]) / slack[r] - price[r]
            primal_heaviest = max(primal_heaviest, loading[r] / slack[r])
            dual_heaviest = max(dual_heaviest, -change[r] / price[r])
        for j in range(width):
            primal_heaviest = max(primal_heaviest, -dx[j] / x[j])
            dual_heaviest = max(dual_heaviest, 1 - (barrier / surplus[j] - dx[j]) / x[j])
        for r in range(height):
            price[r] += 0.95 / dual_heaviest * change[r]
            slack[r] -= 0.95 / primal_heaviest * loading[r]
        for j in range(width):
            surplus[j] += 0.95 / dual_heaviest * ((barrier - surplus[j] * dx[j]) / x[j] - surplus[j])
            x[j] += 0.95 / primal_heaviest * dx[j]
        if max(primal_heaviest, dual_heaviest) < 1.05:
            break
    return True


@kernel
def solve_newton(
    first: Ints, row: Ints, entry: Floats, line: Ints, factor: Floats, diagonal: Floats, sides: Floats
) -> bool:
    """Divides each of `sides` by the diagonal plus the transpose of L times L, in place.

    For each k, row r of A times factor[r, k] is part of line[r, k] of L, or for -1 bends only the diagonal.
    The width of `sides` and `diagonal` is a multiple of 4.
    """
    padded, count = len(diagonal), 0
    for r in range(len(line)):
        count = max(count, max(line[r, 0], line[r, 1]) + 1)
    matrix, dense = np.zeros((padded, padded)), np.zeros((count, padded))
    for j in range(padded):
        matrix[j, j] = diagonal[j]
    for j in range(len(first) - 1):
        for i in range(first[j], first[j + 1]):
            for k in range(2):
                bent = entry[i] * factor[row[i], k]
                if line[row[i], k] >= 0:
                    dense[line[row[i], k], j] += bent
                else:
                    matrix[j, j] += bent * bent
    if not _factorise(matrix, dense, np.empty(count + padded, np.int64)):
        return False
    for side in range(len(sides)):
        _substitute(matrix, sides[side])
    return True


@helper
def _times(first: Ints, row: Ints, entry: Floats, x: Floats, width: int, product: Floats) -> None:
    for r in range(len(product)):
        product[r] = 0.0
    for j in range(width):
        value = x[j]
        for i in range(np.uint64(first[j]), np.uint64(first[j + 1])):
            product[np.uint64(row[i])] += entry[i] * value


@helper
def _factorise(matrix: Floats, dense: Floats, used: Ints) -> bool:
    """Cholesky's upper factor of matrix + the transpose of dense x dense, in place, two lines at a time."""
    for j in range(0, len(matrix), 2):
        _add_lines(matrix, j, dense, len(dense), 1.0, used)
        _add_lines(matrix, j, matrix, j, -1.0, used)
        for k in range(j, j + 2):
            if k > j:
                subtract(matrix[k, k:], matrix[j, k], matrix[j, k:])
            line = matrix[k, k:]
            if not line[0] > 0:
                return False
            inverse = 1 / np.sqrt(line[0])
            for q in range(len(line)):
                line[q] *= inverse
    return True


@helper
def _add_lines(matrix: Floats, j: int, lines: Floats, count: int, sign: float, used: Ints) -> None:
    """To the matrix's lines j and j + 1, each of so many lines times its own entries there.

    Adding whole lines uses vector instructions and yet keeps the order of each sum. Four share their loads.
    """
    found, start = 0, j - j % 4
    for i in range(count):
        used[found] = i
        found += lines[i, j] != 0 or lines[i, j + 1] != 0
    upper, lower = matrix[j, start:], matrix[j + 1, start:]
    for i in range(0, found - 3, 4):
        p, q = lines[used[i], start:], lines[used[i + 1], start:]
        r, s = lines[used[i + 2], start:], lines[used[i + 3], start:]
        k = j - start
        a, b, c, d = sign * p[k], sign * q[k], sign * r[k], sign * s[k]
        e, f, g, h = sign * p[k + 1], sign * q[k + 1], sign * r[k + 1], sign * s[k + 1]
        for k in range(len(upper)):
            w, x, y, z = p[k], q[k], r[k], s[k]
            upper[k] += (a * w + b * x) + (c * y + d * z)
            lower[k] += (e * w + f * x) + (g * y + h * z)
    for i in range(found - found % 4, found):
        subtract(upper, -sign * lines[used[i], j], lines[used[i], start:])
        subtract(lower, -sign * lines[used[i], j + 1], lines[used[i], start:])


@helper
def _substitute(factor: Floats, vector: Floats) -> None:
    for j in range(len(vector)):
        vector[j] /= factor[j, j]
        subtract(vector[j + 1 :], vector[j], factor[j, j + 1 :])
    for j in range(len(vector) - 1, -1, -1):
        vector[j] = (vector[j] - dot(factor[j, j + 1 :], vector[j + 1 :])) / factor[j, j]
