"""The simplex method on a dense tableau: maximise objective . x where A x <= bound and x >= 0.

A master's columns are dense and few of its rows are tight, so a tableau of the rows that matter is small and
a pivot is a few vector instructions a row. Each call builds it afresh from the last basis, so rounding errors
do not pile up. The caller checks the answer.

Line i of the tableau says: basic[i] + sum of table[i, p] * nonbasic[p] = table[i, -1]. Variable j < width is
column j, and width + r is the slack of row r.
"""

import numpy as np

from calp_gui.solver.kernels.arrays import Flags, Floats, Ints
from calp_gui.solver.kernels.jit import helper, kernel
from calp_gui.solver.kernels.vectors import dot, subtract
from calp_gui.solver.tolerances import ROUNDING, SIMPLEX_TOLERANCE

_NEARLY_FULL = 0.85
# Line 0 is the objective. Line 1 is a stand-in for it that the dual simplex method can start from.
_FIRST_LINE = 2


@kernel
def simplex(
    first: Ints,
    row: Ints,
    entry: Floats,
    bound: Floats,
    objective: Floats,
    columns: Ints,
    is_basic: Flags,
    is_tight: Flags,
    is_watched: Flags,
    values: Floats,
    duals: Floats,
    load: Floats,
) -> bool:
    """Uses only `columns`. Updates the basis and the rows worth watching, and fills the last three.

    A row joins the tableau once it is watched. False if it gave up; another call goes on from there.
    """
    width, height = len(columns), len(bound)
    watched = 0
    for j in columns:  # its largest entry keeps a column bounded
        largest = first[j]
        for i in range(first[j], first[j + 1]):
            if entry[i] > entry[largest] and bound[row[i]] > 0:
                largest = i
        is_watched[row[largest]] = True
    for r in range(height):
        watched += is_watched[r]
    room = _FIRST_LINE + min(height, 2 * watched + 200)
    table, scratch = np.empty((room, width + 1)), np.empty(width + 1)
    basic, nonbasic = np.empty(room, np.int64), np.empty(width, np.int64)
    place, line_of = np.empty(width + height, np.int64), np.empty(height, np.int64)
    for p in range(width):
        table[0, p], table[1, p], nonbasic[p], place[p] = -objective[columns[p]], 0.0, p, ~p
    table[0, width] = table[1, width] = 0.0
    for r in range(height):
        line_of[r] = -1
    lines, is_solved, is_fresh = int(np.int64(_FIRST_LINE)), False, True  # a literal compiles helpers twice
    while True:
        known = lines
        for r in range(height):
            if is_watched[r] and line_of[r] < 0 and lines < room:
                line_of[r], basic[lines] = lines, width + r
                for p in range(width):
                    table[lines, p] = 0.0
                table[lines, width] = bound[r]
                lines += 1
        if lines == known:
            break
        _fill_lines(table, first, row, entry, columns, place, line_of, known)
        for p in range(width if is_fresh else 0):
            line = _largest_tight(table, lines, basic, is_tight, p) if is_basic[columns[p]] else -1
            if line >= 0:
                _pivot(table, lines, basic, nonbasic, place, line, p)
        is_fresh, is_solved = False, _optimise(table, lines, basic, nonbasic, place, scratch)
        for j in range(len(values)):
            values[j], is_basic[j] = 0.0, False
        for r in range(height):
            load[r], duals[r], is_tight[r] = 0.0, 0.0, False
        for p in range(width):
            if nonbasic[p] >= width:
                duals[nonbasic[p] - width], is_tight[nonbasic[p] - width] = table[0, p], True
            if place[p] >= 0:
                j, value = columns[p], max(table[place[p], width], 0.0)
                values[j], is_basic[j] = value, True
                for i in range(first[j], first[j + 1]):
                    load[row[i]] += entry[i] * value
        worst = 0.0
        for r in range(height):
            if line_of[r] < 0:
                worst = max(worst, load[r] / bound[r])
        if not is_solved or worst <= 1 + SIMPLEX_TOLERANCE:
            break
        is_solved = False
        for r in range(height):
            is_watched[r] |= load[r] > max(_NEARLY_FULL, 0.3 * worst) * bound[r]
    for r in range(height if is_solved else 0):
        is_watched[r] = is_tight[r] or load[r] > _NEARLY_FULL * bound[r] or bound[r] < 0
    return is_solved


@helper
def _fill_lines(
    table: Floats,
    first: Ints,
    row: Ints,
    entry: Floats,
    columns: Ints,
    place: Ints,
    line_of: Ints,
    known: int,
) -> None:
    """Writes the rows whose lines are new in terms of the nonbasic variables."""
    for p in range(len(columns)):
        for i in range(first[columns[p]], first[columns[p] + 1]):
            line = line_of[row[i]]
            if line >= known:
                if place[p] < 0:
                    table[line, ~place[p]] += entry[i]
                else:
                    subtract(table[line], entry[i], table[place[p]])


@helper
def _largest_tight(table: Floats, lines: int, basic: Ints, is_tight: Flags, p: int) -> int:
    """The line to pivot on, to bring a column of the last basis back; -1 if there is none."""
    width, best, largest = table.shape[1] - 1, -1, ROUNDING
    for line in range(_FIRST_LINE, lines):
        if basic[line] >= width and is_tight[basic[line] - width] and abs(table[line, p]) > largest:
            best, largest = line, abs(table[line, p])
    return best


@helper
def _pivot(table: Floats, lines: int, basic: Ints, nonbasic: Ints, place: Ints, line: int, p: int) -> None:
    chosen, inverse = table[line], 1 / table[line, p]
    chosen[p] = 1.0
    for q in range(len(chosen)):
        chosen[q] *= inverse
    for other in range(lines):
        factor = table[other, p]
        if other != line and factor != 0:
            table[other, p] = 0.0
            subtract(table[other], factor, chosen)
    basic[line], nonbasic[p] = nonbasic[p], basic[line]
    place[basic[line]], place[nonbasic[p]] = line, ~p


@helper
def _optimise(table: Floats, lines: int, basic: Ints, nonbasic: Ints, place: Ints, scratch: Floats) -> bool:
    """Dual pivots until no row is overloaded, then primal pivots until no column gains."""
    width = len(nonbasic)
    for p in range(width):  # uneven, so that ties do not make it circle
        table[1, p] = max(table[0, p], 0.0) + ROUNDING * (1 + (p * 0.618034) % 1)
    is_feasible = False
    for _ in range(200 + 10 * (lines + width)):
        line = -1 if is_feasible else _most_overloaded(table, lines)
        if line >= 0:
            p = _dual_ratio_test(table, line)
        else:
            is_feasible, p = True, _steepest(table, lines, scratch)
            if p < 0:
                return True
            line = _ratio_test(table, lines, p)
        if line < 0 or p < 0:
            return False
        _pivot(table, lines, basic, nonbasic, place, line, p)
    return False


@helper
def _most_overloaded(table: Floats, lines: int) -> int:
    width, best, steepest = table.shape[1] - 1, -1, 0.0
    for line in range(_FIRST_LINE, lines):
        if table[line, width] < -2 * SIMPLEX_TOLERANCE:
            norm = 1 + dot(table[line, :width], table[line, :width])
            slope = table[line, width] * table[line, width] / norm
            if slope > steepest:
                best, steepest = line, slope
    return best


@helper
def _steepest(table: Floats, lines: int, norm: Floats) -> int:
    width, best, steepest = table.shape[1] - 1, -1, 0.0
    for p in range(width):
        norm[p] = 1.0
    for line in range(_FIRST_LINE, lines):
        for p in range(width):
            norm[p] += table[line, p] * table[line, p]
    for p in range(width):
        slope = table[0, p] * table[0, p] / norm[p]
        if table[0, p] < -SIMPLEX_TOLERANCE and slope > steepest:
            best, steepest = p, slope
    return best


@helper
def _ratio_test(table: Floats, lines: int, p: int) -> int:
    """Harris's two passes: the largest pivot among the lines that block first, within the tolerance."""
    width, step, best, largest = table.shape[1] - 1, np.inf, -1, ROUNDING
    for line in range(_FIRST_LINE, lines):
        if table[line, p] > ROUNDING:
            step = min(step, max(table[line, width] + SIMPLEX_TOLERANCE, 0.0) / table[line, p])
    for line in range(_FIRST_LINE, lines):
        if table[line, p] > largest and table[line, width] <= step * table[line, p]:
            best, largest = line, table[line, p]
    if best >= 0:
        table[best, width] = max(table[best, width], 0.0)  # never a step back
    return best


@helper
def _dual_ratio_test(table: Floats, line: int) -> int:
    width, step, best, largest = table.shape[1] - 1, np.inf, -1, ROUNDING
    for p in range(width):
        if -table[line, p] > ROUNDING:
            step = min(step, max(table[1, p] + SIMPLEX_TOLERANCE, 0.0) / -table[line, p])
    for p in range(width):
        if -table[line, p] > largest and table[1, p] <= step * -table[line, p]:
            best, largest = p, -table[line, p]
    if best >= 0:
        table[1, best] = max(table[1, best], 0.0)
    return best
