"""What the curve charts show: the convergence of a solve, a what-if curve, and cost against rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from calp_gui.analysis.upgrade.bill import lower_bound_text
from calp_gui.analysis.upgrade.purchase import Purchase
from calp_gui.analysis.what_if.amounts import amounts
from calp_gui.analysis.what_if.buffer_sizes import BufferFindings
from calp_gui.analysis.what_if.findings import Findings, varied_limit
from calp_gui.analysis.what_if.limit_curves import limit_of
from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.model.instance import Instance
from calp_gui.model.needs import need_scale
from calp_gui.model.numbers import short
from calp_gui.model.solution import Solution
from calp_gui.model.units import quantity_text, seconds_in
from calp_gui.model.wording import bandwidth_scale, rate_unit
from calp_gui.solver.options import Progress


@dataclass(frozen=True, slots=True)
class Curve:
    name: str
    values: Sequence[float]  # one for each x; a value that is not finite leaves a gap
    role: Literal["rate", "bound", "other"] = "rate"


@dataclass(frozen=True, slots=True)
class Curves:
    caption: str = ""
    x_title: str = ""
    xs: Sequence[float] = ()
    curves: Sequence[Curve] = ()
    notes: Sequence[str] = ()  # the hover text of each x
    steps: bool = False  # whether a value holds until the next x
    mark: tuple[float, str] | None = None  # a labelled vertical line
    span: tuple[float, float] | None = None  # the x range; by default from 0 to the last x
    whole: bool = False  # whether x is a count
    ticks: Sequence[tuple[float, str]] = ()  # in place of numbers on the x axis, such as for logarithms


def convergence_curves(instance: Instance, trace: Sequence[Progress], final: Solution | None) -> Curves:
    moments = [
        (now.seconds, Outcome(now.rate, now.upper_bound, False)) for now in trace if now.phase == "solving"
    ]
    if final and final.rate:
        moments.append((max([final.seconds, *(seconds for seconds, _ in moments)]), Outcome.of(final)))
    curves = [Curve("Rate reached", [outcome.rate for _, outcome in moments])]
    if any(outcome.upper_bound for _, outcome in moments):
        bounds = [outcome.upper_bound or math.nan for _, outcome in moments]
        curves.append(Curve("Proven upper bound", bounds, "bound"))
    notes = [
        f"After {quantity_text(seconds, 'time', {})}\nRate {outcome.text}" for seconds, outcome in moments
    ]
    xs = [seconds for seconds, _ in moments]
    return Curves(f"In {rate_unit(instance)}", "Seconds of solving", xs, curves, notes, steps=True)


def what_if_curves(found: Findings, instance: Instance | None = None) -> Curves:
    """Of a sweep or a limit, with at least one row. It marks the amount that `instance` has."""
    if isinstance(found, BufferFindings):
        return _buffer_curves(found)
    instance, rows = instance or found.instance, found.ranked
    assert found.span is not None
    (low, high), scale = found.span, 1.0
    if found.kind == "latency" and found.complete:
        # The unlimited answer may have needlessly slow embeddings, and the flat end would squeeze the rest.
        rising = sum(row.outcome.gain(rows[-1].outcome) < 0 for row in rows)
        rows = rows[: rising + 2]
        high = rows[-1].amount or 0.0
    outcomes = [row.outcome for row in rows]
    curves = [Curve("Rate", [outcome.rate for outcome in outcomes])]
    if not all(outcome.proven for outcome in outcomes):
        bounds = [outcome.upper_bound or math.nan for outcome in outcomes]
        curves = [Curve("Reached, not proven", curves[0].values)]
        curves.append(Curve("Proven upper bound", bounds, "bound"))
    caption = f"In {rate_unit(instance)}"
    if any(math.isinf(outcome.rate) for outcome in outcomes):
        caption += "; a gap is unbounded"
    notes = [
        f"{name}\nRate {found.rate_text(outcome)}, {change}"
        for (name, _, change), outcome in zip(map(found.cells, rows), outcomes, strict=True)
    ]
    if limit := varied_limit(found.kind):
        now, x_title = limit_of(instance, limit), "Most embeddings"
        notes = [f"At most {note} of the unlimited rate" for note in notes]
        if limit == "latency":
            scale, unit = _time_scale(instance, high)
            x_title = f"Latency limit in {unit}, without queueing"
    else:
        (quantity,) = rows[0].changed
        now, x_title = amounts(found.instance)[quantity], quantity.full_name(found.instance)
        x_title += f" in {unit}" if (unit := quantity.unit_label(instance)) else ""
    return Curves(
        caption,
        x_title,
        [scale * (row.amount or 0.0) for row in rows],
        curves,
        notes,
        mark=(scale * now, "now") if now is not None and low <= now <= high else None,
        span=(scale * low, scale * high) if low < high else (0.0, 2 * scale * high or 1.0),
        # A plan holds up to the next limit, but a bound does not.
        steps=limit is not None and len(curves) == 1,
        whole=limit == "embeddings",
    )


def _buffer_curves(found: BufferFindings) -> Curves:
    assert found.span is not None
    instance, rows = found.instance, found.points
    highest = found.bound or max(found.busbw(row) or 0.0 for row in rows)
    scale, unit = bandwidth_scale(instance, highest)
    curves = [Curve("Checked schedule", [scale * (found.busbw(row) or math.nan) for row in rows])]
    if rows[0].ring_time:
        ring = [scale * (found.busbw(row, ring=True) or math.nan) for row in rows]
        curves.append(Curve("Plain ring", ring, "other"))
    if found.bound:
        curves.append(Curve("Bound for large buffers", [scale * found.bound] * len(rows), "bound"))
    header, *cells = found.table()
    xs = [math.log2(row.amount or 1.0) for row in rows]
    return Curves(
        f"busbw in {unit}" if unit else "busbw",
        "Buffer size, on a logarithmic scale",
        xs,
        curves,
        ["\n".join(map(" ".join, zip(header, row, strict=True))) for row in cells],
        mark=(math.log2(found.now), "now"),
        span=(math.log2(found.span[0]) - 0.5, math.log2(found.span[1]) + 0.5),
        ticks=[(x, found.name(row)) for x, row in zip(xs, rows, strict=True)],
    )


def cost_curves(instance: Instance, points: Sequence[Purchase], chosen: Purchase) -> Curves:
    """Of two purchases or more, by rising rate."""
    scale, unit = need_scale(instance)
    xs, costs = [point.rate / scale for point in points], [point.cost or 0.0 for point in points]
    curves = [Curve("Least cost", costs)]
    if any(point.status != "optimal" for point in points):
        bounds = [point.lower_bound or 0.0 for point in points]
        curves = [Curve("Cheapest found", costs), Curve("Proven lower bound", bounds, "bound")]
    notes = [
        f"Rate {short(x, 5)}\nCost {short(cost, 5)}, proven at least {lower_bound_text(point)}"
        for point, x, cost in zip(points, xs, costs, strict=True)
    ]
    mark = (chosen.rate / scale, "needed") if chosen.rate <= points[-1].rate else None
    return Curves("", f"Rate in {unit}", xs, curves, notes, mark=mark, span=(xs[0], xs[-1]))


def _time_scale(instance: Instance, longest: float) -> tuple[float, str]:
    """The factor to a unit in which an axis up to this time reads well, and that unit."""
    unit = instance.unit("time") or "s"
    if seconds_in(unit) != 1 or not 0 < longest < 1:
        return 1.0, unit
    return (1e3, "ms") if longest >= 1e-3 else (1e6, "µs") if longest >= 1e-6 else (1e9, "ns")
