"""The text files that a schedule is exported to, as the bytes that are written."""

from collections.abc import Callable

from calp_gui.formats import schedule_file, schedule_markdown, schedule_tables
from calp_gui.formats.spreadsheet import table_text
from calp_gui.schedule.plan import Plan


def as_json(plan: Plan) -> bytes:
    return schedule_file.dumps(
        plan.schedule,
        solution_rate=plan.solution.rate,
        loss=plan.loss,
        latency=plan.results.latency,
        pipeline_full=plan.results.filled,
        peak_buffers_exact=plan.buffers.exact,
        peak_buffers=plan.buffers.peaks,
    ).encode("utf-8")


def as_csv(plan: Plan) -> bytes:
    return table_text(schedule_tables.event_rows(plan)).encode("utf-8-sig")


def as_csv_per_symbol(plan: Plan) -> bytes:
    schedule_tables.require_few_symbols(plan)
    return table_text(schedule_tables.symbol_rows(plan)).encode("utf-8-sig")


def as_markdown(plan: Plan) -> bytes:
    return schedule_markdown.dumps(plan).encode("utf-8")


BY_ENDING: dict[str, Callable[[Plan], bytes]] = {".json": as_json, ".csv": as_csv, ".md": as_markdown}
