"""What-if findings as JSON and as tables of numbers. An unbounded rate is null, or "unbounded"."""

import math
from collections.abc import Sequence
from typing import Any

from calp_gui.analysis.upgrade.bill import additions
from calp_gui.analysis.upgrade.purchase import Purchase
from calp_gui.analysis.what_if.buffer_sizes import BufferFindings
from calp_gui.analysis.what_if.findings import Findings
from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.study import Finding
from calp_gui.formats.spreadsheet import Cell
from calp_gui.model.instance import Instance


def to_document(before: Outcome, analyses: Sequence[Findings]) -> dict[str, Any]:
    document = {**_outcome_document(before), "complete": all(found.complete for found in analyses)}
    for found in analyses:
        if isinstance(found, BufferFindings):
            keys, *points = _buffer_table(found)
            document[found.kind] = [dict(zip(keys, point, strict=True)) for point in points]
            continue
        rows = [row for row in found.each if len(row.changed) <= 1 and not row.whole]
        wholes = [_whole_document(found, row) for row in found.each if row.whole]
        if found.kind == "failures":
            nodes = [row for row in rows if row.changed[0].kind == "node"]
            document["node_failures"] = [_finding_document(found, row) for row in nodes]
            document["group_failures"] = wholes
            links = (row for row in rows if row.changed[0].kind == "link")
            rows = sorted(links, key=lambda row: row.refs)  # so that entry i is link i
        elif found.kind == "upgrades":
            document["set_upgrades"] = wholes
        document[found.kind] = [_finding_document(found, row) for row in rows]
        if joint := found.joint:
            items = [{quantity.kind: quantity.key} for quantity in joint.changed]
            document["joint_upgrade"] = {"doubled": items, **_outcome_document(joint.outcome)}
    return document


def to_table(found: Findings) -> list[list[Cell]]:
    """A header, then the cases in the order in which they are shown, each on its own."""
    if isinstance(found, BufferFindings):
        return _buffer_table(found)
    table: list[list[Cell]] = [["item", "new amount", "rate", "upper bound", "gain", "proven"]]
    for row in found.each:
        outcome = row.outcome
        rate = "unbounded" if math.isinf(outcome.rate) else outcome.rate
        proven = "yes" if outcome.proven else "not solved" if row.is_unsolved else "no"
        table.append(
            [found.name(row), row.amount, rate, outcome.upper_bound, _gain(found, row)["gain"], proven]
        )
    return table


def _buffer_table(found: BufferFindings) -> list[list[Cell]]:
    table: list[list[Cell]] = [["buffer", "chunks", "time", "algbw", "busbw", "ring_time", "ring_busbw"]]
    for row in found.points:
        ring = row.ring_time, found.busbw(row, ring=True)
        table.append([row.amount, row.chunks, row.time, found.algbw(row), found.busbw(row), *ring])
    return table


def purchase_table(instance: Instance, purchase: Purchase) -> list[list[Cell]]:
    table: list[list[Cell]] = [["item", "has", "added", "cost"]]
    for quantity, *amounts, _ in additions(instance, purchase):
        table.append([quantity.name(instance), *amounts])
    return table


def _finding_document(found: Findings, row: Finding) -> dict[str, Any]:
    document = _outcome_document(row.outcome)
    if not row.changed:
        document = {"limit": row.amount, **document}
    for quantity in row.changed:
        document = {quantity.ref.kind: quantity.key, **document}
        if found.kind in ("upgrades", "sweep"):
            document[quantity.attribute] = row.amount
    return {**document, **_gain(found, row)}


def _whole_document(found: Findings, row: Finding) -> dict[str, Any]:
    assert row.whole
    document: dict[str, Any] = {"name" if row.whole.kind == "alike" else row.whole.kind: row.whole.name}
    if found.kind == "upgrades":
        document["doubled"] = [{quantity.kind: quantity.key} for quantity in row.changed]
    return {**document, **_outcome_document(row.outcome), **_gain(found, row)}


def _gain(found: Findings, row: Finding) -> dict[str, Any]:
    return (
        {"gain": None, "solved": False}
        if row.is_unsolved
        else {"gain": _finite(row.outcome.gain(found.before))}
    )


def _outcome_document(outcome: Outcome) -> dict[str, Any]:
    return {"rate": _finite(outcome.rate), "upper_bound": outcome.upper_bound, "proven": outcome.proven}


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
